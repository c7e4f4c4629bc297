"""The enzyme, its missed cleavages, and the ends and lengths of the peptides."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.engine.tuning.found_proteins import FoundProteins
from simtandem_adapter.engine.tuning.trials import WORTH_ANY_COST, Outcome, Trials
from simtandem_adapter.peptides.chemistry.enzymes import find_enzyme
from simtandem_adapter.peptides.chemistry.masses import END
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.runtime.arrays import Bools, Ints, Records, evenly_spaced
from simtandem_adapter.settings.checks import parse_range
from simtandem_adapter.settings.digestion import ENZYMES

_UNSPECIFIC: dict[str, Any] = {
    "num_enzyme_termini": "none",
    "min_peptide_length": 7,
    "max_peptide_length": 25,
    "variable_modifications": (),
}
_USUAL_ENZYMES = (
    "Trypsin",
    "Lys-C/P",
    "Lys-N",
    "Arg-C/P",
    "Asp-N",
    "Chymotrypsin",
    "glutamyl endopeptidase",
)
_PROBED = 60
_SEMI_PROBED = 250
_FEWEST = 6
_MANY_RESIDUES = 5_000_000
_FEWEST_EXPECTED = 3
_FAR_FEWER = 0.4
_WIDEST_UNSPECIFIC = 0.1
_LEAST_EXPLAINED = 0.6
_NEARLY = 0.15
_SEMI_SPECIFIC_COST = 17
_MOST_MISSED = 5
_PAYS = 0.01
_UNSPECIFIC_PAYS = 0.15


class _EnzymeGuess(NamedTuple):
    fit: float
    first: str
    second: str
    explained_share: float
    missed_cleavages: int


def tune_enzyme(trials: Trials, **window: Any) -> Outcome | None:
    """An unspecific search of the unexplained spectra shows where their peptides were cut.

    It is returned if it found many. Coarse precursors make it too slow, so then, and to get a first
    hold where `window` stands in for an unknown tolerance, the usual enzymes are tried.
    """
    if trials.settings.cleavage_rule:  # It would override any enzyme.
        return None
    spectra = trials.unexplained[:_PROBED]
    fewest_hits = max(_FEWEST, 0.2 * len(spectra))
    if window or trials.best.space.usual_tolerance > _WIDEST_UNSPECIFIC:
        _try_usual_enzymes(trials, spectra, fewest_hits, window)
        return None
    if _found_proteins_rule_out(trials, spectra, fewest_hits):
        return None
    probe = trials.search(spectra, None, **_UNSPECIFIC)
    if probe.count < fewest_hits:
        return None
    # The explained spectra join in, in the proportion that they have among the clear ones.
    confident = trials.best.confident
    explained = confident.peptidoforms[confident.spectrum < trials.sample.clear]
    explained = explained[: round(len(explained) * len(spectra) / len(trials.unexplained))]
    _try_likely_enzymes(trials, np.concatenate([probe.confident.peptidoforms, explained]))
    return probe


def _found_proteins_rule_out(trials: Trials, spectra: Ints, fewest_hits: float) -> bool:
    """Whether they show that an unspecific search of a large database would not find so many."""
    database = trials.engine.database
    if len(database.proteome.residues) < _MANY_RESIDUES:
        return False
    found = FoundProteins.of(trials.best.confident, database)
    expected_hits = found.recurrence * fewest_hits
    if expected_hits < _FEWEST_EXPECTED:
        return False
    screen = trials.against(found.tables(trials.engine)).search(spectra, None, **_UNSPECIFIC)
    return screen.count < _FAR_FEWER * expected_hits


def _try_usual_enzymes(
    trials: Trials, spectra: Ints, fewest_hits: float, window: dict[str, Any]
) -> None:
    others = [name for name in _USUAL_ENZYMES if name != trials.settings.enzyme]
    hits = {name: trials.search(spectra, None, **window, enzyme=name).count for name in others}
    best = max(hits, key=hits.__getitem__)
    if hits[best] < fewest_hits + trials.search(spectra, None, **window).count:
        return
    reason = f"{hits[best]} of {len(spectra)} unexplained spectra are its peptides"
    if window:
        trials.adopt(reason, enzyme=best)
    else:
        trials.propose(reason, 0.1, _FEWEST, enzyme=best)


def _try_likely_enzymes(trials: Trials, peptides: Records) -> None:
    residues = trials.best.residues
    enzyme = trials.best.space.enzyme
    n_term, c_term = _cut_ends(peptides, residues, enzyme.cuts)
    # Where the enzyme made one end of far more peptides, the other end is free, not another's.
    least_share = float(np.mean(n_term | c_term)) - _NEARLY
    for guess in _likely_enzymes(peptides, residues, least_share):
        names = " and ".join(filter(None, (guess.first, guess.second)))
        reason = f"{names} cut out {guess.explained_share:.0%} of {len(peptides)} peptides"
        changes: dict[str, Any] = {"enzyme": guess.first, "second_enzyme": guess.second}
        if trials.may_change("missed_cleavages"):
            changes["missed_cleavages"] = max(
                guess.missed_cleavages, trials.settings.missed_cleavages
            )
        if trials.propose(reason, 0.1, _FEWEST, **changes):
            return


def tune_missed_cleavages(trials: Trials) -> None:
    for missed in range(trials.settings.missed_cleavages + 1, _MOST_MISSED + 1):
        if not trials.propose(
            f"some peptides have {missed} missed cleavages", _PAYS / 2, 2, missed_cleavages=missed
        ):
            break


def tune_termini(trials: Trials, probe: Outcome | None) -> None:
    is_free = trials.settings.num_enzyme_termini != "fully"
    is_freed = not is_free and _frees_one_end(trials)
    if probe and _may_pay_to_free_both_ends(trials, probe, is_freed):
        if is_freed:
            trials.best = trials.search()
        longest = int(np.quantile(probe.confident.peptidoforms["length"], 0.98)) + 3
        lengths = {"max_peptide_length": longest} if trials.may_change("max_peptide_length") else {}
        trials.propose(
            "many peptides have no enzymatic end",
            _UNSPECIFIC_PAYS,
            _FEWEST,
            num_enzyme_termini="none",
            **lengths,
        )


def tune_lengths(trials: Trials) -> None:
    """Wider, where the hits reach a bound."""
    settings = trials.settings
    peptides = trials.best.confident.peptidoforms
    low, high = parse_range("digest_mass_range", settings.digest_mass_range)
    if np.sum(peptides["mass"] > 0.85 * high) > _PAYS * len(peptides):
        wider: dict[str, Any] = {
            "max_peptide_length": min(2 * settings.max_peptide_length, 255),
            "digest_mass_range": f"{low:g}:{2 * high:g}",
        }
        trials.propose("many peptides are nearly as heavy as allowed", _PAYS, **wider)
    elif np.sum(peptides["length"] >= settings.max_peptide_length - 1) > 2 * _PAYS * len(peptides):
        longer = min(settings.max_peptide_length + 10, 255)
        trials.propose(
            "many peptides are nearly as long as allowed", _PAYS, max_peptide_length=longer
        )
    if (
        np.sum(peptides["length"] == settings.min_peptide_length) > 0.15 * len(peptides)
        and settings.min_peptide_length > 6
    ):
        trials.propose(
            "many peptides are as short as allowed",
            0.05,
            min_peptide_length=settings.min_peptide_length - 1,
        )


def _frees_one_end(trials: Trials) -> bool:
    """Make the search semi-specific if that pays, and say whether it does.

    A full trial would take longer than all others together, so only unexplained spectra are
    searched, for plain peptides.
    """
    if not trials.may_change("num_enzyme_termini"):
        return False
    is_cheap = trials.affords(_SEMI_SPECIFIC_COST * trials.best.found.comparisons)
    unexplained = np.setdiff1d(np.arange(len(trials.run)), trials.best.confident.spectrum)
    probed = unexplained[evenly_spaced(len(unexplained), _SEMI_PROBED if is_cheap else _PROBED)]
    plain = {
        "variable_modifications": (),
        "missed_cleavages": min(trials.settings.missed_cleavages, 1),
    }
    outcome = trials.search(probed, None, num_enzyme_termini="semi", **plain)
    found = int(np.sum((outcome.confident.peptidoforms["context"] & FULLY_SPECIFIC) == 0))
    gain = round((found - outcome.decoys) * len(unexplained) / max(len(probed), 1))
    is_significant = found - outcome.decoys >= 2 + 2 * np.sqrt(outcome.decoys)
    if not is_significant or gain < (_PAYS if is_cheap else WORTH_ANY_COST) * trials.best.count:
        return False
    reason = f"{found} of {len(probed)} unexplained spectra have a peptide with one enzymatic end"
    trials.take(reason, trials.best.count, trials.best.count + gain, num_enzyme_termini="semi")
    return True


def _may_pay_to_free_both_ends(trials: Trials, probe: Outcome, is_semi: bool) -> bool:
    """The trial can take minutes, so the probe must promise the gain that it asks for."""
    is_gained = np.isin(probe.confident.spectrum, trials.unexplained)
    if is_semi:
        enzyme = trials.best.space.enzyme
        n_term, c_term = _cut_ends(probe.confident.peptidoforms, probe.residues, enzyme.cuts)
        is_gained &= ~n_term & ~c_term
    gained = int(np.sum(is_gained))
    queries = probe.found.matches.queries
    probed = np.isin(trials.unexplained, queries.spectrum).sum()
    explained = trials.sample.clear - len(trials.unexplained)
    return gained >= max(_FEWEST, probe.count / 2) and bool(
        gained * len(trials.unexplained) >= _UNSPECIFIC_PAYS * explained * probed
    )


def _are_cut(bonds: Ints, residues: Ints, cuts: Bools) -> Bools:
    return cuts[residues[bonds - 2], residues[bonds - 1], residues[bonds]]


def _cut_ends(peptides: Records, residues: Ints, cuts: Bools) -> tuple[Bools, Bools]:
    """Whether the enzyme explains each peptide's N-terminus, and its C-terminus."""
    starts = peptides["start"].astype(np.int64)
    follows_initial = residues[starts - 2] == END
    return (
        _are_cut(starts, residues, cuts) | follows_initial,
        _are_cut(starts + peptides["length"], residues, cuts),
    )


def _likely_enzymes(peptides: Records, residues: Ints, least_share: float) -> list[_EnzymeGuess]:
    """The two enzymes or pairs that best explain the peptides' ends.

    One that cuts nearly anywhere explains any end, so its missed cleavages count against it.
    """
    starts = peptides["start"].astype(np.int64)
    ends = starts + peptides["length"]
    inner_bonds = np.concatenate(
        [np.arange(start + 1, end) for start, end in zip(starts, ends, strict=True)]
    )
    peptide_of_bond = np.repeat(np.arange(len(peptides)), peptides["length"] - 1)
    single = [(name, "") for name in ENZYMES if "cleavage" not in name]
    guesses = []
    for first, second in [*single, *combinations(_USUAL_ENZYMES, 2)]:
        cuts = find_enzyme(first, second=second).cuts
        n_term, c_term = _cut_ends(peptides, residues, cuts)
        share = float(np.mean(n_term & c_term))
        missed = np.bincount(peptide_of_bond, _are_cut(inner_bonds, residues, cuts), len(peptides))
        if share < max(_LEAST_EXPLAINED, least_share) or missed.mean() >= 3:
            continue
        fit = share - 0.05 * missed.mean()
        if second:
            fit -= 0.05
        allowed = min(int(np.quantile(missed, 0.9)), _MOST_MISSED)
        guesses.append(_EnzymeGuess(fit, first, second, share, allowed))
    return sorted(guesses, key=lambda guess: -guess.fit)[:2]

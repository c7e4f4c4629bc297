"""The enzyme, its missed cleavages, and the ends and lengths of the peptides."""

from itertools import combinations
from typing import Any

import numpy as np

from simtandem_adapter.engine.tuning.trials import WORTH_ANY_COST, Outcome, Trials
from simtandem_adapter.peptides.chemistry.enzymes import find_enzyme
from simtandem_adapter.peptides.chemistry.masses import END
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.runtime.arrays import Bools, Ints, Records, evenly_spaced
from simtandem_adapter.settings.checks import parse_range
from simtandem_adapter.settings.digestion import ENZYMES

_UNSPECIFIC = {"num_enzyme_termini": "none", "min_peptide_length": 7, "max_peptide_length": 25}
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
_WIDEST_UNSPECIFIC = 0.1
_LEAST_EXPLAINED = 0.6
_NEARLY = 0.15
_SEMI_SPECIFIC_COST = 17
_MOST_MISSED = 5
_PAYS = 0.01
_UNSPECIFIC_PAYS = 0.15


def tune_enzyme(trials: Trials, **window: Any) -> Outcome | None:
    """An unspecific search of the unexplained spectra shows where their peptides were cut.

    It is returned if it found many. Coarse precursors make it too slow, so then, and to get a first
    hold where `window` stands in for an unknown tolerance, the usual enzymes are tried.
    """
    if trials.settings.cleavage_rule:  # It would override any enzyme.
        return None
    spectra = trials.unexplained[:_PROBED]
    least = max(_FEWEST, 0.2 * len(spectra))
    if window or trials.best.found.matches.space.precursor_tolerance.at(1500) > _WIDEST_UNSPECIFIC:
        others = [name for name in _USUAL_ENZYMES if name != trials.settings.enzyme]
        counts = {
            name: trials.search(spectra, None, **window, enzyme=name).count for name in others
        }
        own = trials.search(spectra, None, **window).count
        best = max(counts, key=counts.__getitem__)
        if counts[best] >= least + own:
            evidence = f"{counts[best]} of {len(spectra)} unexplained spectra are its peptides"
            if window:
                trials.adopt(evidence, enzyme=best)
            else:
                trials.propose(evidence, 0.1, _FEWEST, enzyme=best)
        return None
    probe = trials.search(spectra, None, **_UNSPECIFIC, variable_modifications=())
    if probe.count < least:
        return None
    known = trials.best.confident.peptidoforms[trials.best.confident.spectrum < trials.sample.clear]
    known = known[: round(len(known) * len(spectra) / len(trials.unexplained))]
    found = np.concatenate([probe.confident.peptidoforms, known])
    residues = probe.found.matches.residues
    cuts = trials.best.found.matches.space.digest.enzyme.cuts
    # Where the enzyme made one end of far more peptides, the other end is free, not a rival's.
    least_share = np.mean(np.logical_or(*_cut_ends(found, residues, cuts))) - _NEARLY
    for names, share, missed in _likely_enzymes(found, residues, float(least_share)):
        evidence = (
            f"{' and '.join(filter(None, names))} cut out {share:.0%} of {len(found)} peptides"
        )
        changes: dict[str, Any] = dict(zip(("enzyme", "second_enzyme"), names, strict=True))
        if trials.may_change("missed_cleavages"):
            changes["missed_cleavages"] = max(missed, trials.settings.missed_cleavages)
        if trials.propose(evidence, 0.1, _FEWEST, **changes):
            break
    return probe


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
    found = trials.best.confident.peptidoforms
    low, high = parse_range("digest_mass_range", settings.digest_mass_range)
    if np.sum(found["mass"] > 0.85 * high) > _PAYS * len(found):
        wider: dict[str, Any] = {
            "max_peptide_length": min(2 * settings.max_peptide_length, 255),
            "digest_mass_range": f"{low:g}:{2 * high:g}",
        }
        trials.propose("many peptides are nearly as heavy as allowed", _PAYS, **wider)
    elif np.sum(found["length"] >= settings.max_peptide_length - 1) > 2 * _PAYS * len(found):
        longer = min(settings.max_peptide_length + 10, 255)
        trials.propose(
            "many peptides are nearly as long as allowed", _PAYS, max_peptide_length=longer
        )
    if (
        np.sum(found["length"] == settings.min_peptide_length) > 0.15 * len(found)
        and settings.min_peptide_length > 6
    ):
        trials.propose(
            "many peptides are as short as allowed",
            0.05,
            min_peptide_length=settings.min_peptide_length - 1,
        )


def _frees_one_end(trials: Trials) -> bool:
    """A full trial would take longer than all others together, so only
    unexplained spectra are searched, for plain peptides."""
    if not trials.may_change("num_enzyme_termini"):
        return False
    is_cheap = trials.affords(_SEMI_SPECIFIC_COST * trials.best.found.comparisons)
    left = np.setdiff1d(np.arange(len(trials.run)), trials.best.confident.spectrum)
    some = left[evenly_spaced(len(left), _SEMI_PROBED if is_cheap else _PROBED)]
    plain = {
        "variable_modifications": (),
        "missed_cleavages": min(trials.settings.missed_cleavages, 1),
    }
    outcome = trials.search(some, None, num_enzyme_termini="semi", **plain)
    found = outcome.confident.spectrum[
        outcome.confident.peptidoforms["context"] & FULLY_SPECIFIC == 0
    ]
    gain = round((len(found) - outcome.decoys) * len(left) / max(len(some), 1))
    is_significant = len(found) - outcome.decoys >= 2 + 2 * np.sqrt(outcome.decoys)
    if not is_significant or gain < (_PAYS if is_cheap else WORTH_ANY_COST) * trials.best.count:
        return False
    evidence = (
        f"{len(found)} of {len(some)} unexplained spectra have a peptide with one enzymatic end"
    )
    trials.take(evidence, trials.best.count, trials.best.count + gain, num_enzyme_termini="semi")
    return True


def _may_pay_to_free_both_ends(trials: Trials, probe: Outcome, is_semi: bool) -> bool:
    """The trial can take minutes, so the probe must promise the gain that it asks for."""
    ends = _cut_ends(
        probe.confident.peptidoforms,
        probe.found.matches.residues,
        trials.best.found.matches.space.digest.enzyme.cuts,
    )
    is_gained = np.isin(probe.confident.spectrum, trials.unexplained)
    gained = int(np.sum(is_gained & ~(np.logical_or(*ends) & is_semi)))
    probed = np.isin(trials.unexplained, probe.found.matches.queries.spectrum).sum()
    explained = trials.sample.clear - len(trials.unexplained)
    return gained >= max(_FEWEST, probe.count / 2) and bool(
        gained * len(trials.unexplained) >= _UNSPECIFIC_PAYS * explained * probed
    )


def _are_cut(at: Ints, residues: Ints, cuts: Bools) -> Bools:
    return cuts[residues[at - 2], residues[at - 1], residues[at]]


def _cut_ends(found: Records, residues: Ints, cuts: Bools) -> tuple[Bools, Bools]:
    """Whether the enzyme explains each peptide's N-terminus, and its C-terminus."""
    starts = found["start"].astype(np.int64)
    follows_initial = residues[starts - 2] == END
    return (
        _are_cut(starts, residues, cuts) | follows_initial,
        _are_cut(starts + found["length"], residues, cuts),
    )


def _likely_enzymes(
    found: Records, residues: Ints, least_share: float
) -> list[tuple[tuple[str, str], float, int]]:
    """The enzymes or pairs that best explain the peptides' ends, with that share and the missed
    cleavages. One that cuts nearly anywhere explains any end, and is charged for it."""
    starts = found["start"].astype(np.int64)
    ends = starts + found["length"]
    inner = np.concatenate(
        [np.arange(start + 1, end) for start, end in zip(starts, ends, strict=True)]
    )
    owner = np.repeat(np.arange(len(found)), found["length"] - 1)
    single = [name for name in ENZYMES if "cleavage" not in name]
    pairs = [(name, "") for name in single] + list(combinations(_USUAL_ENZYMES, 2))
    ranked = []
    for order, (first, second) in enumerate(pairs):
        cuts = find_enzyme(first, second=second).cuts
        share = float(np.mean(np.logical_and(*_cut_ends(found, residues, cuts))))
        missed = np.bincount(owner, _are_cut(inner, residues, cuts), len(found))
        merit = share - 0.05 * missed.mean() - 0.05 * bool(second)
        if share >= max(_LEAST_EXPLAINED, least_share) and missed.mean() < 3:
            ranked.append(
                (
                    -merit,
                    order,
                    (first, second),
                    share,
                    min(int(np.quantile(missed, 0.9)), _MOST_MISSED),
                )
            )
    return [each[2:] for each in sorted(ranked)[:2]]

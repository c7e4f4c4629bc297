"""What an open search of the sample shows: reagents, labels and frequent modifications."""

import itertools
from collections import Counter
from collections.abc import Sequence
from itertools import compress, zip_longest
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.tuning.isobaric_tags import on_amines, without_sites
from simtandem_adapter.engine.tuning.trials import Trials, are_settled
from simtandem_adapter.peptides.chemistry.labels import parse_labels
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, RESIDUE_MASSES
from simtandem_adapter.peptides.chemistry.shifts import Cause, explain, recurring
from simtandem_adapter.peptides.chemistry.sites import Modification
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, join_rows

_OPEN_SPECTRA = 600
_FEWEST = 3
_FREQUENT = 0.05
_MOST_TRIED = 8
_MOST_ADDED = 5
_PAYS = 0.01
_FREE_OF_COST = ("Acetyl (Protein N-term)", "Gln->pyro-Glu (N-term Q)")
"""They have so few sites that two hits pay for them."""
_AT_CUTS = "KRM"
"""One of these more or less is a peptide that was cut elsewhere, though Unimod has names for it."""
_USUAL_REAGENTS = (
    "Carbamidomethyl",
    "",
    "Methylthio",
    "Propionamide",
    "Nethylmaleimide",
    "Carboxymethyl",
)
_LABEL_FAMILIES = (
    (("Lys4", "Lys6", "Lys8"), ("Arg6", "Arg10")),
    (("Dimethyl0", "Dimethyl4", "Dimethyl6", "Dimethyl8"),),
    (("ICPL0", "ICPL4", "ICPL6", "ICPL10"),),
)


class Shifts(NamedTuple):
    """By confident hit of the open search."""

    mass: Floats
    residue: Ints
    sequences: list[str]
    width: float
    """Within which two shifts are the same."""

    def holding(self, letter: str, count: int) -> Bools:
        return np.array([sequence.count(letter) == count for sequence in self.sequences], np.bool_)

    def commonest(self, rows: Bools) -> tuple[float, int]:
        """The shift of most of these hits, which may be 0, and their number."""
        masses = self.mass[rows]
        clusters = recurring(masses, self.width, 1)
        return (float(np.median(masses[clusters[0]])), len(clusters[0])) if clusters else (0.0, 0)

    def at(self, rows: Bools, mass: float) -> int:
        return int(np.sum(np.abs(self.mass[rows] - mass) <= self.width / 2))

    def frequent(self, rows: Bools) -> list[float]:
        """The commonest shifts of these hits, which may include 0."""
        masses = self.mass[rows]
        clusters = recurring(masses, self.width, max(1, round(_FREQUENT * len(masses))))
        return [float(np.median(masses[members])) for members in clusters]

    def of_residue(self, letter: str) -> tuple[float, int]:
        """What one such residue adds, and the number of hits that show it.

        In an enriched sample most peptides have a shift, with this residue or without. So the
        residue's own is the difference between the peptides that have one and those that have none.
        """
        has_one = self.holding(letter, 1)
        elsewhere = self.frequent(self.holding(letter, 0))
        if not any(abs(shift) <= self.width for shift in elsewhere):
            elsewhere.append(0.0)

        def support(difference: float) -> int:
            return sum(self.at(has_one, shift + difference) for shift in elsewhere)

        commonest, _ = self.commonest(has_one)
        best = max((commonest - shift for shift in elsewhere), key=support)
        if support(best) < 1.5 * support(0.0):
            return 0.0, support(0.0)
        return best, support(best)


def find_shifts(trials: Trials) -> Shifts:
    """None, where the precursors are too coarse to name a shift."""
    width = 2 * trials.best.space.usual_tolerance
    if width > 0.5:
        return Shifts(np.zeros(0), np.zeros(0, np.int64), [], width)
    best = trials.best
    is_plain = are_settled(best.confident) & (best.confident.spectrum < _OPEN_SPECTRA)
    if trials.settings.labels:  # The open search is made without them, so they show as shifts.
        is_plain[:] = False
    outcome = trials.search(
        np.setdiff1d(np.arange(_OPEN_SPECTRA), best.confident.spectrum[is_plain]),
        search_mode="open",
        open_min_shift=-150.0,
        open_max_shift=500.0,
        open_strategy="shift",
        variable_modifications=(),
        num_enzyme_termini="fully",
        labels="",
    )
    found = join_rows([outcome.confident.peptidoforms, best.confident.peptidoforms[is_plain]])
    sequences = [*outcome.sequences, *compress(best.sequences, is_plain)]
    return Shifts(found["shift"], found["shifted_residue"], sequences, max(width, 0.02))


def tune_cysteines(trials: Trials, shifts: Shifts) -> bool:
    """Try the reagent that the open search points to, and say whether it was adopted."""
    fixed = trials.settings.fixed_modifications
    has_one = shifts.holding("C", 1)
    shift, count = shifts.of_residue("C")
    if abs(shift) <= shifts.width or count < _FEWEST:
        return False
    searched = [modification for modification in _all_named(fixed) if modification.residue == "C"]
    mass = shift + sum(modification.mass for modification in searched)
    reagent = () if abs(mass) < shifts.width else (_named(mass, "C", shifts.width),)
    reason = f"{count} of {has_one.sum()} peptides with one cysteine are {shift:+.4f} Da off"
    return trials.propose(
        reason, 0.0, 2, fixed_modifications=(*reagent, *without_sites(fixed, "C"))
    )


def try_usual_cysteine_reagents(trials: Trials) -> None:
    """For precursors that are too coarse for an open search."""
    with_cysteine = sum("C" in sequence for sequence in trials.best.sequences)
    if with_cysteine >= 0.04 * trials.best.count:
        return
    others = without_sites(trials.settings.fixed_modifications, "C")
    for title in _USUAL_REAGENTS:
        reagent = (f"{title} (C)",) if title else ()
        trials.propose(
            "hardly any peptide had a cysteine", 0.03, 4, fixed_modifications=(*reagent, *others)
        )


def tune_labels(trials: Trials, shifts: Shifts) -> None:
    """Channels of isotope labels, or else a reagent on every amine."""
    for family in _LABEL_FAMILIES:
        labels = _labels_seen(family, shifts)
        if labels and trials.propose(
            "many peptides have these labels' masses", 0.1, 5, labels=labels
        ):
            return
    lacks_lysine = shifts.holding("K", 0)
    mass, count = shifts.commonest(lacks_lysine)
    # A modification that an enriched sample has once in every peptide is no reagent on amines.
    has_lysine = shifts.holding("K", 1)
    is_once_in_all = shifts.at(has_lysine, mass) > shifts.at(has_lysine, 2 * mass)
    if abs(mass) > 2 and count >= max(2 * _FEWEST, 0.4 * lacks_lysine.sum()) and not is_once_in_all:
        tag = _named(mass, "K", shifts.width).removesuffix(" (K)")
        reason = f"{count} of {lacks_lysine.sum()} peptides without lysine are {mass:+.4f} Da off"
        trials.propose(
            reason, 0.3, 5, fixed_modifications=on_amines(trials.settings.fixed_modifications, tag)
        )


def _labels_seen(family: tuple[tuple[str, ...], ...], shifts: Shifts) -> str:
    """As -labels would name them. A family has its labels by site, the lightest first."""
    frequent_by_site = [[name for name in names if _is_frequent(name, shifts)] for names in family]
    heaviest_first = zip_longest(*map(reversed, frequent_by_site), fillvalue="")
    channels = [f"[{','.join(filter(None, names))}]" for names in heaviest_first]
    lacks_lysine = shifts.holding("K", 0)
    has_unlabelled = shifts.at(lacks_lysine, 0) >= 0.1 * lacks_lysine.sum()
    is_metabolic = len(family) > 1
    if channels and has_unlabelled and is_metabolic:
        channels.append("[]")
    return "".join(reversed(channels))


def _is_frequent(label_name: str, shifts: Shifts) -> bool:
    """Among the peptides that would carry this label exactly once."""
    (channel,) = parse_labels(f"[{label_name}]")
    label = (channel.metabolic or channel.on_amines)[0]
    if channel.metabolic:
        other = "R" if label.residue == "K" else "K"
        carries_once = shifts.holding(label.residue, 1) & shifts.holding(other, 0)
    else:
        carries_once = shifts.holding("K", 0)
    return shifts.at(carries_once, label.mass) >= max(_FEWEST, 0.1 * carries_once.sum())


def tune_nitrogen(trials: Trials) -> None:
    """With 15N every fragment moves, so no open search shows it."""
    if trials.settings.labels or not trials.may_change("labels"):
        return
    if trials.search(trials.unexplained, labels="[N15]").count >= 0.1 * trials.sample.clear:
        labels = "[][N15]" if trials.explained_share > 0.05 else "[N15]"
        trials.propose("many peptides have heavy nitrogen", 0.1, 5, labels=labels)


def tune_modifications(trials: Trials, shifts: Shifts) -> None:
    if not trials.may_change("variable_modifications"):
        return
    # These come first, or a kept and acetylated initial M would pass for an unknown mass.
    for name in _FREE_OF_COST:
        _propose_variable(
            trials, [name], "some peptides have it, and it adds few candidates", 0.0, 2
        )
    _try_deamidation(trials)
    _try_frequent_shifts(trials, shifts)
    if not len(shifts.mass) and trials.explained_share < 0.5:
        phosphates = [f"Phospho ({site})" for site in "STY"]
        _propose_variable(trials, phosphates, "many peptides have a phosphate", 0.1, 5)
    if np.sum(trials.best.confident.peptidoforms["modified"] >= 2) > 0.05 * trials.best.count:
        more = max(trials.settings.max_variable_mods_in_peptide, 3)
        trials.propose("many peptides have several", 0.02, max_variable_mods_in_peptide=more)


def _propose_variable(
    trials: Trials, names: Sequence[str], reason: str, least_gain: float, fewest: int
) -> bool:
    given = tuple(trials.settings.variable_modifications)
    present = {modification.name for modification in _all_named(given)}
    added = tuple(name for name in names if name not in present)
    return trials.propose(reason, least_gain, fewest, variable_modifications=given + added)


def _all_named(names: Sequence[str]) -> list[Modification]:
    return [modification for name in names for modification in find_modifications(name)]


def _try_deamidation(trials: Trials) -> None:
    """Within a wide tolerance it passes for an isotope error, so no shift shows it."""
    is_heavy = trials.best.confident.peptidoforms["isotope"] > 0
    count = sum("N" in sequence for sequence in compress(trials.best.sequences, is_heavy))
    if count >= _FEWEST:
        reason = f"{count} peptides with N are 1 Da heavy"
        _propose_variable(trials, ["Deamidated (N)"], reason, _PAYS / 2, _FEWEST)


def _try_frequent_shifts(trials: Trials, shifts: Shifts) -> None:
    is_usable = shifts.mass != 0
    cysteine_shift, _ = shifts.of_residue("C")
    if abs(cysteine_shift) > shifts.width:  # With cysteine, each shift is then a sum.
        is_usable &= shifts.holding("C", 0)
    shifted = np.flatnonzero(is_usable)
    fewest = max(_FEWEST, round(_PAYS * len(shifts.mass)))
    added = 0
    for members in recurring(shifts.mass[shifted], shifts.width, fewest)[:_MOST_TRIED]:
        rows = shifted[members]
        mass = np.median(shifts.mass[rows])
        if _is_sum_of_searched(float(mass), trials, shifts.width):
            continue
        reason = f"{len(rows)} of {len(shifts.mass)} open hits are {mass:+.4f} Da off"
        if _propose_variable(trials, _causes(shifts, rows), reason, _PAYS, _FEWEST):
            added += 1
        if added == _MOST_ADDED:
            return


def _is_sum_of_searched(mass: float, trials: Trials, width: float) -> bool:
    """Whether the variable modifications so far explain a shift: several together, one with an
    isotope error, or one whose precursors were measured poorly."""
    variable = _all_named(trials.settings.variable_modifications)
    masses = {modification.mass for modification in variable}
    for count in (1, 2, 3):
        for combination in itertools.combinations_with_replacement(masses, count):
            rest = mass - sum(combination)
            isotopes = round(rest / ISOTOPE_STEP)
            error = abs(rest - isotopes * ISOTOPE_STEP)
            # The same mass may also lie on sites that are not searched yet.
            is_same_modification = count == 1 and isotopes == 0 and error <= width / 2
            if 0 <= isotopes <= 2 and error <= 1.5 * width and not is_same_modification:
                return True
    return False


def _causes(shifts: Shifts, rows: Ints) -> list[str]:
    """One modification, on the sites that the hits vote for."""
    mass = float(np.median(shifts.mass[rows]))
    if any(abs(abs(mass) - RESIDUE_MASSES[letter]) <= shifts.width / 2 for letter in _AT_CUTS):
        return []
    sites = [(shifts.sequences[row], int(shifts.residue[row])) for row in rows]
    best_causes = []
    for peptide, residue in sites:
        best_causes += explain(mass, shifts.width / 2, peptide, residue)[:1]
    majority = 0.4 * len(rows)
    if best_causes:
        return _commonest_modification(best_causes, majority)
    letters = Counter(peptide[residue] for peptide, residue in sites if residue >= 0)
    return [
        f"{mass:+.4f} ({letter})" for letter, count in letters.most_common(1) if count >= majority
    ]


def _commonest_modification(causes: list[Cause], majority: float) -> list[str]:
    """Its names for the sites that it is often on, if a `majority` of the causes are it."""
    votes = Counter(cause.name for cause in causes if cause.is_modification)
    if not votes:
        return []
    titles = Counter(name.rpartition(" (")[0] for name in votes.elements())
    ((title, total),) = titles.most_common(1)
    if total < majority:
        return []
    fewest = max(2, 0.08 * total)
    return sorted(
        name for name, count in votes.items() if name.startswith(f"{title} (") and count >= fewest
    )


def _named(mass: float, letter: str, width: float) -> str:
    causes = explain(mass, width / 2, f"A{letter}A", 1)
    names = (cause.name for cause in causes if cause.is_modification and cause.residue == letter)
    return next(names, f"{mass:+.4f} ({letter})")

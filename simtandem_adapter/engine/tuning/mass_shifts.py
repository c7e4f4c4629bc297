"""What an open search of the sample shows: reagents, labels and frequent modifications."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.tuning.isobaric_tags import on_amines, without_sites
from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.peptides.chemistry.labels import parse_labels
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.peptides.chemistry.masses import RESIDUE_MASSES
from simtandem_adapter.peptides.chemistry.shifts import explain, recurring
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

_OPEN_SPECTRA = 600
_FEWEST = 3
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
        return np.array([each.count(letter) == count for each in self.sequences], np.bool_)

    def commonest(self, rows: Bools) -> tuple[float, int]:
        """The shift of most of these hits, which may be 0, and their number."""
        masses = self.mass[rows]
        clusters = recurring(masses, self.width, 1)
        return (float(np.median(masses[clusters[0]])), len(clusters[0])) if clusters else (0.0, 0)

    def at(self, rows: Bools, mass: float) -> int:
        return int(np.sum(np.abs(self.mass[rows] - mass) <= self.width / 2))


def find_shifts(trials: Trials) -> Shifts:
    """None, where the precursors are too coarse to name a shift."""
    width = 2 * trials.best.found.matches.space.precursor_tolerance.at(1500)
    if width > 0.5:
        return Shifts(np.zeros(0), np.zeros(0, np.int64), [], width)
    outcome = trials.search(
        np.arange(_OPEN_SPECTRA),
        search_mode="open",
        open_min_shift=-150.0,
        open_max_shift=500.0,
        open_strategy="shift",
        variable_modifications=(),
        num_enzyme_termini="fully",
        labels="",
    )
    found = outcome.confident.peptidoforms
    return Shifts(found["shift"], found["shifted_residue"], outcome.sequences, max(width, 0.02))


def tune_cysteines(trials: Trials, shifts: Shifts) -> None:
    fixed = trials.settings.fixed_modifications
    others = without_sites(fixed, "C")
    has_one = shifts.holding("C", 1)
    mass, count = shifts.commonest(has_one)
    if abs(mass) > shifts.width and count >= max(_FEWEST, 1.5 * shifts.at(has_one, 0)):
        own = (each for name in fixed for each in find_modifications(name) if each.residue == "C")
        total = mass + sum(each.mass for each in own)
        reagent = () if abs(total) < shifts.width else (_named(total, "C", shifts.width),)
        evidence = f"{count} of {has_one.sum()} peptides with one cysteine are {mass:+.4f} Da off"
        trials.propose(evidence, 0.0, 2, fixed_modifications=(*reagent, *others))
    elif (
        not len(shifts.mass)
        and sum("C" in each for each in trials.best.sequences) < 0.04 * trials.best.count
    ):
        for title in _USUAL_REAGENTS:
            reagent = (f"{title} (C)",) if title else ()
            trials.propose(
                "hardly any peptide had a cysteine",
                0.03,
                4,
                fixed_modifications=(*reagent, *others),
            )


def tune_labels(trials: Trials, shifts: Shifts) -> None:
    """Channels of isotope labels, or else a reagent on every amine."""
    lysines = {count: shifts.holding("K", count) for count in (0, 1)}
    rows = {"K": lysines[1] & shifts.holding("R", 0), "R": lysines[0] & shifts.holding("R", 1)}

    def is_frequent(name: str) -> bool:
        (channel,) = parse_labels(f"[{name}]")
        label = (channel.metabolic or channel.on_amines)[0]
        some = rows[label.residue] if channel.metabolic else lysines[0]
        return shifts.at(some, label.mass) >= max(_FEWEST, 0.1 * some.sum())

    mass, count = shifts.commonest(lysines[0])
    has_light = shifts.at(lysines[0], 0) >= 0.1 * lysines[0].sum()
    for family in _LABEL_FAMILIES:
        found = [[name for name in names if is_frequent(name)] for names in family]
        heaviest_first = zip_longest(*(names[::-1] for names in found), fillvalue="")
        channels = [f"[{','.join(filter(None, names))}]" for names in heaviest_first][::-1]
        labels = "[]" * bool(has_light and len(family) > 1) + "".join(channels)
        if channels and trials.propose(
            "many peptides have these labels' masses", 0.1, 5, labels=labels
        ):
            return
    if abs(mass) > 2 and count >= max(2 * _FEWEST, 0.4 * lysines[0].sum()):
        tag = _named(mass, "K", shifts.width).removesuffix(" (K)")
        fixed = on_amines(trials.settings.fixed_modifications, tag)
        trials.propose(
            f"{count} of {lysines[0].sum()} peptides without lysine are {mass:+.4f} Da off",
            0.3,
            5,
            fixed_modifications=fixed,
        )


def tune_nitrogen(trials: Trials) -> None:
    """With 15N every fragment moves, so no open search shows it."""
    if trials.settings.labels or not trials.may_change("labels"):
        return
    if trials.search(trials.unexplained, labels="[N15]").count >= 0.1 * trials.sample.clear:
        labels = "[][N15]" if trials.explained_share > 0.05 else "[N15]"
        trials.propose("many peptides have heavy nitrogen", 0.1, 5, labels=labels)


def tune_modifications(trials: Trials, shifts: Shifts) -> None:
    def propose(names: Sequence[str], evidence: str, least_gain: float, fewest: int) -> bool:
        known = tuple(trials.settings.variable_modifications)
        present = {each.name for name in known for each in find_modifications(name)}
        added = tuple(name for name in names if name not in present)
        return trials.propose(evidence, least_gain, fewest, variable_modifications=known + added)

    if not trials.may_change("variable_modifications"):
        return
    # These come first, or a kept and acetylated initial M would pass for an unknown mass.
    for name in _FREE_OF_COST:
        propose([name], "some peptides have it, and it adds few candidates", 0.0, 2)
    # Within a wide tolerance a deamidation passes for an isotope error, so no shift shows it.
    isotopes = zip(
        trials.best.confident.peptidoforms["isotope"], trials.best.sequences, strict=True
    )
    if (count := sum(steps > 0 and "N" in each for steps, each in isotopes)) >= _FEWEST:
        propose(["Deamidated (N)"], f"{count} peptides with N are 1 Da heavy", _PAYS / 2, _FEWEST)
    shifted = np.flatnonzero(shifts.mass)
    added = 0
    fewest = max(_FEWEST, round(_PAYS * len(shifts.mass)))
    for members in recurring(shifts.mass[shifted], shifts.width, fewest)[:_MOST_TRIED]:
        rows = shifted[members]
        mass = np.median(shifts.mass[rows])
        evidence = f"{len(rows)} of {len(shifts.mass)} open hits are {mass:+.4f} Da off"
        added += added < _MOST_ADDED and propose(_causes(shifts, rows), evidence, _PAYS, _FEWEST)
    if not len(shifts.mass) and trials.explained_share < 0.5:
        propose([f"Phospho ({site})" for site in "STY"], "many peptides have a phosphate", 0.1, 5)
    if np.sum(trials.best.confident.peptidoforms["modified"] >= 2) > 0.05 * trials.best.count:
        more = max(trials.settings.max_variable_mods_in_peptide, 3)
        trials.propose("many peptides have several", 0.02, max_variable_mods_in_peptide=more)


def _causes(shifts: Shifts, rows: Ints) -> list[str]:
    """One modification, on the sites that the hits vote for."""
    mass = float(np.median(shifts.mass[rows]))
    if any(abs(abs(mass) - RESIDUE_MASSES[each]) <= shifts.width / 2 for each in _AT_CUTS):
        return []
    sites = [(shifts.sequences[row], int(shifts.residue[row])) for row in rows]
    best = [next(iter(explain(mass, shifts.width / 2, *site)), None) for site in sites]
    votes = Counter(cause.name for cause in best if cause and cause.is_modification)
    titles = Counter(name.rpartition(" (")[0] for name in votes.elements())
    if titles and (title := titles.most_common(1)[0])[1] >= 0.4 * len(rows):
        least = max(2, 0.08 * title[1])
        return sorted(
            n for n, count in votes.items() if n.startswith(f"{title[0]} (") and count >= least
        )
    letters = Counter(peptide[residue] for peptide, residue in sites if residue >= 0)
    if not any(best) and letters and (letter := letters.most_common(1)[0])[1] >= 0.4 * len(rows):
        return [f"{mass:+.4f} ({letter[0]})"]
    return []


def _named(mass: float, letter: str, width: float) -> str:
    causes = explain(mass, width / 2, f"A{letter}A", 1)
    names = (cause.name for cause in causes if cause.is_modification and cause.residue == letter)
    return next(names, f"{mass:+.4f} ({letter})")

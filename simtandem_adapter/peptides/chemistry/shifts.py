"""What a mass shift may be: a Unimod entry, or one residue more, less or changed."""

from bisect import bisect_left
from functools import cache
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.lookup import modification_of
from simtandem_adapter.peptides.chemistry.masses import (
    ISOTOPE_STEP,
    RESIDUE_MASSES,
    STANDARD_RESIDUES,
)
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.runtime.arrays import Floats, Ints

_MOST_NAMES = 6
_ISOTOPES, _USUAL_UNIMOD, _WITH_ISOTOPE, _EDITS, _RARE_UNIMOD = range(5)
_LAST_ENTRY_WITH_ISOTOPE = 40
_LAST_USUAL_ENTRY = 1000
"""Unimod took in the common modifications first."""
_RARE_KINDS = ("ISOTOPIC_LABEL", "SYNTHETIC_PEP_PROTECT_GP")


class Cause(NamedTuple):
    mass: float
    rank: tuple[int, int]
    """Lower for the commoner one."""
    name: str
    residue: str = ""
    place: int = ANYWHERE

    @property
    def is_modification(self) -> bool:
        """Whether -variable_modifications takes its name."""
        return self.rank[0] in (_USUAL_UNIMOD, _RARE_UNIMOD)

    def sites_in(self, peptide: str) -> list[int]:
        last = len(peptide) - 1
        ends = [0] if self.place in (N_TERM, PROTEIN_N_TERM) else [last]
        sites = range(len(peptide)) if self.place == ANYWHERE else ends
        return [site for site in sites if self.residue in ("", peptide[site])]


def explain(shift: float, tolerance: float, peptide: str, site: int | None) -> list[Cause]:
    """The causes that fit the mass and the peptide; first those at or beside `site`.

    `site` is -1 if the shift moves no fragment, and None if that was not tried.
    """
    causes = _causes()
    low, high = (bisect_left(causes, (shift + side * tolerance,)) for side in (-1, 1))
    fitting = []
    for cause in causes[low:high]:
        if (sites := cause.sites_in(peptide)) and (site != -1 or cause.rank[0] != _EDITS):
            away = min(abs(each - site) for each in sites) if site is not None and site >= 0 else 0
            is_far = away > 1 or cause.rank[0] == _WITH_ISOTOPE
            is_off = abs(cause.mass - shift) > tolerance / 2
            fitting.append(((is_off, is_far, cause.rank[0], away, cause.rank), cause))
    return [cause for _, cause in sorted(fitting)[:_MOST_NAMES]]


def recurring(shifts: Floats, width: float, fewest: int) -> list[Ints]:
    """The rows of each cluster of shifts that fits into `width`, the largest first."""
    rows = np.argsort(shifts, kind="stable")
    ends = np.searchsorted(shifts[rows], shifts[rows] + width, "right")
    is_taken = np.zeros(len(rows), np.bool_)
    clusters: list[Ints] = []
    for first in np.argsort(np.arange(len(rows)) - ends, kind="stable"):
        members = slice(first, ends[first])
        if ends[first] - first >= fewest and not is_taken[members].any():
            is_taken[members] = True
            clusters.append(rows[members])
    return clusters


@cache
def _causes() -> list[Cause]:
    causes = [
        Cause(n * ISOTOPE_STEP, (_ISOTOPES, 0), f"isotope error {n:+}")
        for n in (-2, -1, 1, 2, 3, 4)
    ]
    masses = {letter: RESIDUE_MASSES[letter] for letter in STANDARD_RESIDUES}
    for old, mass in masses.items():
        causes.append(Cause(-mass, (_EDITS, 0), f"deletion of {old}", old))
        if old != "I":
            causes.append(Cause(mass, (_EDITS, 0), f"insertion of {old}"))
        causes += [
            Cause(masses[new] - mass, (_EDITS, 1), f"substitution {old}->{new}", old)
            for new in masses.keys() - {"I"}
            if masses[new] != mass
        ]
    return sorted(causes + _unimod())


def _unimod() -> list[Cause]:
    from simtandem_adapter.runtime.openms import modification_names, name_of, pyopenms

    database = pyopenms.ModificationsDB()
    causes = []
    for name in modification_names():
        found = database.getModification(name)
        entry = found.getUniModRecordId()
        kind = name_of(
            found.getSourceClassification(), pyopenms.ResidueModification.SourceClassification
        )
        known = modification_of(found)
        if kind != "AA_SUBSTITUTION":
            is_rare = entry > _LAST_USUAL_ENTRY or kind in _RARE_KINDS
            is_narrow = known.place in (PROTEIN_N_TERM, PROTEIN_C_TERM)
            rank = _RARE_UNIMOD if is_rare else _USUAL_UNIMOD, 2 * entry + is_narrow
            causes.append(Cause(known.mass, rank, name, known.residue, known.place))
            if entry <= _LAST_ENTRY_WITH_ISOTOPE and not is_rare and abs(known.mass) > 2:
                mass = known.mass + ISOTOPE_STEP
                both = f"{name} and isotope error +1"
                causes.append(
                    causes[-1]._replace(mass=mass, rank=(_WITH_ISOTOPE, entry), name=both)
                )
    return causes

"""What a mass shift may be: a Unimod entry, or one residue more, less or changed."""

from bisect import bisect_left
from collections.abc import Iterator
from enum import IntEnum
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
_LAST_ENTRY_WITH_ISOTOPE = 40
_LAST_USUAL_ENTRY = 1000
"""Unimod took in the common modifications first."""
_RARE_KINDS = ("ISOTOPIC_LABEL", "SYNTHETIC_PEP_PROTECT_GP")


class _Kind(IntEnum):
    """The commoner kinds of cause come first."""

    ISOTOPE_ERROR = 0
    USUAL_UNIMOD = 1
    UNIMOD_WITH_ISOTOPE_ERROR = 2
    SEQUENCE_CHANGE = 3
    RARE_UNIMOD = 4


class Cause(NamedTuple):
    mass: float
    kind: _Kind
    rank: int
    """Within its kind. Lower for the commoner one."""
    name: str
    residue: str = ""
    place: int = ANYWHERE

    @property
    def is_modification(self) -> bool:
        """Whether -variable_modifications takes its name."""
        return self.kind in (_Kind.USUAL_UNIMOD, _Kind.RARE_UNIMOD)

    def sites_in(self, peptide: str) -> list[int]:
        last = len(peptide) - 1
        ends = [0] if self.place in (N_TERM, PROTEIN_N_TERM) else [last]
        sites = range(len(peptide)) if self.place == ANYWHERE else ends
        return [site for site in sites if self.residue in ("", peptide[site])]


def explain(shift: float, tolerance: float, peptide: str, site: int | None) -> list[Cause]:
    """The causes that fit the mass and the peptide, the likeliest first.

    `site` is -1 if the shift moves no fragment, and None if that was not tried.
    """
    causes = _causes()
    first = bisect_left(causes, (shift - tolerance,))
    end = bisect_left(causes, (shift + tolerance,))
    fitting = []
    for cause in causes[first:end]:
        possible_sites = cause.sites_in(peptide)
        if not possible_sites or (site == -1 and cause.kind == _Kind.SEQUENCE_CHANGE):
            continue
        distance = 0
        if site is not None and site >= 0:
            distance = min(abs(possible - site) for possible in possible_sites)
        is_inexact = abs(cause.mass - shift) > tolerance / 2
        is_far_fetched = distance > 1 or cause.kind == _Kind.UNIMOD_WITH_ISOTOPE_ERROR
        fitting.append(((is_inexact, is_far_fetched, cause.kind, distance, cause.rank), cause))
    return [cause for _, cause in sorted(fitting)[:_MOST_NAMES]]


def recurring(shifts: Floats, width: float, fewest: int) -> list[Ints]:
    """The rows of each cluster of shifts that fits into `width`, the largest first."""
    rows = np.argsort(shifts, kind="stable")
    ends = np.searchsorted(shifts[rows], shifts[rows] + width, "right")
    sizes = ends - np.arange(len(rows))
    is_taken = np.zeros(len(rows), np.bool_)
    clusters: list[Ints] = []
    for first in np.argsort(-sizes, kind="stable"):
        members = slice(first, ends[first])
        if sizes[first] >= fewest and not is_taken[members].any():
            is_taken[members] = True
            clusters.append(rows[members])
    return clusters


@cache
def _causes() -> list[Cause]:
    """In the order of their mass."""
    isotope_errors = [
        Cause(steps * ISOTOPE_STEP, _Kind.ISOTOPE_ERROR, 0, f"isotope error {steps:+}")
        for steps in (-2, -1, 1, 2, 3, 4)
    ]
    return sorted([*isotope_errors, *_sequence_changes(), *_unimod()])


def _sequence_changes() -> Iterator[Cause]:
    """L stands for I as a new residue."""
    kind = _Kind.SEQUENCE_CHANGE
    for old in STANDARD_RESIDUES:
        yield Cause(-RESIDUE_MASSES[old], kind, 0, f"deletion of {old}", old)
    for new in STANDARD_RESIDUES.replace("I", ""):
        yield Cause(RESIDUE_MASSES[new], kind, 0, f"insertion of {new}")
        for old in STANDARD_RESIDUES:
            if change := RESIDUE_MASSES[new] - RESIDUE_MASSES[old]:
                yield Cause(change, kind, 1, f"substitution {old}->{new}", old)


def _unimod() -> Iterator[Cause]:
    from simtandem_adapter.runtime.openms import modification_names, name_of, pyopenms

    database = pyopenms.ModificationsDB()
    classifications = pyopenms.ResidueModification.SourceClassification
    for name in modification_names():
        entry = database.getModification(name)
        classification = name_of(entry.getSourceClassification(), classifications)
        if classification == "AA_SUBSTITUTION":
            continue
        number = entry.getUniModRecordId()
        modification = modification_of(entry)
        is_rare = number > _LAST_USUAL_ENTRY or classification in _RARE_KINDS
        rank = 2 * number
        if modification.place in (PROTEIN_N_TERM, PROTEIN_C_TERM):
            rank += 1
        kind = _Kind.RARE_UNIMOD if is_rare else _Kind.USUAL_UNIMOD
        cause = Cause(modification.mass, kind, rank, name, modification.residue, modification.place)
        yield cause
        if number <= _LAST_ENTRY_WITH_ISOTOPE and not is_rare and abs(cause.mass) > 2:
            yield cause._replace(
                mass=cause.mass + ISOTOPE_STEP,
                kind=_Kind.UNIMOD_WITH_ISOTOPE_ERROR,
                rank=number,
                name=f"{name} and isotope error +1",
            )

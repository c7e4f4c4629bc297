"""Telling a deamidation (0.984 Da) from a mistaken isotope peak (1.003 Da)."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.properties import mass_errors
from simtandem_adapter.engine.scoring.refined.localisation import without_each_modification
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP
from simtandem_adapter.runtime.arrays import Records, join_rows, take_rows

_ALIKE = 0.025
"""In Da."""


def with_isotope_alternatives(matches: Matches) -> Matches:
    """Let each deamidated match compete with the same peptide at an isotope error.

    That holds also where the search allows no such isotope.
    """
    space = matches.space
    queries = matches.queries
    shifts = space.chemistry.variable_shift
    if not space.resolves_isotopes or not np.any(np.abs(shifts - ISOTOPE_STEP) < _ALIKE):
        return matches
    parts = [matches.peptidoforms]
    peptidoforms = matches.peptidoforms
    peptidoforms = take_rows(
        peptidoforms, (queries.slack[peptidoforms["query"]] == 0) & (peptidoforms["shift"] == 0)
    )
    peptidoforms = _one_isotope_higher(peptidoforms, shifts)
    while len(peptidoforms):
        reach = (
            space.precursor_tolerance.da + space.precursor_tolerance.fraction * peptidoforms["mass"]
        )
        is_new = peptidoforms["isotope"] > space.isotopes[-1]
        parts.append(
            take_rows(peptidoforms, is_new & (np.abs(mass_errors(peptidoforms, queries)) <= reach))
        )
        peptidoforms = _one_isotope_higher(peptidoforms, shifts)
    joined = join_rows(parts)
    return replace(
        matches, peptidoforms=take_rows(joined, np.argsort(joined["query"], kind="stable"))
    )


def _one_isotope_higher(peptidoforms: Records, shifts: Records) -> Records:
    """Those with such a modification, each without its first one."""
    reduced, row, lost = without_each_modification(peptidoforms)
    shift = shifts[peptidoforms["modifications"][row, lost]]
    alike = np.flatnonzero(np.abs(shift - ISOTOPE_STEP) < _ALIKE)
    alike = alike[np.unique(row[alike], return_index=True)[1]]
    alternatives = take_rows(reduced, alike)
    alternatives["mass"] -= shift[alike]
    alternatives["isotope"] += 1
    return alternatives

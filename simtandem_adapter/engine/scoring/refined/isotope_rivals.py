"""A deamidation adds 0.984 Da, and a mistaken isotope peak 1.003 Da. Each match of the first kind
must beat the same peptide of the second, also where the search allows no such isotope."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.properties import mass_errors
from simtandem_adapter.engine.scoring.refined.localisation import without_each_modification
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP
from simtandem_adapter.runtime.arrays import Records, join_rows, take_rows

_ALIKE = 0.025
"""In Da."""


def with_isotope_rivals(matches: Matches) -> Matches:
    space = matches.space
    queries = matches.queries
    shifts = space.chemistry.variable_shift
    if not space.resolves_isotopes or not np.any(np.abs(shifts - ISOTOPE_STEP) < _ALIKE):
        return matches
    parts = [matches.peptidoforms]
    found = matches.peptidoforms
    found = take_rows(found, (queries.slack[found["query"]] == 0) & (found["shift"] == 0))
    while len(found := _one_isotope_higher(found, shifts)):
        reach = space.precursor_tolerance.da + space.precursor_tolerance.fraction * found["mass"]
        is_new = found["isotope"] > space.isotopes[-1]
        parts.append(take_rows(found, is_new & (np.abs(mass_errors(found, queries)) <= reach)))
    joined = join_rows(parts)
    return replace(
        matches, peptidoforms=take_rows(joined, np.argsort(joined["query"], kind="stable"))
    )


def _one_isotope_higher(peptidoforms: Records, shifts: Records) -> Records:
    """Those with such a modification, each without its first one."""
    bare, row, lost = without_each_modification(peptidoforms)
    shift = shifts[peptidoforms["modifications"][row, lost]]
    alike = np.flatnonzero(np.abs(shift - ISOTOPE_STEP) < _ALIKE)
    alike = alike[np.unique(row[alike], return_index=True)[1]]
    rivals = take_rows(bare, alike)
    rivals["mass"] -= shift[alike]
    rivals["isotope"] += 1
    return rivals

"""The refined score's first stage: the distances' count of shared peaks, with weights.

A peak weighs what it says against chance, and each bond costs what a missing ion would.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.scoring.ranking import Scratch
from simtandem_adapter.engine.scoring.refined.grading import GradedPeaks
from simtandem_adapter.engine.scoring.refined.ion_model import (
    HIGHEST_CHARGE,
    IONS,
    LEVEL_SHARES,
    SERIES,
    occupancy,
)
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC, NOWHERE
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, kernel
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

ISOTOPE_PRIOR = -1.5
MODIFICATION_PRIOR = -1.5
UNSPECIFIC_PRIOR = -3.0
SHIFT_PRIOR = -9.0
SHED_PRIOR = -2.0
"""The log odds of such a peptidoform against a plain one, before the run has been seen."""

_STEPS_PER_NAT = 6.0
_MAIN = [number for number, ion in enumerate(IONS) if not ion.parent and not ion.sheds_modification]
_STRENGTHS = np.array([IONS[number].strength for number in _MAIN])
_BOND_COST = 1.0
_LEAST_RESIDUE = -0.1


class Prescore(NamedTuple):
    series: Records
    tolerance: Tolerance

    @classmethod
    def of(cls, tolerance: Tolerance) -> "Prescore":
        return cls(SERIES[_MAIN], tolerance)

    def query_peaks(self, peaks: GradedPeaks, queries: Queries, expected: Bools) -> QueryPeaks:
        weight = _peak_weights(peaks.mz, peaks.level, peaks.density, self.tolerance)
        charge = np.minimum(queries.charge, HIGHEST_CHARGE)
        is_expected = expected[queries.fragmentation, charge][:, _MAIN]
        series_weight = np.where(is_expected, _STEPS_PER_NAT * 0.7 * _STRENGTHS, -np.inf)
        series_weight = np.ascontiguousarray(series_weight)
        return QueryPeaks(
            peaks.offsets, peaks.mz, peaks.intensity, weight, peaks.charge, series_weight
        )

    @inline
    def ceiling(self, query_peaks: QueryPeaks, peptidoform: Record, tally: int) -> float:
        return _score(peptidoform, tally)

    @inline
    def exact(
        self,
        query_peaks: QueryPeaks,
        peptidoform: Record,
        tally: int,
        floor: float,
        space: SpaceArrays,
        scratch: Scratch,
    ) -> float:
        return _score(peptidoform, tally) if can_carry(peptidoform, scratch.ladder) else -np.inf


@inline
def can_carry(peptidoform: Record, ladder: Floats) -> bool:
    """No residue can lose more than its own mass. `ladder` is that without the shift."""
    residue = peptidoform.shifted_residue
    return (
        residue == NOWHERE
        or ladder[residue + 1] - ladder[residue] + peptidoform.shift >= _LEAST_RESIDUE
    )


@inline
def _score(peptidoform: Record, tally: int) -> float:
    return (
        tally * (1 / _STEPS_PER_NAT)
        - _BOND_COST * peptidoform.length
        + ISOTOPE_PRIOR * abs(peptidoform.isotope)
        + MODIFICATION_PRIOR * peptidoform.modified
        + UNSPECIFIC_PRIOR * (not peptidoform.context & FULLY_SPECIFIC)
        + SHIFT_PRIOR * (peptidoform.shift != 0)
        + SHED_PRIOR * peptidoform.has_shed
    )


@kernel
def _peak_weights(mz: Floats, level: Ints, density: Floats, tolerance: Tolerance) -> Floats:
    weight = np.empty(len(mz), np.float32)
    for peak in range(len(mz)):
        window = 2 * (tolerance.da + tolerance.fraction * mz[peak])
        chance = density[peak] * window / occupancy(mz[peak], 1, window)
        weight[peak] = _STEPS_PER_NAT * np.log(np.float32(1 + LEVEL_SHARES[level[peak]] / chance))
    return weight

"""The distances of Novák et al. (2013), and their earlier form of Novák and Hoksza (2010)."""

import math
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.scoring.peak_table import most_shared
from simtandem_adapter.engine.scoring.ranking import Scratch
from simtandem_adapter.peptides.chemistry.fragments import theoretical_spectrum
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.peptidoforms import fill_ladder
from simtandem_adapter.runtime.arrays import Floats, Record, Records
from simtandem_adapter.runtime.compiled import inline, kernel, routine
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.query_peaks import QueryPeaks

KINDS = ("hausdorff_match", "hausdorff", "angle")
HAUSDORFF_MATCH = 0
HAUSDORFF = 1
ANGLE = 2

_MANTISSA_BITS = 3
_TABLE_SHIFT = 23 - _MANTISSA_BITS
_SAFETY = 1 - 1e-6
"""Keeps a bound below the exact value in spite of rounding."""


class Formula(NamedTuple):
    kind: int
    tolerance: Tolerance
    exponent: float
    """1 / n for the n-th root, so 0 for n = ∞."""
    subtracts_tolerance: bool
    """The form of 2010, which takes the root of gap - tolerance."""
    floors: Floats
    """A lower bound of a gap's root, by the leading bits of the gap as a float32."""

    @classmethod
    def of(
        cls, name: str, tolerance: Tolerance, root: float, subtracts_tolerance: bool = False
    ) -> "Formula":
        exponent = 1 / root if root else 0.0
        gaps = (np.arange(255 << _MANTISSA_BITS, dtype=np.int32) << _TABLE_SHIFT).view(np.float32)
        floors = gaps.astype(float) ** exponent * _SAFETY
        return cls(KINDS.index(name), tolerance, exponent, subtracts_tolerance, floors)


@inline
def _one_way(
    formula: Formula, x: Floats, y: Floats, y_is_theoretical: bool, is_exact: bool
) -> tuple[float, int]:
    """h(x, y) and a(x, y). Unless `is_exact`, h is a lower bound that takes no roots."""
    da, fraction = formula.tolerance
    total = 0.0
    matches = 0
    above = 0
    for mz in x:
        while above < len(y) - 1 and y[np.uint64(above)] < mz:
            above += 1
        lower = y[np.uint64(max(above - 1, 0))]
        upper = y[np.uint64(above)]
        gap_down = abs(mz - lower)
        gap_up = abs(upper - mz)
        excess = min(
            gap_down - (da + fraction * (lower if y_is_theoretical else mz)),
            gap_up - (da + fraction * (upper if y_is_theoretical else mz)),
        )
        gap = excess if formula.subtracts_tolerance else min(gap_down, gap_up)
        if excess <= 0:
            matches += 1
        elif is_exact:
            total += gap**formula.exponent
        else:
            total += formula.floors[np.float32(gap).view(np.uint32) >> _TABLE_SHIFT]
    return total / len(x), matches


@routine
def distance(
    formula: Formula, query: Floats, theoretical: Floats, cutoff: float
) -> tuple[float, int]:
    """The distance and a(query, theoretical). Both lists are sorted and not empty.

    A distance above `cutoff` may be replaced by a smaller value that is above it too.
    """
    result = 0.0
    shared = 0
    # A first pass without roots gives a lower bound, which mostly exceeds the cutoff already.
    skips_bound = cutoff == np.inf and formula.kind != ANGLE
    for attempt in range(1 if skips_bound else 0, 2):
        is_exact = attempt == 1
        forth, shared = _one_way(formula, query, theoretical, True, is_exact)
        if formula.kind == ANGLE:
            return _angle(shared, len(query), len(theoretical)), shared
        if formula.kind == HAUSDORFF_MATCH:
            forth /= shared + 1
        if forth > cutoff:
            return forth, shared
        back, matched = _one_way(formula, theoretical, query, False, is_exact)
        if formula.kind == HAUSDORFF_MATCH:
            back /= matched + 1
        result = max(forth, back)
        if result > cutoff:
            break
    return result, shared


@inline
def _angle(shared: int, queries: int, theoreticals: int) -> float:
    return math.acos(min(shared / math.sqrt(queries * theoreticals), 1.0))


@kernel
def distance_between(formula: Formula, query: Floats, theoretical: Floats) -> float:
    return distance(formula, query, theoretical, np.inf)[0]


class Distance(NamedTuple):
    """A distance as a measure for ranking."""

    formula: Formula
    series: Records
    tolerance: Tolerance
    low: float
    high: float
    least_root: float
    """What an unmatched peak adds to h at the very least."""

    @classmethod
    def of(cls, formula: Formula, series: Records, low: float, high: float) -> "Distance":
        least_gap = 0.0 if formula.subtracts_tolerance else formula.tolerance.at(low)
        return cls(formula, series, formula.tolerance, low, high, least_gap**formula.exponent)

    def query_peaks(self, peaks: Peaks) -> QueryPeaks:
        low = self.low - self.tolerance.at(self.low)
        high = self.high + self.tolerance.at(self.high)
        return QueryPeaks.counting(peaks, self.series, low - 1e-6, high + 1e-6)

    @inline
    def ceiling(self, query_peaks: QueryPeaks, peptidoform: Record, tally: int) -> float:
        shared, peaks = most_shared(query_peaks, peptidoform.query, tally)
        if self.formula.kind == ANGLE:
            # The number of ions in range is still unknown, and one ion may match many peaks.
            return -_angle(shared, peaks, 1) * _SAFETY
        least = self.least_root * (peaks - shared) / peaks * _SAFETY
        return -least / (shared + 1) if self.formula.kind == HAUSDORFF_MATCH else -least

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
        fill_ladder(peptidoform, space.residues, space.chemistry, scratch.ladder)
        ladder = scratch.ladder[: peptidoform.length + 1]
        ions = scratch.ions
        count = theoretical_spectrum(
            ladder, peptidoform.length - 1, self.series, self.low, self.high, ions
        )
        if count == 0:
            return -np.inf
        offsets = query_peaks.offsets
        query = query_peaks.mz[offsets[peptidoform.query] : offsets[peptidoform.query + 1]]
        found, peptidoform.matches = distance(self.formula, query, ions[:count], -floor)
        return -found

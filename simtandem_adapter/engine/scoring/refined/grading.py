"""Peaks as the refined score sees them: cleaned, graded by intensity, with their odds as noise."""

import math
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.refined.cleaning import (
    Cleaning,
    copy_without_precursor,
    deisotope,
)
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import inline, kernel, routine, widened
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.queries import Queries

LEVEL_RANKS = (3, 7, 14, 25, 45, 80, 140)
"""Level 0 holds a spectrum's 3 most intense peaks, level 1 the next 4, and so on."""
LEVELS = len(LEVEL_RANKS) + 1

_INTENSITY_STEPS = 512
_STEP_SHIFT = 18
"""Leaves 32 steps of a float32 to each doubling."""
_REGION = 50.0
_REGIONS = 128
_EVEN_PEAKS = 4.0
"""Peaks imagined to be spread evenly, so that an empty region does not look noise-free."""


class GradedPeaks(NamedTuple):
    """By query."""

    offsets: Ints
    mz: Floats
    intensity: Floats
    charge: Ints
    """0 where no isotope tells it."""
    level: Ints
    density: Floats
    """How many peaks of this level lie in one unit of m/z hereabouts."""


def grade_peaks(
    peaks: Peaks, queries: Queries, cleaning: Cleaning, tolerance: Tolerance
) -> GradedPeaks:
    room = int(np.sum(peaks.offsets[queries.spectrum + 1] - peaks.offsets[queries.spectrum]))
    graded = GradedPeaks(
        offsets=np.zeros(len(queries.mass) + 1, np.int64),
        mz=np.empty(room, np.float64),
        intensity=np.empty(room, np.float32),
        charge=np.empty(room, np.int8),
        level=np.empty(room, np.int8),
        density=np.empty(room, np.float32),
    )
    _grade(peaks, queries, cleaning, tolerance, graded)
    offsets, *columns = graded
    return GradedPeaks._make([offsets, *(column[: offsets[-1]] for column in columns)])


@kernel
def _grade(
    peaks: Peaks, queries: Queries, cleaning: Cleaning, tolerance: Tolerance, out: GradedPeaks
) -> None:
    histogram = np.zeros(_INTENSITY_STEPS + 1, np.int64)
    regions = np.zeros((LEVELS, _REGIONS + 4))
    by_level = np.zeros((2, LEVELS))
    for query in range(len(queries.mass)):
        first = out.offsets[query]
        mz = out.mz[first:]
        intensity = out.intensity[first:]
        charge = out.charge[first:]
        count = copy_without_precursor(peaks, queries, query, cleaning, tolerance, mz, intensity)
        count = deisotope(mz, intensity, charge, count, queries.charge[query], tolerance)
        out.offsets[query + 1] = first + count
        if count:
            _assign_levels(intensity[:count], out.level[first:], histogram)
            _assign_densities(mz[:count], out.level[first:], out.density[first:], regions, by_level)


@inline
def _leading_bits(intensity: float) -> int:
    return widened(np.float32(intensity).view(np.int32)) >> _STEP_SHIFT


@inline
def _step_of(intensity: float, top: int) -> int:
    return min(top - _leading_bits(intensity), _INTENSITY_STEPS - 1)


@routine
def _assign_levels(intensity: Floats, level: Ints, histogram: Ints) -> None:
    """A counting sort. Peaks within 2% of each other are ranked in a scattered order."""
    top = 0
    for value in intensity:
        top = max(top, _leading_bits(value))
    histogram[:] = 0
    for value in intensity:
        histogram[_step_of(value, top) + 1] += 1
    for step in range(_INTENSITY_STEPS):
        histogram[step + 1] += histogram[step]
    count = len(intensity)
    stride = int(count * 0.618) + 1  # Steps of the golden ratio visit the peaks evenly.
    peak = 0
    while math.gcd(stride, count) > 1:
        stride += 1
    for _ in range(count):
        step = _step_of(intensity[peak], top)
        level[peak] = level_of(histogram[step])
        histogram[step] += 1
        peak += stride
        peak -= count * (peak >= count)


@inline
def level_of(rank: int) -> int:
    level = 0
    for bound in LEVEL_RANKS:
        level += rank >= bound
    return level


@inline
def _region_of(mz: float) -> int:
    return min(max(int(mz / _REGION), 0), _REGIONS - 1) + 2


@routine
def _assign_densities(
    mz: Floats, level: Ints, density: Floats, regions: Floats, by_level: Floats
) -> None:
    """A level's peaks are too few to show where they gather, so stronger ones and the next
    weaker level show it with them."""
    count = len(mz)
    sizes = by_level[0]
    totals = by_level[1]
    for row in range(LEVELS):
        regions[row, : _region_of(mz[-1]) + 3] = 0
    for peak in range(count):
        regions[max(level[peak] - 1, 0), _region_of(mz[peak])] += 1
    for row in range(1, LEVELS):
        for region in range(_region_of(mz[-1]) + 1):
            regions[row, region] += regions[row - 1, region]
    even = _EVEN_PEAKS / max(mz[-1] - mz[0], 4 * _REGION)
    for row in range(LEVELS):
        size = _up_to(row, count) - _up_to(row - 1, count)
        # A level that the spectrum barely reaches would otherwise make its few peaks look rare.
        sizes[row] = max(size, _up_to(row, 200) - _up_to(row - 1, 200))
        totals[row] = _up_to(row + 1, count) + _EVEN_PEAKS
    for peak in range(count):
        level_row = np.uint64(level[peak])
        region = _region_of(mz[peak])
        near = regions[level_row]
        weighted = (
            3 * near[region]
            + 2 * (near[region - 1] + near[region + 1])
            + near[region - 2]
            + near[region + 2]
        )
        density[peak] = (weighted / (9 * _REGION) + even) / totals[level_row] * sizes[level_row]


@inline
def _up_to(level: int, count: int) -> int:
    """How many of `count` peaks have this level or a stronger one."""
    if level < 0:
        return 0
    return min(LEVEL_RANKS[level], count) if level < LEVELS - 1 else count

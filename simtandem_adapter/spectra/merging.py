"""Summing the scans of an ion mobility ramp, in which each fragment recurs many times."""

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import kernel

_REACH = 30e-6
"""About the half-width of a time-of-flight peak, as a fraction of m/z."""


def merged_peaks(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    """One centroid for each cluster of readings, with their summed intensity."""
    order = np.argsort(mz, kind="stable")
    mz = mz[order].astype(np.float64)
    intensity = intensity[order].astype(np.float64)
    with np.errstate(all="ignore"):
        intensity_before = np.append(0, np.cumsum(intensity))
        first_near = np.searchsorted(mz, mz * (1 - _REACH / 3))
        end_of_near = np.searchsorted(mz, mz * (1 + _REACH / 3))
        density = intensity_before[end_of_near] - intensity_before[first_near]
        return _gather(mz, intensity, np.argsort(-density, kind="stable"))


@kernel
def _gather(mz: Floats, intensity: Floats, densest_first: Ints) -> tuple[Floats, Floats]:
    """Each reading that is still free takes the free ones around it."""
    moments = np.zeros(len(mz))
    sums = np.zeros(len(mz))
    is_taken = np.zeros(len(mz), np.bool_)
    for apex in densest_first:
        if is_taken[apex]:
            continue
        reading = apex
        while reading and mz[reading - 1] >= mz[apex] * (1 - _REACH):
            reading -= 1
        while reading < len(mz) and mz[reading] <= mz[apex] * (1 + _REACH):
            if not is_taken[reading]:
                moments[apex] += mz[reading] * intensity[reading]
                sums[apex] += intensity[reading]
                is_taken[reading] = True
            reading += 1
    count = 0
    for apex in range(len(mz)):
        if sums[apex] > 0:
            moments[count] = moments[apex] / sums[apex]
            sums[count] = sums[apex]
            count += 1
    return moments[:count], sums[:count]

"""A run's MS1 scans as flat arrays of centroids, apart for each FAIMS voltage."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.spectrum import Scan

MOBILITY_REACH = 0.025
"""About the half-width of an ion's peak, as a fraction of its mobility."""
_MZ_REACH, _FEWEST_READINGS, _MOST_PEAKS = 20e-6, 3, 20_000


class Ms1(NamedTuple):
    seconds: Floats
    """Ascending."""
    offsets: Ints
    mz: Floats
    """Ascending within each scan."""
    intensity: Floats
    mobility: Floats
    """By peak, or empty."""


Ms1ByVoltage = dict[float, Ms1]
"""Under 0 without FAIMS."""


def collect_ms1(scans: Iterable[Scan]) -> Ms1ByVoltage:
    """The scans are centroided, or readings with their mobility."""
    found: defaultdict[float, list[tuple[float, Floats]]] = defaultdict(list)
    usable = (s for s in scans if math.isfinite(s.spectrum.seconds) and s.spectrum.charges != (-1,))
    for (seconds, voltage), parts in groupby(usable, _moment):
        found[voltage].append((seconds, _peaks(list(parts))))
    return {voltage: _packed(each) for voltage, each in found.items()}


def _moment(scan: Scan) -> tuple[float, float]:
    """Some converters write each scan of a mobility ramp apart, all with one time."""
    voltage = scan.spectrum.faims_cv
    return scan.spectrum.seconds, 0.0 if math.isnan(voltage) else voltage


def _peaks(parts: list[Scan]) -> Floats:
    """Rows of m/z and intensity, and of mobility if there is one."""
    columns = [[each.spectrum.mz for each in parts], [each.spectrum.intensity for each in parts]]
    if parts[0].mobility is not None:
        columns.append([each.mobility for each in parts if each.mobility is not None])
    elif len(parts) > 1 and math.isfinite(parts[0].spectrum.ion_mobility):
        columns.append([np.full(len(s.mz), s.ion_mobility) for _, s, *_ in parts])
    with np.errstate(all="ignore"):
        peaks = np.array([np.concatenate(each) for each in columns], np.float32)
    if not (is_sound := np.isfinite(peaks).all(axis=0) & (peaks[1] > 0)).all():
        peaks = peaks[:, is_sound]
    if np.any(peaks[0, 1:] < peaks[0, :-1]):
        peaks = peaks[:, np.argsort(peaks[0])]
    if len(peaks) == 2:
        return peaks
    peaks = _clusters(np.ascontiguousarray(peaks), np.argsort(-peaks[1], kind="stable"))
    peaks = peaks[:, np.argsort(-peaks[1], kind="stable")[:_MOST_PEAKS]]
    return peaks[:, np.argsort(peaks[0], kind="stable")]


def _packed(scans: list[tuple[float, Floats]]) -> Ms1:
    scans.sort(key=lambda scan: scan[0])
    rows = min(len(peaks) for _, peaks in scans)
    mz, intensity, *mobility = np.concatenate([peaks[:rows] for _, peaks in scans], axis=1)
    return Ms1(
        np.array([seconds for seconds, _ in scans]),
        offsets_of([peaks.shape[1] for _, peaks in scans]),
        *map(np.ascontiguousarray, (mz, intensity, mobility[0] if mobility else mz[:0])),
    )


@kernel
def _clusters(readings: Floats, strongest_first: Ints) -> Floats:
    """Each reading that is still free takes the free ones around it in m/z and mobility."""
    size, count = readings.shape[1], 0
    peaks, is_taken = np.empty((3, size), np.float32), np.zeros(size, np.bool_)
    for apex in strongest_first:
        if is_taken[apex]:
            continue
        mz, mobility, at = readings[0, apex], readings[2, apex], apex
        while at and readings[0, at - 1] >= mz * (1 - _MZ_REACH):
            at -= 1
        total, mz_moment, mobility_moment, members = 0.0, 0.0, 0.0, 0
        while at < size and readings[0, at] <= mz * (1 + _MZ_REACH):
            if not is_taken[at] and abs(readings[2, at] - mobility) <= MOBILITY_REACH * mobility:
                height = np.float64(readings[1, at])
                total, members, is_taken[at] = total + height, members + 1, True
                mz_moment += height * readings[0, at]
                mobility_moment += height * readings[2, at]
            at += 1
        if members >= _FEWEST_READINGS:
            peaks[0, count], peaks[1, count] = mz_moment / total, total
            peaks[2, count] = mobility_moment / total
            count += 1
    return peaks[:, :count]

"""A run's MS1 scans as flat arrays of centroids, apart for each FAIMS voltage."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.scan_cycles import PeakList, as_survey_scans
from simtandem_adapter.runtime.arrays import Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.runtime.sorting import highest_first
from simtandem_adapter.spectra.spectrum import Scan

MOBILITY_REACH = 0.025
"""About the half-width of an ion's peak, as a fraction of its mobility."""
_MZ_REACH = 20e-6
_FEWEST_READINGS = 3
_MOST_PEAKS = 20_000
# The rows of one scan's peaks. The last is there only with ion mobility.
_MZ, _INTENSITY, _MOBILITY = range(3)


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


class Ms1Collector:
    """Takes a run's MS1 scans in the file's order: centroids, or readings with their mobility."""

    def __init__(self) -> None:
        self._by_voltage: defaultdict[float, list[PeakList]] = defaultdict(list)
        self._ramp: list[Scan] = []
        """Some converters write each scan of a mobility ramp apart, all with one time."""

    def add(self, scan: Scan) -> None:
        is_negative_mode = scan.spectrum.charges == (-1,)
        if is_negative_mode or not math.isfinite(scan.spectrum.seconds):
            return
        if self._ramp and not _are_of_one_ramp(self._ramp[0], scan):
            self._end_ramp()
        self._ramp.append(scan)

    def finish(self) -> Ms1ByVoltage:
        """Hands the scans over, and holds none of them afterwards."""
        if self._ramp:
            self._end_ramp()
        voltages = list(self._by_voltage)
        return {voltage: _packed(self._by_voltage.pop(voltage)) for voltage in voltages}

    def _end_ramp(self) -> None:
        seconds, voltage = _time_and_voltage(self._ramp[0])
        peak_list = PeakList(seconds, self._ramp[0].window, _peaks(self._ramp))
        self._by_voltage[voltage].append(peak_list)
        self._ramp = []


def collect_ms1(scans: Iterable[Scan]) -> Ms1ByVoltage:
    collector = Ms1Collector()
    for scan in scans:
        collector.add(scan)
    return collector.finish()


def _are_of_one_ramp(first: Scan, second: Scan) -> bool:
    return _time_and_voltage(first) == _time_and_voltage(second) and first.window == second.window


def _time_and_voltage(scan: Scan) -> tuple[float, float]:
    voltage = scan.spectrum.faims_cv
    return scan.spectrum.seconds, 0.0 if math.isnan(voltage) else voltage


def _peaks(ramp: list[Scan]) -> Floats:
    """The centroids of the scans that share one time, in the order of their m/z."""
    readings = _readings(ramp)
    is_sound = np.isfinite(readings).all(axis=0) & (readings[_INTENSITY] > 0)
    if not is_sound.all():
        readings = readings[:, is_sound]
    if np.any(readings[_MZ, 1:] < readings[_MZ, :-1]):
        readings = readings.take(np.argsort(readings[_MZ]), axis=1)
    has_mobility = len(readings) > _MOBILITY
    if not has_mobility:
        return readings
    readings = np.ascontiguousarray(readings)
    peaks = _clusters(readings, highest_first(readings[_INTENSITY]))
    peaks = peaks[:, highest_first(peaks[_INTENSITY])[:_MOST_PEAKS]]
    return peaks[:, np.argsort(peaks[_MZ], kind="stable")]


def _readings(ramp: list[Scan]) -> Floats:
    spectra = [scan.spectrum for scan in ramp]
    rows = [[spectrum.mz for spectrum in spectra], [spectrum.intensity for spectrum in spectra]]
    if ramp[0].mobility is not None:
        rows.append([scan.mobility for scan in ramp if scan.mobility is not None])
    elif len(ramp) > 1 and math.isfinite(spectra[0].ion_mobility):
        rows.append([np.full(len(spectrum.mz), spectrum.ion_mobility) for spectrum in spectra])
    with np.errstate(all="ignore"):
        return np.array([np.concatenate(parts) for parts in rows], np.float32)


def _packed(scans: list[PeakList]) -> Ms1:
    scans = as_survey_scans(scans)

    def joined(row: int) -> Floats:
        return np.concatenate([scan.peaks[row] for scan in scans])

    has_mobility = all(len(scan.peaks) > _MOBILITY for scan in scans)
    return Ms1(
        seconds=np.array([scan.seconds for scan in scans]),
        offsets=offsets_of([scan.peaks.shape[1] for scan in scans]),
        mz=joined(_MZ),
        intensity=joined(_INTENSITY),
        mobility=joined(_MOBILITY) if has_mobility else np.zeros(0, np.float32),
    )


@kernel
def _clusters(readings: Floats, strongest_first: Ints) -> Floats:
    """Each reading that is still free takes the free ones around it in m/z and mobility.

    The readings are in the order of their m/z.
    """
    size = readings.shape[1]
    peaks = np.empty((3, size), np.float32)
    is_taken = np.zeros(size, np.bool_)
    count = 0
    for apex in strongest_first:
        if is_taken[apex]:
            continue
        mz = readings[_MZ, apex]
        mobility = readings[_MOBILITY, apex]
        reading = apex
        while reading and readings[_MZ, reading - 1] >= mz * (1 - _MZ_REACH):
            reading -= 1
        total = 0.0
        mz_moment = 0.0
        mobility_moment = 0.0
        members = 0
        while reading < size and readings[_MZ, reading] <= mz * (1 + _MZ_REACH):
            is_near = abs(readings[_MOBILITY, reading] - mobility) <= MOBILITY_REACH * mobility
            if is_near and not is_taken[reading]:
                is_taken[reading] = True
                intensity = np.float64(readings[_INTENSITY, reading])
                total += intensity
                mz_moment += intensity * readings[_MZ, reading]
                mobility_moment += intensity * readings[_MOBILITY, reading]
                members += 1
            reading += 1
        if members >= _FEWEST_READINGS:
            peaks[_MZ, count] = mz_moment / total
            peaks[_INTENSITY, count] = total
            peaks[_MOBILITY, count] = mobility_moment / total
            count += 1
    return peaks[:, :count]

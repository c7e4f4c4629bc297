"""The peaks of the ions that a run has identified, and what they say of the instrument."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.traces import PEAK, Targets, Tracing, find_peaks
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, sample_by
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.calibration import Drift, fit_drift

WIDEST_TOLERANCE = 60.0
"""In ppm. Beyond it, isotopes of other ions fill every trace."""
_WIDTH_IN_SIGMAS, _SMOOTHING = 2.355, 0.6
_SAMPLED, _FEWEST = 2500, 5


class Ions(NamedTuple):
    """What is quantified: a peptidoform in one channel, at one charge and FAIMS voltage."""

    peptidoform: Ints
    """Its charges and channels elute together."""
    mz: Floats
    charge: Ints
    voltage: Floats


class Sightings(NamedTuple):
    """Each ion's best PSM in one run, the best first."""

    ion: Ints
    seconds: Floats
    error_ppm: Floats
    """As measured. NaN without a measured precursor."""
    mobility: Floats


@dataclass(frozen=True)
class Instrument:
    drift: Drift
    accuracy: float
    """The spread of a peak's mass error in ppm, once calibrated."""
    tolerance: float
    width: float
    """Of a usual elution peak at half height, in seconds."""
    cycle: float
    """The seconds between two MS1 scans."""

    def tracing(self, was_fragmented: bool) -> Tracing:
        sigma = max(_SMOOTHING * self.width / _WIDTH_IN_SIGMAS / self.cycle, 0.6)
        weights = np.exp(-0.5 * (np.arange(round(2.5 * sigma) + 1) / sigma) ** 2)
        margin = 2 * self.width + 2 * self.cycle
        return Tracing(1e-6 * self.tolerance, margin, weights, was_fragmented)


class Traced(NamedTuple):
    ion: Ints
    peaks: Records
    instrument: Instrument


def trace_identified(ms1: Ms1ByVoltage, ions: Ions, seen: Sightings) -> Traced | None:
    """None if the precursors are too coarse to be traced."""
    if (instrument := _first_guess(ms1, ions, seen)).tolerance > WIDEST_TOLERANCE:
        return None

    def traced(rows: Ints) -> Records:
        reach = np.full(len(rows), 2 * instrument.width)
        where = seen.ion[rows], seen.seconds[rows], reach, seen.mobility[rows]
        return trace(ms1, ions, instrument, True, *where)

    every = np.arange(len(seen.ion))
    sample = sample_by(seen.seconds, every, _SAMPLED)
    for _ in range(2):
        where = seen.seconds[sample], ions.mz[seen.ion[sample]]
        instrument = _refined(instrument, traced(sample), *where)
    peaks = traced(every)
    is_kept = (peaks["area"] > 0) & (peaks["scans"] > 0)
    is_kept[is_kept] = first_claims(ions, seen.ion[is_kept], peaks[is_kept], instrument)
    return Traced(seen.ion[is_kept], peaks[is_kept], instrument)


def trace(
    ms1: Ms1ByVoltage,
    ions: Ions,
    instrument: Instrument,
    was_fragmented: bool,
    ion: Ints,
    seconds: Floats,
    reach: Floats,
    mobility: Floats,
) -> Records:
    peaks, in_time = np.zeros(len(ion), PEAK), np.argsort(seconds, kind="stable")
    mz = ions.mz[ion] * (1 + 1e-6 * instrument.drift.at(seconds, ions.mz[ion]))
    columns = mz, ions.charge[ion], seconds, reach, mobility
    for voltage, scans in ms1.items():
        rows = in_time[ions.voltage[ion[in_time]] == voltage]
        found = np.zeros(len(rows), PEAK)
        targets = Targets._make(each[rows].astype(float) for each in columns)
        find_peaks(scans, targets, instrument.tracing(was_fragmented), found)
        peaks[rows] = found
    return peaks


def first_claims(ions: Ions, ion: Ints, peaks: Records, instrument: Instrument) -> Bools:
    """One peak belongs to one peptide: of the ions that found the same, the first keeps it."""
    order = np.lexsort((ions.mz[ion], ions.charge[ion], ions.voltage[ion]))
    mz, apex, mobility = ions.mz[ion[order]], peaks["apex"][order], peaks["mobility"][order]
    series = (ions.charge[ion] + 1j * ions.voltage[ion])[order]
    is_first, left = np.ones(len(ion), np.bool_), np.arange(len(ion))
    for distance in range(1, len(ion)):
        left = left[left + distance < len(ion)]
        left = left[np.abs(mz[left + distance] / mz[left] - 1) <= 1e-6 * instrument.tolerance]
        if not len(left):
            break
        right = left + distance
        is_same = series[left] == series[right]
        is_same &= ~(np.abs(mobility[left] - mobility[right]) > 0.01)
        is_same &= np.abs(apex[left] - apex[right]) <= instrument.width / 4
        is_first[np.maximum(order[left], order[right])[is_same]] = False
    return is_first


def _first_guess(ms1: Ms1ByVoltage, ions: Ions, seen: Sightings) -> Instrument:
    drift, accuracy = Drift.constant(0), 5.0
    if (has_error := np.isfinite(seen.error_ppm)).sum() >= _FEWEST:
        columns = seen.seconds, seen.error_ppm, ions.mz[seen.ion]
        drift, left = fit_drift(*(each[has_error] for each in columns))
        accuracy = spread_of(left)
    # The scans follow each other faster where nothing elutes.
    times = max((each.seconds for each in ms1.values()), key=len)
    gaps = np.diff(times)[np.searchsorted(times, seen.seconds).clip(1, len(times) - 1) - 1]
    cycle = max(float(np.median(gaps)), 0.01)
    return Instrument(drift, accuracy, max(4 * accuracy, 12.0), max(6 * cycle, 10.0), cycle)


def _refined(instrument: Instrument, peaks: Records, seconds: Floats, mz: Floats) -> Instrument:
    if (is_clear := (peaks["scans"] >= 2) & (peaks["pattern_fit"] > 0.9)).sum() < _FEWEST:
        return instrument
    peaks, seconds, mz = peaks[is_clear], seconds[is_clear], mz[is_clear]
    drift, left = fit_drift(peaks["apex"], peaks["error"] + instrument.drift.at(seconds, mz), mz)
    accuracy = max(spread_of(left), 0.2)
    tolerance = np.clip(4 * np.hypot(accuracy, np.median(peaks["scatter"])), 6, WIDEST_TOLERANCE)
    # Smoothing has widened the peaks.
    width = max(np.median(peaks["width"]) ** 2 - (_SMOOTHING * instrument.width) ** 2, 0) ** 0.5
    width = max(width, 0.7 * np.median(peaks["width"]), instrument.cycle)
    return replace(
        instrument, drift=drift, accuracy=accuracy, tolerance=float(tolerance), width=float(width)
    )

"""The peaks of the ions that a run has identified, and what they say of the instrument."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.ions import Ions, IonTable
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.traces import PEAK, Targets, Tracing, find_peaks
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, sample_by
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.calibration import Drift, fit_drift

WIDEST_TOLERANCE = 60.0
"""In ppm. Beyond it, isotopes of other ions fill every trace."""
_WIDTH_IN_SIGMAS = 2.355
_SMOOTHING = 0.6
"""The width of the smoothing kernel, as a share of a usual peak's."""
_SAMPLED_IONS = 2500
_FEWEST_IONS = 5
_SAME_MOBILITY = 0.01


class Observations(NamedTuple):
    """Each ion's best PSM in one run, the best first."""

    ion: Ints
    seconds: Floats
    error_ppm: Floats
    """As measured. NaN without a measured precursor."""
    mobility: Floats
    pep: Floats


class Sought(NamedTuple):
    """Ions to trace, and where."""

    ion: Ints
    seconds: Floats
    reach: Floats
    """How far from that time the apex may lie."""
    mobility: Floats


@dataclass(frozen=True)
class Instrument:
    """How one run shows an ion."""

    drift: Drift
    accuracy: float
    """The spread of a peak's mass error in ppm, once calibrated."""
    tolerance: float
    """In ppm."""
    width: float
    """Of a usual elution peak at half height, in seconds."""
    cycle: float
    """The seconds between two MS1 scans."""

    def tracing(self, was_fragmented: bool) -> Tracing:
        sigma_in_scans = max(_SMOOTHING * self.width / _WIDTH_IN_SIGMAS / self.cycle, 0.6)
        distances = np.arange(round(2.5 * sigma_in_scans) + 1)
        weights = np.exp(-0.5 * (distances / sigma_in_scans) ** 2)
        margin = 2 * self.width + 2 * self.cycle
        return Tracing(1e-6 * self.tolerance, margin, weights, was_fragmented)


class TracedIons(NamedTuple):
    ion: Ints
    peaks: Records
    pep: Floats
    """Of each ion's best PSM."""
    instrument: Instrument

    def take(self, rows: Ints | Bools) -> "TracedIons":
        return TracedIons(self.ion[rows], self.peaks[rows], self.pep[rows], self.instrument)


def trace_identified(
    ms1: Ms1ByVoltage, table: IonTable, observations: Observations
) -> TracedIons | None:
    """Learn the instrument from a sample of the ions, and then trace them all.

    Returns None if the precursors are too coarse to be traced.
    """
    ions = table.in_channels
    instrument = _first_guess(ms1, ions, observations)
    if instrument.tolerance > WIDEST_TOLERANCE:
        return None
    all_rows = np.arange(len(observations.ion))
    sample = sample_by(observations.seconds, all_rows, _SAMPLED_IONS)
    for _ in range(2):
        sought = _around(observations, sample, instrument)
        peaks = trace(ms1, ions, sought, instrument, was_fragmented=True)
        instrument = _refined(instrument, peaks, sought.seconds, ions.mz[sought.ion])

    sought = _around(observations, all_rows, instrument)
    peaks = trace(ms1, ions, sought, instrument, was_fragmented=True)
    found = TracedIons(sought.ion, peaks, observations.pep, instrument).take(was_found(peaks))
    # Whether site isomers really share a peak is settled later, by all runs.
    isomer_set = table.isomer_set[ions.peptidoform[found.ion]]
    return found.take(first_claims(ions, found.ion, found.peaks, instrument, isomer_set))


def trace(
    ms1: Ms1ByVoltage, ions: Ions, sought: Sought, instrument: Instrument, was_fragmented: bool
) -> Records:
    """The elution peak of each sought ion, as a row of PEAK."""
    exact_mz = ions.mz[sought.ion]
    measured_mz = exact_mz * (1 + 1e-6 * instrument.drift.at(sought.seconds, exact_mz))
    columns = (measured_mz, ions.charge[sought.ion], sought.seconds, sought.reach, sought.mobility)
    in_time = np.argsort(sought.seconds, kind="stable")
    peaks = np.zeros(len(sought.ion), PEAK)
    for voltage, scans in ms1.items():
        rows = in_time[ions.voltage[sought.ion[in_time]] == voltage]
        targets = Targets._make(column[rows].astype(float) for column in columns)
        found = np.zeros(len(rows), PEAK)
        find_peaks(scans, targets, instrument.tracing(was_fragmented), found)
        peaks[rows] = found
    return peaks


def was_found(peaks: Records) -> Bools:
    """A peak counts if at least one scan shows both of its main isotopes."""
    return (peaks["area"] > 0) & (peaks["scans"] > 0)


def first_claims(
    ions: Ions, ion: Ints, peaks: Records, instrument: Instrument, may_share: Ints | None = None
) -> Bools:
    """One peak belongs to one peptide: of the ions that found the same, the first keeps it.

    Ions with the same number in `may_share` do not compete.
    """
    order = np.lexsort((ions.mz[ion], ions.charge[ion], ions.voltage[ion]))
    mz = ions.mz[ion[order]]
    charge = ions.charge[ion[order]]
    voltage = ions.voltage[ion[order]]
    apex = peaks["apex"][order]
    mobility = peaks["mobility"][order]
    is_first = np.ones(len(ion), np.bool_)
    # Each ion meets its next neighbour in m/z, then the one after, as long as any is that close.
    left = np.arange(len(ion))
    for distance in range(1, len(ion)):
        left = left[left + distance < len(ion)]
        left = left[np.abs(mz[left + distance] / mz[left] - 1) <= 1e-6 * instrument.tolerance]
        if not len(left):
            break
        right = left + distance
        is_same_peak = (charge[left] == charge[right]) & (voltage[left] == voltage[right])
        is_same_peak &= ~(np.abs(mobility[left] - mobility[right]) > _SAME_MOBILITY)  # Or NaN.
        is_same_peak &= np.abs(apex[left] - apex[right]) <= instrument.width / 4
        if may_share is not None:
            is_same_peak &= may_share[order[left]] != may_share[order[right]]
        later_claim = np.maximum(order[left], order[right])
        is_first[later_claim[is_same_peak]] = False
    return is_first


def _around(observations: Observations, rows: Ints, instrument: Instrument) -> Sought:
    reach = np.full(len(rows), 2 * instrument.width)
    return Sought(
        observations.ion[rows], observations.seconds[rows], reach, observations.mobility[rows]
    )


def _first_guess(ms1: Ms1ByVoltage, ions: Ions, observations: Observations) -> Instrument:
    """From the precursors of the PSMs, before any peak is traced."""
    drift = Drift.constant(0)
    accuracy = 5.0
    has_error = np.isfinite(observations.error_ppm)
    if has_error.sum() >= _FEWEST_IONS:
        mz = ions.mz[observations.ion[has_error]]
        errors = observations.error_ppm[has_error]
        drift, residuals = fit_drift(observations.seconds[has_error], errors, mz)
        accuracy = spread_of(residuals)
    cycle = _cycle_seconds(ms1, observations.seconds)
    return Instrument(
        drift, accuracy, tolerance=max(4 * accuracy, 12.0), width=max(6 * cycle, 10.0), cycle=cycle
    )


def _cycle_seconds(ms1: Ms1ByVoltage, psm_seconds: Floats) -> float:
    """Measured where the PSMs are, since MS1 scans come faster where nothing elutes."""
    scan_seconds = max((scans.seconds for scans in ms1.values()), key=len)
    next_scan = np.searchsorted(scan_seconds, psm_seconds).clip(1, len(scan_seconds) - 1)
    gaps = np.diff(scan_seconds)[next_scan - 1]
    return max(float(np.median(gaps)), 0.01)


def _refined(instrument: Instrument, peaks: Records, seconds: Floats, mz: Floats) -> Instrument:
    """The instrument as the clear ones among these peaks show it."""
    is_clear = (peaks["scans"] >= 2) & (peaks["pattern_fit"] > 0.9)
    if is_clear.sum() < _FEWEST_IONS:
        return instrument
    peaks = peaks[is_clear]
    errors = peaks["error"] + instrument.drift.at(seconds[is_clear], mz[is_clear])
    drift, residuals = fit_drift(peaks["apex"], errors, mz[is_clear])
    accuracy = max(spread_of(residuals), 0.2)
    tolerance = np.clip(4 * np.hypot(accuracy, np.median(peaks["scatter"])), 6, WIDEST_TOLERANCE)
    smoothed_width = np.median(peaks["width"])
    true_width = max(smoothed_width**2 - (_SMOOTHING * instrument.width) ** 2, 0) ** 0.5
    width = max(true_width, 0.7 * smoothed_width, instrument.cycle)
    return Instrument(drift, accuracy, float(tolerance), float(width), instrument.cycle)

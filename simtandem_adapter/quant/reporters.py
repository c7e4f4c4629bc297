"""Reporter ions: where they are in a run's spectra, how high, and how pure their precursors."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP
from simtandem_adapter.quant.kits import Tag
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, offsets_of, owners_of
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.calibration import fit_drift
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

_N_TO_C = 0.00632
_C_TO_D = 0.00292
_RESOLVED = 0.02
_UNRESOLVED = 0.4
"""How far a reporter may lie from its nominal channel, by the analyser."""
_FEWEST_PAIRS = 0.1
_FEWEST_DEUTERATED_PAIRS = 0.25
_SAME_WINDOW = 0.02
_PURITY_PPM = 20.0
_USUAL_HALF_WINDOW = 1.0
_PRESENT = 0.1
_IMPURITY = 0.1
_RECENT_SPECTRA = 60


class Precursors(NamedTuple):
    """Of the PSMs to quantify."""

    rows: Mapping[str, list[int]]
    """By native id."""
    mz: Floats
    """Monoisotopic, as measured."""
    charge: Ints
    seconds: Floats


class Reporters(NamedTuple):
    """By PSM and channel, with 0 for no peak."""

    fine: Floats
    nominal: Floats
    deuterated: Floats
    """By the channels of the tag with its deuterated reagents."""
    has_deuterium: bool
    is_split: bool
    """Whether spectra hold the N and the C reporter of one mass."""
    purity: Floats
    """The peptide's share of what MS1 shows in the isolation window. NaN without an MS1 scan."""
    level: int


class ReporterCollector:
    """Takes a run's scans in any order. Where it has MS3 scans, only those count."""

    def __init__(self, tag: Tag, precursors: Precursors) -> None:
        self._tag = tag
        self._precursors = precursors
        self._range = tag.mz[0] - 0.5, tag.mz[-1] + 0.5
        self._peaks: dict[int, dict[int, Floats]] = {2: {}, 3: {}}
        self._purity = np.full(len(precursors.mz), np.nan)
        self._recent: list[tuple[float, str]] = []

    def wants(self, scan: Spectrum | Scan) -> bool:
        """Whether it belongs to a PSM. Call this once for every scan, in the order of the file."""
        if isinstance(scan, Spectrum):
            middle = sum(scan.isolation) / 2
            if math.isnan(middle):
                middle = scan.precursor_mz or 0
            self._recent = [(middle, scan.native_id), *self._recent[:_RECENT_SPECTRA]]
        return bool(self._rows(scan))

    def add(self, scan: Spectrum | Scan, centroids: Spectrum) -> None:
        low, high = self._range
        is_near = (low < centroids.mz) & (centroids.mz < high)
        is_near &= (centroids.intensity > 0) & np.isfinite(centroids.intensity)
        peaks = np.array([centroids.mz[is_near], centroids.intensity[is_near]], float)
        level = 2 if isinstance(scan, Spectrum) else 3
        for row in self._rows(scan):
            self._peaks[level][row] = peaks
            if isinstance(scan, Spectrum) and scan.survey:
                self._purity[row] = purity(
                    scan, self._precursors.mz[row], self._precursors.charge[row]
                )

    def reporters(self) -> Reporters:
        # MS3 scans may serve another end, such as a neutral loss, and then have no reporters.
        with_reporters = sum(peaks.shape[1] > 1 for peaks in self._peaks[3].values())
        level = 3 if 2 * with_reporters > len(self._peaks[3]) else 2
        no_peaks = np.zeros((2, 0))
        by_psm = [self._peaks[level].get(row, no_peaks) for row in range(len(self._purity))]
        mz, intensity = np.concatenate([no_peaks, *by_psm], axis=1)
        peaks = Peaks(offsets_of([of_psm.shape[1] for of_psm in by_psm]), mz, intensity)
        return _extract(peaks, self._precursors.seconds, self._tag, self._purity, level)

    def _rows(self, scan: Spectrum | Scan) -> list[int]:
        native_id = scan.native_id if isinstance(scan, Spectrum) else self._parent_of(scan)
        return self._precursors.rows.get(native_id, [])

    def _parent_of(self, ms3: Scan) -> str:
        """A converter may name the MS1 scan as the parent, or none. Then the window tells."""
        has_window = not math.isnan(ms3.parent_mz)
        if ms3.parent and (ms3.parent in self._precursors.rows or not has_window):
            return ms3.parent
        for middle, native_id in self._recent:
            if not has_window or abs(middle - ms3.parent_mz) <= _SAME_WINDOW:
                return native_id
        return ""


def purity(spectrum: Spectrum, mz: float, charge: int) -> float:
    """The share of this ion's isotopes in what the MS1 scan shows in the isolation window."""
    survey_mz, heights = spectrum.survey or (np.zeros(0), np.zeros(0))
    low, high = spectrum.isolation
    if not low < high:
        middle = float(spectrum.precursor_mz or mz)
        low = middle - _USUAL_HALF_WINDOW
        high = middle + _USUAL_HALF_WINDOW
    inside = slice(*np.searchsorted(survey_mz, (low, high)))
    total = float(heights[inside].sum())
    if not total:
        return math.nan
    steps = (survey_mz[inside] - mz) * charge / ISOTOPE_STEP
    gaps = np.abs(steps - steps.round()) * ISOTOPE_STEP / charge
    is_isotope = (gaps <= 1e-6 * _PURITY_PPM * mz) & (steps > -1.5)
    return float(heights[inside][is_isotope].sum()) / total


def _extract(peaks: Peaks, seconds: Floats, tag: Tag, purity: Floats, level: int) -> Reporters:
    heights, errors = _strongest(peaks, tag.nominal_mz, _UNRESOLVED)
    errors_of_highest = errors[np.arange(len(errors)), heights.argmax(axis=1)][heights.any(axis=1)]
    spectra = len(errors_of_highest)
    offset = np.median(errors_of_highest) if spectra else None
    full_tag = tag.with_deuterium
    if offset is None or spread_of(errors_of_highest - offset) > _RESOLVED / 2:
        fine: Floats = np.zeros((len(heights), len(tag.channels)))
        deuterated: Floats = np.zeros((len(heights), len(full_tag.channels)))
        return Reporters(fine, heights, deuterated, False, False, purity, level)

    peaks = peaks._replace(mz=peaks.mz - offset)
    calibrated = _calibrated(peaks, seconds, tag, _N_TO_C)
    fine, _ = _strongest(calibrated, tag.mz, 0.48 * _N_TO_C)
    nominal, _ = _strongest(calibrated, tag.nominal_mz, _RESOLVED)
    is_split = _spectra_with_twins(fine, tag, _N_TO_C, _IMPURITY / 10) > _FEWEST_PAIRS * spectra
    deuterated = fine
    has_deuterium = False
    if full_tag != tag:
        calibrated = _calibrated(peaks, seconds, full_tag, _C_TO_D)
        deuterated, _ = _strongest(calibrated, full_tag.mz, 0.48 * _C_TO_D)
        pairs = _spectra_with_twins(deuterated, full_tag, _C_TO_D, _IMPURITY)
        has_deuterium = pairs > _FEWEST_DEUTERATED_PAIRS * spectra
    return Reporters(fine, nominal, deuterated, has_deuterium, is_split, purity, level)


def _spectra_with_twins(heights: Floats, tag: Tag, gap: float, least_ratio: float) -> int:
    """How many hold both reporters that are about `gap` apart, for the pair where most do."""
    lighter = np.flatnonzero(np.diff(tag.mz) < 1.5 * gap)
    weaker = np.minimum(heights[:, lighter], heights[:, lighter + 1])
    stronger = np.maximum(heights[:, lighter], heights[:, lighter + 1])
    return int(np.sum(weaker > least_ratio * stronger, axis=0).max(initial=0))


def _calibrated(peaks: Peaks, seconds: Floats, tag: Tag, gap: float) -> Peaks:
    """First by the offset at which most intensity falls on reporters, then over time.

    `gap` is that between the closest two reporters.
    """

    def caught_at(offset: float) -> float:
        heights, _ = _strongest(peaks._replace(mz=peaks.mz - offset), tag.mz, gap / 4)
        return np.sqrt(heights).sum()

    best_offset = max(np.arange(-20, 21) * _N_TO_C / 16, key=caught_at)
    peaks = peaks._replace(mz=peaks.mz - best_offset)
    heights, errors = _strongest(peaks, tag.mz, gap / 2)
    has_reporters = np.any(heights, axis=1)
    if np.sum(has_reporters) < 2:
        return peaks
    mean_errors = np.average(errors[has_reporters], axis=1, weights=heights[has_reporters])
    drift, _ = fit_drift(seconds[has_reporters], mean_errors)
    return peaks._replace(mz=peaks.mz - drift.at(seconds)[owners_of(peaks.offsets)])


def _strongest(peaks: Peaks, centres: Floats, reach: float) -> tuple[Floats, Floats]:
    """By spectrum and centre: the height of the strongest peak within reach, and its error."""
    nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, peaks.mz)
    error = peaks.mz - centres[nearest]
    rows = np.flatnonzero(np.abs(error) <= reach)
    cells = owners_of(peaks.offsets)[rows], nearest[rows]
    heights, errors = np.zeros((2, len(peaks.offsets) - 1, len(centres)))
    np.maximum.at(heights, cells, peaks.intensity[rows])
    is_top = heights[cells] == peaks.intensity[rows]
    errors[cells[0][is_top], cells[1][is_top]] = error[rows][is_top]
    return heights, errors


def channels_with_signal(heights: Floats) -> Bools:
    """Those that have a peak in a fair share of the spectra with reporters."""
    with_reporters = max(int(heights.any(axis=1).sum()), 1)
    return np.sum(heights > 0, axis=0) >= _PRESENT * with_reporters


def channels_in_use(heights: Floats, mz: Floats) -> Bools:
    """An empty channel has no peaks, or only the isotopes of a reporter one 13C away."""
    heights = heights[heights.any(axis=1)]
    if not len(heights):
        return np.zeros(len(mz), np.bool_)
    share = np.mean(heights / heights.sum(axis=1, keepdims=True), axis=0)
    reach = min(np.diff(mz).min(initial=1) / 2, _RESOLVED)
    are_neighbours = np.abs(np.abs(mz[:, None] - mz) - ISOTOPE_STEP) < reach
    is_present = channels_with_signal(heights)
    is_above_leaks = share >= _IMPURITY * (are_neighbours @ share)
    is_above_noise = share >= _IMPURITY / 5 * np.median(share[is_present])
    return is_present & is_above_leaks & is_above_noise

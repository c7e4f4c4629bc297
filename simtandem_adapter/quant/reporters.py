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
_RESOLVED = 0.02
_UNRESOLVED = 0.4
"""How far a reporter may lie from its nominal channel, by the analyser."""
_FEWEST_PAIRS = 0.1
_SAME_WINDOW = 0.02
_PURITY_PPM = 20.0
_USUAL_HALF_WINDOW = 1.0
_PRESENT = 0.1
_IMPURITY = 0.1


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
    is_split: bool
    """Whether spectra hold the N and the C reporter of one mass."""
    tolerance: float
    """Of the nominal channels."""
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

    def wants(self, each: Spectrum | Scan) -> bool:
        """Call this once for every scan, in the file's order."""
        if isinstance(each, Spectrum):
            middle = sum(each.isolation) / 2
            middle = each.precursor_mz or 0 if math.isnan(middle) else middle
            self._recent = [(middle, each.native_id), *self._recent[:60]]
        return bool(self._rows(each))

    def add(self, each: Spectrum | Scan, centroids: Spectrum) -> None:
        is_near = (self._range[0] < centroids.mz) & (centroids.mz < self._range[1])
        is_near &= (centroids.intensity > 0) & np.isfinite(centroids.intensity)
        found = np.array([centroids.mz[is_near], centroids.intensity[is_near]], float)
        for row in self._rows(each):
            self._peaks[2 if isinstance(each, Spectrum) else 3][row] = found
            if isinstance(each, Spectrum) and each.survey:
                ion = self._precursors.mz[row], self._precursors.charge[row]
                self._purity[row] = purity(each, *ion)

    def reporters(self) -> Reporters:
        # MS3 scans may serve another end, such as a neutral loss, and then have no reporters.
        with_reporters = sum(each.shape[1] > 1 for each in self._peaks[3].values())
        level = 3 if 2 * with_reporters > len(self._peaks[3]) else 2
        found = [self._peaks[level].get(row, np.zeros((2, 0))) for row in range(len(self._purity))]
        sizes = offsets_of([each.shape[1] for each in found])
        peaks = Peaks(sizes, *np.concatenate([np.zeros((2, 0)), *found], axis=1))
        return Reporters(*_extract(peaks, self._precursors.seconds, self._tag), self._purity, level)

    def _rows(self, each: Spectrum | Scan) -> list[int]:
        if isinstance(each, Spectrum):
            return self._precursors.rows.get(each.native_id, [])
        # A converter may name the MS1 scan as the parent, or none.
        near = (name for mz, name in self._recent if not abs(mz - each.parent_mz) > _SAME_WINDOW)
        is_named = each.parent and (
            math.isnan(each.parent_mz) or each.parent in self._precursors.rows
        )
        return self._precursors.rows.get(each.parent if is_named else next(near, ""), [])


def purity(spectrum: Spectrum, mz: float, charge: int) -> float:
    at, heights = spectrum.survey or (np.zeros(0), np.zeros(0))
    low, high = spectrum.isolation
    if not low < high:
        low, high = (float(spectrum.precursor_mz or mz) + s * _USUAL_HALF_WINDOW for s in (-1, 1))
    inside = slice(*np.searchsorted(at, (low, high)))
    steps = (at[inside] - mz) * charge / ISOTOPE_STEP
    is_own = np.abs(steps - steps.round()) * ISOTOPE_STEP / charge <= 1e-6 * _PURITY_PPM * mz
    total = float(heights[inside].sum())
    return float(heights[inside][is_own & (steps > -1.5)].sum()) / total if total else math.nan


def _extract(peaks: Peaks, seconds: Floats, tag: Tag) -> tuple[Floats, Floats, bool, float]:
    heights, errors = _strongest(peaks, tag.nominal_mz, _UNRESOLVED)
    leading = errors[np.arange(len(errors)), heights.argmax(axis=1)][heights.any(axis=1)]
    if not len(leading) or spread_of(leading - np.median(leading)) > _RESOLVED / 2:
        return np.zeros((len(heights), len(tag.mz))), heights, False, _UNRESOLVED
    peaks = _calibrated(peaks._replace(mz=peaks.mz - np.median(leading)), seconds, tag)
    fine = _strongest(peaks, tag.mz, 0.48 * _N_TO_C)[0]
    twins = np.flatnonzero(np.diff(tag.mz) < 2 * _N_TO_C)
    weaker, stronger = (
        pick(fine[:, twins], fine[:, twins + 1]) for pick in (np.minimum, np.maximum)
    )
    pairs = np.sum(weaker > _IMPURITY / 10 * stronger, axis=0).max(initial=0)
    is_split = bool(pairs > _FEWEST_PAIRS * len(leading))
    return fine, _strongest(peaks, tag.nominal_mz, _RESOLVED)[0], is_split, _RESOLVED


def _calibrated(peaks: Peaks, seconds: Floats, tag: Tag) -> Peaks:
    """First by the offset at which most intensity falls on reporters, then over time."""
    offsets = np.arange(-20, 21) * _N_TO_C / 16
    caught = [
        np.sqrt(_strongest(peaks._replace(mz=peaks.mz - each), tag.mz, _N_TO_C / 4)[0]).sum()
        for each in offsets
    ]
    peaks = peaks._replace(mz=peaks.mz - offsets[np.argmax(caught)])
    heights, errors = _strongest(peaks, tag.mz, _N_TO_C / 2)
    if (rows := heights.any(axis=1)).sum() < 2:
        return peaks
    drift = fit_drift(seconds[rows], np.average(errors[rows], axis=1, weights=heights[rows]))[0]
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


def channels_in_use(heights: Floats, mz: Floats) -> Bools:
    """An empty channel has no peaks, or only the isotopes of a reporter one 13C away."""
    if not len(heights := heights[heights.any(axis=1)]):
        return np.zeros(len(mz), np.bool_)
    level = np.mean(heights / heights.sum(axis=1, keepdims=True), axis=0)
    is_split = np.diff(mz).min(initial=1) < 2 * _N_TO_C
    off = np.abs(np.abs(mz[:, None] - mz) - ISOTOPE_STEP)
    leaked = (off < (_N_TO_C / 2 if is_split else _RESOLVED)) @ level
    is_present = np.mean(heights > 0, axis=0) >= _PRESENT
    return (
        is_present
        & (level >= _IMPURITY * leaked)
        & (level >= _IMPURITY / 5 * np.median(level[is_present]))
    )

"""The MS1 scan around each isolation window, and what it says of a candidate's precursor."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import (
    FIRST_ISOTOPE_PER_DA,
    ISOTOPE_STEP,
    Tolerance,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.compiled import bisect, inline, kernel
from simtandem_adapter.spectra.batch import Batch, Scans
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

# What an MS1 scan shows at a precursor's m/z.
ABSENT = 0
LONE_PEAK = 1
HEAVIER_ISOTOPE = 2
WEAK_PATTERN = 3
STRONG_PATTERN = 4
NO_SURVEY = 5
SUPPORTS = range(6)

_MARGIN = 3.5
_USUAL_HALF_WIDTH = 2.0
_WIDEST_HALF = 15.0
_MOST_PEAKS = 100
_MOST_SURVEYS = 100
_STRONG = 0.15
_HIGHEST_CHARGE = 5


class _Survey(NamedTuple):
    low: float
    high: float
    peaks: tuple[Floats, Floats]


def with_surveys(scans: Scans) -> Scans:
    """Give each MS2 spectrum the peaks around its window. The MS1 scans go no further.

    The peaks are those of the latest MS1 scan that has its FAIMS voltage and covers its precursor.
    """
    recent: dict[str, list[_Survey]] = {}  # By the voltage as text, since NaN is not NaN.
    for item in scans:
        if isinstance(item, Scan) and item.level == 1:
            if item.mobility is None:
                voltage = str(item.spectrum.faims_cv)
                recent[voltage] = _with_latest(item, recent.get(voltage, []))
        elif isinstance(item, Scan) or not recent:
            yield item
        elif isinstance(item, Batch):
            columns = (item.columns[name] for name in ("precursor_mz", "isolation", "faims_cv"))
            surveys = list(map(partial(_peaks_around, recent), *columns))
            yield replace(item, columns=item.columns | {"survey": surveys})
        else:
            survey = _peaks_around(recent, item.precursor_mz, item.isolation, item.faims_cv)
            yield item._replace(survey=survey)


def _with_latest(scan: Scan, earlier: list[_Survey]) -> list[_Survey]:
    """The latest first, without those of which it covers the whole range."""
    low, high = scan.window
    uncovered = [survey for survey in earlier if survey.low < low or survey.high > high]
    return [_Survey(low, high, _sorted_centroids(scan.spectrum)), *uncovered[:_MOST_SURVEYS]]


def _sorted_centroids(scan: Spectrum) -> tuple[Floats, Floats]:
    order = np.argsort(scan.mz, kind="stable")
    mz = scan.mz[order].astype(float)
    intensity = scan.intensity[order].astype(np.float32)
    return _apexes(mz, intensity) if scan.is_profile else (mz, intensity)


def _peaks_around(
    recent: dict[str, list[_Survey]],
    centre: float | None,
    isolation: tuple[float, float],
    faims_cv: float,
) -> tuple[Floats, Floats] | None:
    if not centre:
        return None
    surveys = recent.get(str(faims_cv), [])
    covering = [survey for survey in surveys if survey.low <= centre <= survey.high]
    if not covering:
        return None
    low, high = isolation
    half_width = min((high - low) / 2, _WIDEST_HALF) if high > low else _USUAL_HALF_WIDTH
    reach = _MARGIN + half_width
    mz, intensity = covering[0].peaks
    first, end = mz.searchsorted((centre - reach, centre + reach)).tolist()
    mz = mz[first:end].copy()
    intensity = intensity[first:end].copy()
    if len(mz) > _MOST_PEAKS:
        strongest = np.sort(np.argsort(-intensity, kind="stable")[:_MOST_PEAKS])
        mz = mz[strongest]
        intensity = intensity[strongest]
    return mz, intensity


def survey_tolerance(of_precursors: Tolerance) -> Tolerance:
    """That of the precursors, as far as isotopes can be told apart within it."""
    return Tolerance(min(of_precursors.da, 0.1), min(max(of_precursors.fraction, 10e-6), 50e-6))


def _apexes(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    """A profile's local maxima, each at the centre of its three points."""
    is_top = (intensity[1:-1] > intensity[:-2]) & (intensity[1:-1] >= intensity[2:])
    top = 1 + np.flatnonzero(is_top)
    around = top + np.arange(-1, 2)[:, None]
    return np.sum(mz[around] * intensity[around], 0) / np.sum(intensity[around], 0), intensity[top]


@kernel
def support_of(
    surveys: Peaks, spectrum: Ints, mz: Floats, charge: Ints, tolerance: Tolerance
) -> Ints:
    """One of SUPPORTS for each m/z: whether an isotope pattern of its charge starts there."""
    support = np.full(len(mz), NO_SURVEY, np.int8)
    for row in range(len(mz)):
        first = surveys.offsets[spectrum[row]]
        end = surveys.offsets[spectrum[row] + 1]
        if first < end:
            mzs = surveys.mz[first:end]
            heights = surveys.intensity[first:end]
            support[row] = _support(mzs, heights, mz[row], charge[row], tolerance)
    return support


@kernel
def charges_seen(surveys: Peaks, windows: Floats, tolerance: Tolerance) -> Bools:
    """By spectrum and charge: whether a strong isotope pattern of it starts in the window."""
    seen = np.zeros((len(windows), _HIGHEST_CHARGE + 1), np.bool_)
    for spectrum in range(len(windows)):
        first = surveys.offsets[spectrum]
        end = surveys.offsets[spectrum + 1]
        mzs = surveys.mz[first:end]
        heights = surveys.intensity[first:end]
        for mz in mzs:
            if windows[spectrum, 0] <= mz <= windows[spectrum, 1]:
                for charge in range(2, _HIGHEST_CHARGE + 1):
                    seen[spectrum, charge] |= (
                        _support(mzs, heights, mz, charge, tolerance) == STRONG_PATTERN
                    )
    return seen


@inline
def _support(mzs: Floats, heights: Floats, mz: float, charge: int, tolerance: Tolerance) -> int:
    step = ISOTOPE_STEP / charge
    reach = tolerance.da + tolerance.fraction * mz
    height = _height(mzs, heights, mz, reach)
    usual_ratio = FIRST_ISOTOPE_PER_DA * mz * charge
    if height == 0:
        return ABSENT
    if _height(mzs, heights, mz - step, reach) > height / (3 * usual_ratio):
        return HEAVIER_ISOTOPE
    if not usual_ratio / 4 < _height(mzs, heights, mz + step, reach) / height < 4 * usual_ratio:
        return LONE_PEAK
    return STRONG_PATTERN if height >= _STRONG * _height(mzs, heights, mz, np.inf) else WEAK_PATTERN


@inline
def _height(mzs: Floats, heights: Floats, mz: float, reach: float) -> float:
    highest = 0.0
    for peak in range(bisect(mzs, mz - reach), bisect(mzs, mz + reach)):
        highest = max(highest, heights[peak])
    return highest

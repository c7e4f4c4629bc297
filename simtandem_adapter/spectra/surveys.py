"""The MS1 scan around each isolation window, and what it says of a candidate's precursor."""

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import (
    FIRST_ISOTOPE_PER_DA,
    ISOTOPE_STEP,
    Tolerance,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.compiled import bisect, inline, kernel
from simtandem_adapter.spectra.batch import Scans, one_by_one
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

SUPPORTS = ABSENT, LONE_PEAK, HEAVIER_ISOTOPE, WEAK_PATTERN, STRONG_PATTERN, NO_SURVEY = range(6)
_MARGIN = 3.5
_USUAL_HALF_WIDTH = 2.0
_WIDEST_HALF = 15.0
_MOST_PEAKS = 100
_STRONG = 0.15
_HIGHEST_CHARGE = 5


def with_surveys(scans: Scans) -> Scans:
    """Each MS2 spectrum gets the peaks around its window, from the latest MS1 scan of its FAIMS
    voltage. The MS1 scans go no further."""
    latest: dict[str, tuple[Floats, Floats]] = {}
    for each in scans:
        if not isinstance(each, Scan):
            for spectrum in one_by_one([each]) if latest else ():
                yield _attached(spectrum, latest.get(str(spectrum.faims_cv)))
            yield from () if latest else [each]
        elif each.level != 1:
            yield each
        elif each.mobility is None:
            scan = each.spectrum
            order = np.argsort(scan.mz, kind="stable")
            peaks = scan.mz[order].astype(float), scan.intensity[order].astype(np.float32)
            latest[str(scan.faims_cv)] = _apexes(*peaks) if scan.is_profile else peaks


def _attached(spectrum: Spectrum, scan: tuple[Floats, Floats] | None) -> Spectrum:
    if scan is None or not (centre := spectrum.precursor_mz):
        return spectrum
    half = (spectrum.isolation[1] - spectrum.isolation[0]) / 2
    reach = _MARGIN + (min(half, _WIDEST_HALF) if half > 0 else _USUAL_HALF_WIDTH)
    first, end = scan[0].searchsorted((centre - reach, centre + reach)).tolist()
    mz = scan[0][first:end].copy()
    intensity = scan[1][first:end].copy()
    if len(mz) > _MOST_PEAKS:
        kept = np.sort(np.argsort(-intensity, kind="stable")[:_MOST_PEAKS])
        mz = mz[kept]
        intensity = intensity[kept]
    return spectrum._replace(survey=(mz, intensity))


def survey_tolerance(of_precursors: Tolerance) -> Tolerance:
    """That of the precursors, as far as isotopes can be told apart within it."""
    return Tolerance(min(of_precursors.da, 0.1), min(max(of_precursors.fraction, 10e-6), 50e-6))


def _apexes(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    top = 1 + np.flatnonzero(
        (intensity[1:-1] > intensity[:-2]) & (intensity[1:-1] >= intensity[2:])
    )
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
            at = surveys.mz[first:end]
            heights = surveys.intensity[first:end]
            support[row] = _support(at, heights, mz[row], charge[row], tolerance)
    return support


@kernel
def charges_seen(surveys: Peaks, windows: Floats, tolerance: Tolerance) -> Bools:
    """By spectrum and charge: whether a strong isotope pattern of it starts in the window."""
    seen = np.zeros((len(windows), _HIGHEST_CHARGE + 1), np.bool_)
    for spectrum in range(len(windows)):
        first = surveys.offsets[spectrum]
        end = surveys.offsets[spectrum + 1]
        at = surveys.mz[first:end]
        heights = surveys.intensity[first:end]
        for mz in at:
            if windows[spectrum, 0] <= mz <= windows[spectrum, 1]:
                for charge in range(2, _HIGHEST_CHARGE + 1):
                    seen[spectrum, charge] |= (
                        _support(at, heights, mz, charge, tolerance) == STRONG_PATTERN
                    )
    return seen


@inline
def _support(at: Floats, heights: Floats, mz: float, charge: int, tolerance: Tolerance) -> int:
    step = ISOTOPE_STEP / charge
    reach = tolerance.da + tolerance.fraction * mz
    own = _height(at, heights, mz, reach)
    ratio = FIRST_ISOTOPE_PER_DA * mz * charge
    if own == 0:
        return ABSENT
    if _height(at, heights, mz - step, reach) > own / (3 * ratio):
        return HEAVIER_ISOTOPE
    if not ratio / 4 < _height(at, heights, mz + step, reach) / own < 4 * ratio:
        return LONE_PEAK
    return STRONG_PATTERN if own >= _STRONG * _height(at, heights, mz, np.inf) else WEAK_PATTERN


@inline
def _height(at: Floats, heights: Floats, mz: float, reach: float) -> float:
    highest = 0.0
    for peak in range(bisect(at, mz - reach), bisect(at, mz + reach)):
        highest = max(highest, heights[peak])
    return highest

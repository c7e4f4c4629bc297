"""A simulated mass spectrometer: survey scans, and MS2 scans of the strongest ions in each."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyopenms

from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, PROTON, RESIDUE_MASSES, WATER
from simtandem_adapter.runtime.arrays import Floats, Ints

MASSES = RESIDUE_MASSES | {"C": RESIDUE_MASSES["C"] + 57.021464}
DETECTION_LIMIT = 1e4
MASS_ERROR_PPM = 2.0
_CYCLE_SECONDS = 1.5
_TOP_N = 15
_EXCLUSION_SECONDS = 20.0
_HALF_WINDOW = 0.8
_WRONG_ISOTOPE_SHARE = 0.06


class ElutingIons(NamedTuple):
    """What one run's column gives off."""

    peptide: list[str]
    charge: Ints
    isotope_mz: Floats
    pattern: Floats
    apex: Floats
    sigma: Floats
    height: Floats


def acquire(
    ions: ElutingIons, knots: Floats, bias_ppm: Floats, rng: np.random.Generator
) -> Iterator[pyopenms.MSSpectrum]:
    """The scans up to the last knot. The mass error drifts through `bias_ppm` at the `knots`."""
    excluded_until = np.zeros(len(ions.charge))
    for now in np.arange(0, knots[-1], _CYCLE_SECONDS):
        bias = np.interp(now, knots, bias_ppm)
        eluting, signal = _signal_at(now, ions)
        mz = ions.isotope_mz[eluting]
        yield _scan(now, _detected(mz.ravel(), signal.ravel(), DETECTION_LIMIT, 300, bias, rng))

        priority = signal[:, 0] * rng.lognormal(0, 0.3, len(eluting))
        priority[excluded_until[eluting] >= now] = 0
        count = min(_TOP_N, np.sum(priority > DETECTION_LIMIT))
        for turn, pick in enumerate(np.argsort(-priority)[:count], 1):
            excluded_until[eluting[pick]] = now + _EXCLUSION_SECONDS
            isolated = np.sum(signal, axis=1, where=np.abs(mz - mz[pick, 0]) < _HALF_WINDOW)
            fragments = _fragments_of_isolated(ions, eluting, isolated)
            isotope = 1 if rng.random() < _WRONG_ISOTOPE_SHARE else 0
            yield _scan(
                now + _CYCLE_SECONDS * turn / (_TOP_N + 1),
                _detected(*fragments, DETECTION_LIMIT / 8, 70, bias, rng),
                mz[pick, isotope] * (1 + 1e-6 * rng.normal(bias, MASS_ERROR_PPM)),
                int(ions.charge[eluting[pick]]),
            )


def _signal_at(now: float, ions: ElutingIons) -> tuple[Ints, Floats]:
    """The ions that elute now, and the intensities of their isotopes. Peaks have a tail."""
    sigmas_past_apex = (now - ions.apex) / ions.sigma
    eluting = np.flatnonzero((sigmas_past_apex > -4) & (sigmas_past_apex < 6))
    distance = np.minimum(sigmas_past_apex[eluting], sigmas_past_apex[eluting] / 1.5)
    level = ions.height[eluting] * np.exp(-0.5 * distance**2)
    return eluting, level[:, None] * ions.pattern[eluting]


def _fragments_of_isolated(ions: ElutingIons, eluting: Ints, isolated: Floats) -> Floats:
    peaks = []
    for row in np.flatnonzero(isolated > DETECTION_LIMIT / 4):
        mz, share = _fragments(ions.peptide[eluting[row]])
        peaks.append([mz, share * isolated[row]])
    return np.hstack(peaks)


@cache
def _fragments(peptide: str) -> Floats:
    """The m/z of b and y ions and their first isotopes, and shares that all runs agree on."""
    rng = np.random.default_rng(list(peptide.encode()))
    ladder = np.cumsum([MASSES[letter] for letter in peptide])
    mz = np.append(ladder[1:-1], ladder[-1] - ladder[:-1] + WATER) + PROTON
    proline_effect = [4 if letter == "P" else 1 for letter in peptide[1:]]
    y_heights = rng.lognormal(0, 0.7, len(peptide) - 1) * proline_effect
    b_heights = y_heights * 0.8 ** np.arange(len(y_heights))
    share = np.append(b_heights[1:], y_heights)
    share *= rng.lognormal(0, 0.5, len(mz)) / share.sum()
    return np.hstack([[mz, share], [mz + ISOTOPE_STEP, share * mz / 3000]])


def _detected(
    mz: Floats, signal: Floats, limit: float, noise: int, bias_ppm: float, rng: np.random.Generator
) -> Floats:
    """With noise peaks, errors that grow toward the detection limit, and close peaks merged."""
    lowest_mz = 150 if limit < DETECTION_LIMIT else 350
    mz = np.append(mz, rng.uniform(lowest_mz, 1500, noise))
    signal = np.append(signal, limit * rng.lognormal(0.3, 0.4, noise))
    signal = signal * rng.lognormal(0, 0.05, len(mz)) + rng.normal(0, limit / 5, len(mz))
    mz = mz[signal > limit]
    signal = signal[signal > limit]
    mz = mz * (1 + 1e-6 * rng.normal(bias_ppm, MASS_ERROR_PPM * (0.5 + np.sqrt(limit / signal))))
    order = mz.argsort()
    mz = mz[order]
    signal = signal[order]
    peak = np.cumsum(np.diff(mz, prepend=mz[0]) > 12e-6 * mz)
    intensity = np.bincount(peak, signal)
    return np.array([np.bincount(peak, mz * signal) / intensity, intensity])


def _scan(seconds: float, peaks: Floats, mz: float = 0, charge: int = 0) -> pyopenms.MSSpectrum:
    scan = pyopenms.MSSpectrum()
    scan.setMSLevel(2 if mz else 1)
    scan.setType(pyopenms.SpectrumSettings.SpectrumType.CENTROID)
    scan.setRT(float(seconds))
    scan.set_peaks((peaks[0], peaks[1].astype("f4")))
    if mz:
        precursor = pyopenms.Precursor()
        precursor.setMZ(float(mz))
        precursor.setCharge(charge)
        precursor.setIsolationWindowLowerOffset(_HALF_WINDOW)
        precursor.setIsolationWindowUpperOffset(_HALF_WINDOW)
        precursor.setActivationMethods({pyopenms.Precursor.ActivationMethod.HCD})
        scan.setPrecursors([precursor])
    return scan


def store(scans: Iterator[pyopenms.MSSpectrum], path: Path) -> None:
    run = pyopenms.MSExperiment()
    file = pyopenms.MzMLFile()
    for number, scan in enumerate(scans, 1):
        scan.setNativeID(f"scan={number}")
        run.addSpectrum(scan)
    options = file.getOptions()
    options.setCompression(True)
    file.setOptions(options)
    file.store(str(path), run)

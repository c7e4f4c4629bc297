"""Simulated spectra as a run with MS1 scans, in which each precursor elutes as a peak."""

from collections.abc import Iterator, Sequence

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import FIRST_ISOTOPE_PER_DA, ISOTOPE_STEP
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

_SECONDS = 300
_PEAK_SIGMA_SECONDS = 2.5
_DRIFT_SECONDS = 8.0
_MASS_ERROR_PPM = 1.5
_INTENSITY_NOISE = 0.05
_FRAGMENTED_SHARE = 0.75
_DETECTION_LIMIT = 1e3
_ISOTOPES = np.arange(4)
_FACTORIALS = (1, 1, 2, 6)


def eluted(spectra: Sequence[Spectrum], amounts: Floats, seed: int) -> Iterator[Spectrum | Scan]:
    """The scans of a run in which the precursors of `spectra` elute.

    Runs with other seeds have the same order of elution. They differ in their drift, their noise
    and the precursors that they fragment.
    """
    of_run = np.random.default_rng(seed)
    of_all_runs = np.random.default_rng(0)
    count = len(spectra)
    apex = of_all_runs.uniform(30, _SECONDS - 30, count)
    apex += _DRIFT_SECONDS * np.sin(3 * apex / _SECONDS + seed) + of_run.normal(0, 0.5, count)
    heights = 1e6 * amounts * of_all_runs.lognormal(0, 1, count)
    is_fragmented = (of_run.random(count) < _FRAGMENTED_SHARE) & (amounts > 0)
    isotope_mz, pattern = _isotope_patterns(spectra)
    for second in range(_SECONDS):
        level = heights * np.exp(-0.5 * ((second - apex) / _PEAK_SIGMA_SECONDS) ** 2)
        is_seen = level > _DETECTION_LIMIT
        mz = isotope_mz[is_seen].ravel()
        mz *= 1 + 1e-6 * of_run.normal(0, _MASS_ERROR_PPM, len(mz))
        intensity = (level[is_seen, None] * pattern[is_seen]).ravel()
        intensity *= of_run.lognormal(0, _INTENSITY_NOISE, len(mz))
        order = np.argsort(mz)
        scan = 1000 * second + 1
        yield Scan(1, Spectrum(f"scan={scan}", mz[order], intensity[order], None, seconds=second))
        at_apex = np.flatnonzero(is_fragmented & (apex // 1 == second))
        for turn, ion in enumerate(at_apex.tolist(), 1):
            seconds = second + (turn + 1) / 1000
            yield spectra[ion]._replace(native_id=f"scan={scan + turn}", seconds=seconds)


def _isotope_patterns(spectra: Sequence[Spectrum]) -> tuple[Floats, Floats]:
    """The m/z of each precursor's isotopes, and their Poisson heights over the first one's."""
    mz = np.array([spectrum.precursor_mz for spectrum in spectra], float)
    charge = np.array([spectrum.charges[0] for spectrum in spectra])
    isotope_mz = mz[:, None] + ISOTOPE_STEP * _ISOTOPES / charge[:, None]
    pattern = (FIRST_ISOTOPE_PER_DA * mz * charge)[:, None] ** _ISOTOPES / _FACTORIALS
    return isotope_mz, pattern

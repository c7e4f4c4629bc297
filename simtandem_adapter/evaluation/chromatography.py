"""Simulated spectra as a run with MS1 scans, in which each precursor elutes as a peak."""

from collections.abc import Iterator, Sequence

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import FIRST_ISOTOPE_PER_DA, ISOTOPE_STEP
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

_SECONDS = 300
_SIGMA = 2.5
_DRIFT = 8.0
_PPM = 1.5
_NOISE = 0.05
_FRAGMENTED = 0.75


def eluted(spectra: Sequence[Spectrum], amounts: Floats, seed: int) -> Iterator[Spectrum | Scan]:
    """Runs with other seeds have the same order of elution, but a drift and noise of their own,
    and fragment other precursors."""
    chance = np.random.default_rng(seed)
    shared = np.random.default_rng(0)
    mz = np.array([each.precursor_mz for each in spectra], float)
    charge = np.array([each.charges[0] for each in spectra])
    apex = shared.uniform(30, _SECONDS - 30, len(mz))
    apex += _DRIFT * np.sin(3 * apex / _SECONDS + seed) + chance.normal(0, 0.5, len(mz))
    heights = 1e6 * amounts * shared.lognormal(0, 1, len(mz))
    steps = np.arange(4)
    isotopes = mz[:, None] + ISOTOPE_STEP * steps / charge[:, None]
    pattern = (FIRST_ISOTOPE_PER_DA * mz * charge)[:, None] ** steps / (1, 1, 2, 6)
    is_fragmented = (chance.random(len(mz)) < _FRAGMENTED) & (amounts > 0)
    for second in range(_SECONDS):
        level = heights * np.exp(-0.5 * ((second - apex) / _SIGMA) ** 2)
        live = np.flatnonzero(level > 1e3)
        at = isotopes[live].ravel() * (1 + 1e-6 * chance.normal(0, _PPM, 4 * len(live)))
        intensity = (level[live, None] * pattern[live]).ravel()
        intensity *= chance.lognormal(0, _NOISE, len(at))
        order = np.argsort(at)
        scan = 1000 * second + 1
        yield Scan(1, Spectrum(f"scan={scan}", at[order], intensity[order], None, seconds=second))
        for turn, ion in enumerate(np.flatnonzero(is_fragmented & (apex // 1 == second)), 1):
            name = f"scan={scan + turn}"
            seconds = second + (turn + 1) / 1000
            yield spectra[int(ion)]._replace(native_id=name, seconds=seconds)

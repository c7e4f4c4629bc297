"""Small simulated runs of known peptides. Every spectrum states the charge 2+."""

import random
import re

import numpy as np

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import PROTEINS, entries, ions_of, ms2, mz_of

DATABASE = with_decoys(PROTEINS)
TRYPTIC = "(?<=[KR])[^KRP][^KR]{8,15}[KR](?!P)"


def peptides(pattern=TRYPTIC, cysteine="C(Carbamidomethyl)", count=120):
    matching = {peptide for _, protein in PROTEINS for peptide in re.findall(pattern, protein)}
    drawn = random.Random(1).sample(sorted(matching), count)
    return [peptide.replace("C", cysteine) for peptide in drawn]


def run_of(sequences, precursor_ppm=0, fragment_ppm=0, isotope=0, co_isolated=None, charges=None):
    """The errors may be one for each spectrum. Every other one has the isotope error."""
    precursor_ppm = np.resize(precursor_ppm, len(sequences))
    charges = charges or [2] * len(sequences)
    rng = np.random.default_rng(2)
    spectra = []
    for number, peptide in enumerate(sequences):
        ions = np.array(ions_of(peptide) + (ions_of(co_isolated[number]) if co_isolated else []))
        ions = ions[rng.random(len(ions)) < 0.85]
        ions *= 1 + 1e-6 * rng.normal(fragment_ppm, 3, len(ions))
        mz = np.concatenate([ions, rng.uniform(150, 1500, 25)])
        intensity = np.concatenate([rng.uniform(20, 100, len(ions)), rng.uniform(1, 20, 25)])
        precursor = mz_of(peptide, charges[number])
        if number % 2 == 1:
            precursor += isotope * 1.003355 / 2
        precursor *= 1 + 1e-6 * rng.normal(precursor_ppm[number], 1.5)
        order = np.argsort(mz)
        spectra.append(ms2(mz[order], precursor, 2, f"scan={number}", intensity[order]))
        spectra[-1].setRT(10.0 * number)
    return spectra


def tuned(spectra, **given):
    result = search(spectra, entries(DATABASE), Settings(tune="apply", **given))
    return result._results.settings, result

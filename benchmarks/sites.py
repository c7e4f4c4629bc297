"""How often a phosphate is misplaced at each site probability: `python -m benchmarks.sites`.

A library spectrum loses some of its peaks, and is hidden in a real spectrum of another peptide.
"""

import itertools
import re
from pathlib import Path

import numpy as np

from benchmarks import libraries
from benchmarks.cases import CASES, Case
from benchmarks.data import cached, with_decoys, write_fasta
from benchmarks.runs import print_table
from benchmarks.training import prepared
from simtandem_adapter import Settings
from simtandem_adapter.engine.scoring.refined import localisation
from simtandem_adapter.peptides.chemistry.masses import PROTON, WATER
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.runtime.arrays import Bools, Floats

_SPECTRA = 3000
_PHOSPHORIC_ACID = 97.976896
_WRITTEN = {"C": "C(Carbamidomethyl)", "2": "S(Phospho)", "3": "T(Phospho)", "4": "Y(Phospho)"}
_INSTRUMENTS = {"hek293": (0.003, 0.02), "yeast_ltq": (0.12, 0.5)}
"""By the source of the noise: the fragments' standard deviation and their tolerance, in Da."""
_SHARPNESSES = (0.6, 0.8, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5)
_LEVELS = (0.75, 0.95)


def _ions(spectrum: libraries.LibrarySpectrum) -> tuple[float, Floats]:
    """The precursor's m/z, and that of each of its `heights`."""
    masses = residue_masses(
        "".join(_WRITTEN.get(letter, letter) for letter in spectrum.peptide[1:])
    )
    total = masses.sum() + WATER
    prefixes = np.cumsum(masses)[:-1]
    pieces = []
    for loss, charge in itertools.product((0, _PHOSPHORIC_ACID), (1, 2)):
        pieces.append((total - prefixes - loss) / charge)
        pieces.append((prefixes - loss) / charge)
    return total / spectrum.charge + PROTON, np.column_stack(pieces) + PROTON


def _noisy(spectra: list[libraries.LibrarySpectrum], instrument: str) -> Path:
    rng = np.random.default_rng(1)
    noise = prepared(CASES[instrument])[0]
    text = []
    for spectrum in spectra:
        precursor, mz = _ions(spectrum)
        kept = (spectrum.heights > 0) & (rng.random(mz.shape) < rng.uniform(0.3, 1))
        library_peaks = spectrum.heights[kept] ** 2 * rng.lognormal(0, 0.4, kept.sum())
        other_mz, other = noise.peaks.of(rng.integers(len(noise)))
        mz = np.append(rng.normal(mz[kept], _INSTRUMENTS[instrument][0]), other_mz)
        intensity = np.append(library_peaks, other / other.max() * rng.uniform(0.1, 1.5))
        peaks = "".join(
            f"{peak[0]:.4f} {peak[1]:.5f}\n" for peak in zip(mz, intensity, strict=True)
        )
        head = f"TITLE=x{spectrum.peptide}\nPEPMASS={precursor}\nCHARGE={spectrum.charge}+"
        text.append(f"BEGIN IONS\n{head}\n{peaks}END IONS\n")
    path = cached("sites.mgf")
    path.write_text("".join(text))
    return path


def sites_of(spectra: list[libraries.LibrarySpectrum], instrument: str) -> tuple[Floats, Bools]:
    """Each reported site's probability, and whether the library has a phosphate there."""
    sequences = sorted({libraries.unmodified(spectrum.peptide) for spectrum in spectra})
    database = write_fasta(
        with_decoys(list(zip(sequences, sequences, strict=True))), cached("sites.fasta")
    )
    settings = Settings(
        enzyme="no cleavage",
        variable_modifications=["Phospho (STY)"],
        max_variable_mods_in_peptide=3,
        fragment_mass_tolerance=_INSTRUMENTS[instrument][1],
        fragment_error_units="Da",
        tune="off",
        threads=0,
    )
    found = []
    for psm in Case("", _noisy(spectra, instrument), database, settings).search().psms:
        true = psm.title[1:]
        if libraries.unmodified(true) in psm.proteins and psm.e_value < 0.01:
            sites = re.findall(r"[STY](\d+) ([\d.]+)", psm.site_probabilities)
            found += [
                (float(site_probability), true[int(place)] in "234")
                for place, site_probability in sites
            ]
    probability, is_right = zip(*found, strict=True)
    return np.array(probability), np.array(is_right)


def ambiguous_phosphopeptides() -> list[libraries.LibrarySpectrum]:
    """Those with a free site, in a fixed random order."""
    found = [
        spectrum
        for spectrum in libraries.library_spectra()
        if re.fullmatch("@(?=.*[234])(?=.*[STY])[A-Z234]{7,30}", spectrum.peptide)
    ]
    return [found[row] for row in np.random.default_rng(0).permutation(len(found))]


def main() -> None:
    spectra = ambiguous_phosphopeptides()
    shipped = localisation.SHARPNESS
    fitting = [spectrum for spectrum in spectra if len(spectrum.peptide) % 2 == 0][:_SPECTRA]
    held_out = [spectrum for spectrum in spectra if len(spectrum.peptide) % 2 == 1][:_SPECTRA]
    rows: list[list[object]] = []
    for sharpness in _SHARPNESSES:
        localisation.SHARPNESS = sharpness
        found = (sites_of(fitting, instrument) for instrument in _INSTRUMENTS)
        losses = (
            -np.log(np.where(right, site_probability, 1 - site_probability).clip(1e-3)).mean()
            for site_probability, right in found
        )
        rows.append([sharpness, *(f"{loss:.4f}" for loss in losses)])
    print_table("Log loss on half the peptides", ["Sharpness", *_INSTRUMENTS], rows)
    localisation.SHARPNESS = shipped
    rows = []
    for instrument in _INSTRUMENTS:
        probability, is_right = sites_of(held_out, instrument)
        for level in _LEVELS:
            kept = probability >= level
            claimed = f"{1 - probability[kept].mean():.1%}"
            false = f"{1 - is_right[kept].mean():.1%}"
            rows.append([instrument, level, f"{kept.sum()} of {len(kept)}", claimed, false])
    print_table("The other half", ["Noise", "Probability", "Sites", "Claimed false", "False"], rows)


if __name__ == "__main__":
    main()

"""A small simulated experiment, in which a fifth of the proteins are four times as high in B."""

import numpy as np

from benchmarks.data import write_fasta
from simtandem_adapter import Settings
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.formats.openms import from_openms
from simtandem_adapter.spectra.spectrum import Scan
from tests.helpers import PEPTIDES, PROTEINS
from tests.simulated_runs import run_of

PRESENT = PROTEINS[:110]
PROTEIN_OF_PEPTIDE = {
    peptide: name for peptide in PEPTIDES for name, sequence in PRESENT if peptide in sequence
}
CHANGED = {name for name, _ in PRESENT[:20]}
ABSENT = {name for name, _ in PRESENT[20:30]}
"""The proteins that B lacks."""
LOADINGS = {"A1": 1.0, "A2": 1.6, "B1": 0.8, "B2": 1.4}
SAMPLES = tuple(LOADINGS)


def ratio(protein):
    """B over A."""
    if protein in CHANGED:
        return 4.0
    if protein in ABSENT:
        return 0.0
    return 1.0


def spectra_of(sequences):
    return list(from_openms(run_of(list(sequences))))


def write_experiment(folder):
    """Write db.fasta and runs/, in which each run has another loading."""
    (folder / "runs").mkdir()
    proteins = [(f"{name} Protein {name} OS=X GN=G{name}", sequence) for name, sequence in PROTEINS]
    write_fasta(proteins, folder / "db.fasta")
    spectra = spectra_of(PROTEIN_OF_PEPTIDE)
    amounts = {
        "A": np.ones(len(spectra)),
        "B": np.array([ratio(protein) for protein in PROTEIN_OF_PEPTIDE.values()]),
    }
    for number, sample in enumerate(SAMPLES, 1):
        scans = eluted(spectra, amounts[sample[0]] * LOADINGS[sample], seed=number)
        write_mzml(folder / "runs" / f"{sample}.mzML", scans)
    return folder


def quantities(rows):
    """A table's quantities as a matrix, with NaN for empty cells."""
    matrix = []
    for row in rows:
        matrix.append([row[name] or "nan" for name in row if name.startswith("quantity:")])
    return np.array(matrix, float)


def survey_scans(scans):
    return (scan for scan in scans if isinstance(scan, Scan))


def with_survey_peaks_of(other_run, run):
    """The scans of `run`, whose survey scans also hold the peaks of `other_run`."""
    others = survey_scans(other_run)
    for scan in run:
        if isinstance(scan, Scan):
            other = next(others).spectrum
            mz = np.append(scan.spectrum.mz, other.mz)
            intensity = np.append(scan.spectrum.intensity, other.intensity)
            yield Scan(1, scan.spectrum._replace(mz=mz, intensity=intensity))
        else:
            yield scan


def write_plex(path, tag, channels, level=2, scale=1.0):
    """Write a run with a row of `channels` for each peptide, and return the settings for it.

    With level 3, the reporters stand in MS3 scans, and those of the MS2 scans are all equal.
    """
    label = f"({tag.title})"
    tagged = [f".{label}" + peptide.replace("K", f"K{label}") for peptide in PROTEIN_OF_PEPTIDE]
    rng = np.random.default_rng(len(path.name))
    scans = []
    for number, (spectrum, amounts) in enumerate(zip(spectra_of(tagged), channels, strict=True)):
        is_present = amounts > 0
        mz = tag.mz[: len(amounts)][is_present] + 0.002
        heights = scale * rng.lognormal(6, 1) * amounts[is_present]
        heights *= rng.lognormal(0, 0.02, len(mz))
        ms2_heights = heights if level == 2 else np.full(len(mz), 300.0)
        ms2 = spectrum._replace(
            native_id=f"scan={2 * number + 1}",
            mz=np.append(mz, spectrum.mz),
            intensity=np.append(ms2_heights, spectrum.intensity),
        )
        scans.append(ms2)
        if level == 3:
            ms3 = spectrum._replace(native_id=f"scan={2 * number + 2}", mz=mz, intensity=heights)
            scans.append(Scan(3, ms3))
    write_mzml(path, scans)
    return Settings(tune="off", fixed_modifications=[f"{tag.title} (K)", f"{tag.title} (N-term)"])

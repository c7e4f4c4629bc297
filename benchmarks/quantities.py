"""Quantities of real data, beside what is known of them: `python -m benchmarks.quantities`."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.data import DATA, database_path, example, spectra_path
from benchmarks.runs import print_table, run_parts
from simtandem_adapter import Settings, search_experiment
from simtandem_adapter.formats.spectra.any_format import read_scans
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, PROTON, WATER
from simtandem_adapter.peptides.chemistry.notation import plain_sequence, residue_masses
from simtandem_adapter.quant.normalisation import equalising_factors
from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.quant.support import sum_by_group
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.observer import ignore_progress
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

_SPECIES = {"HUMAN": 0, "YEAST": 1, "ECOLI": -2}
_SPIKED = {
    "ENO1_YEAST": (10, 5, 2.5, 1, 2.5, 10),
    "ALBU_BOVIN": (1, 2.5, 5, 10, 5, 1),
    "PYGM_RABIT": (2, 2, 2, 2, 1, 1),
    "CYC_BOVIN": (1, 1, 1, 1, 1, 2),
}
_REPORTERS = {
    "126": 126.12773,
    "127N": 127.12476,
    "127C": 127.13108,
    "128N": 128.12812,
    "128C": 128.13444,
    "129N": 129.13147,
    "129C": 129.13779,
    "130N": 130.13482,
    "130C": 130.14115,
    "131N": 131.13818,
    "131C": 131.14450,
}
_AGREEMENT = ["Values", "Correlation of logs", "Median difference, in log2"]


def _agreement(ours: Floats, theirs: Floats) -> list[object]:
    """Up to one common factor."""
    one = np.log2(ours[(ours > 0) & (theirs > 0)])
    other = np.log2(theirs[(ours > 0) & (theirs > 0)])
    off = np.median(np.abs(one - other - np.median(one - other)))
    return [len(one), f"{np.corrcoef(one, other)[0, 1]:.3f}", f"{off:.2f}"]


def _scans(path: Path, level: int) -> list[Spectrum | Scan]:
    scans = []
    for item in read_scans(path, (level,), ignore_progress):
        scans += item if isinstance(item, Batch) else [item]
    return scans


def _ion_intensities(msstats: Path) -> pd.Series:
    table = pd.read_csv(msstats)
    sequence = table.PeptideSequence.map(plain_sequence)
    return table.groupby([sequence, "PrecursorCharge", "Condition"]).Intensity.sum()


def three_species_ions() -> pd.DataFrame:
    """Real ions of 2 x 3 runs. The samples' columns start with LFQ_."""
    return pd.read_table(DATA / "experiment/three_species_ions.tsv.gz").replace(0, np.nan)


def by_simtandem(ions: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """The proteins' quantities, and the numbers of ions that they rest on."""
    protein, names = pd.factorize(ions.Proteins)
    values = ions.filter(like="LFQ_").to_numpy()
    quantities = roll_up(values * equalising_factors(values), protein, len(names))
    table = pd.DataFrame(quantities * equalising_factors(quantities), names)
    return table, sum_by_group(np.isfinite(values), protein, len(names))


def by_directlfq(ions: pd.DataFrame, folder: Path) -> pd.DataFrame:
    from directlfq.lfq_manager import run_lfq

    samples = list(ions.filter(like="LFQ_"))
    ions = ions.assign(protein=ions.Proteins, ion=ions["Modified sequence"] + ions.Charge.map(str))
    path = folder / "i.aq_reformat.tsv"
    ions[["protein", "ion", *samples]].to_csv(path, sep="\t", index=False)
    run_lfq(str(path), num_cores=1)
    found = pd.read_table(f"{path}.protein_intensities.tsv", index_col="protein")
    return found[samples].where(found[samples] > 0)


def three_species(folder: Path) -> None:
    """From ions to proteins, beside directLFQ: `pip install directlfq`."""
    ions = three_species_ions()
    tables = {"SimTandem": by_simtandem(ions)[0], "directLFQ": by_directlfq(ions, folder)}
    ratios = pd.DataFrame(
        {
            name: np.log2(table.iloc[:, :3]).mean(axis=1) - np.log2(table.iloc[:, 3:]).mean(axis=1)
            for name, table in tables.items()
        }
    ).dropna()
    rows = []
    for species, expected in _SPECIES.items():
        others = "|".join(_SPECIES.keys() - {species})
        of_species = ratios[ratios.index.str.contains(species) & ~ratios.index.str.contains(others)]
        rows.append([species, len(of_species), *(of_species - expected).abs().median().round(2)])
    print_table("Median error of the log2 ratio", ["Species", "Proteins", *tables], rows)


def spiked(folder: Path) -> None:
    result = search_experiment(spectra_path("erwinia_tmt"), database_path("erwinia"))
    table = result.to_pandas().set_index("proteins").filter(like="quantity:")
    names = table.index.map(str)
    rows = []
    for name, amounts in _SPIKED.items():
        found = table[names.str.contains(name)].to_numpy()[0]
        scaled = " : ".join(f"{value:.1f}" for value in found * max(amounts) / found.max())
        rows.append([name, " : ".join(map(str, amounts)), scaled])
    print_table("erwinia_tmt", ["Protein", "Spiked", "Found"], rows)
    equal = table[~names.str.contains("|".join(_SPIKED))].dropna()
    print(f"{len(equal)} others: median CV {(equal.std(axis=1) / equal.mean(axis=1)).median():.1%}")


def fractions(folder: Path) -> None:
    """Ion by ion and run by run, beside ProteomicsLFQ."""
    design = example("FRACTIONS/BSA_design.tsv")
    runs = sorted(design.parent.glob("*.mzML"))
    search_experiment(runs, database_path("bsa"), design=design, out_dir=folder / "bsa")
    ours = _ion_intensities(folder / "bsa/msstats.csv")
    theirs = _ion_intensities(DATA / "experiment/bsa_fractions_msstats.csv")
    both = pd.concat([ours, theirs], axis=1).to_numpy()
    row = [np.sum(ours > 0), np.sum(theirs > 0), *_agreement(*both.T)]
    print_table("BSA fractions", ["SimTandem", "ProteomicsLFQ", *_AGREEMENT], [row])


def plain_extraction(folder: Path) -> None:
    runs = {"vendor/yeast_tmt.raw": ("yeast", 2), "experiment/sps_ms3.mzML.gz": ("human", 3)}
    rows = [
        [Path(name).name, *_reporters(DATA / name, database_path(database), level)]
        for name, (database, level) in runs.items()
    ]
    rows.append(["hela_20s.d", *_precursors(DATA / "vendor/hela_20s.d")])
    print_table("Beside a plain extraction", ["Run", *_AGREEMENT], rows)


def _reporters(path: Path, database: Path, level: int) -> list[object]:
    psms = search_experiment(path, database).to_pandas("psms").query("chimeric_rank == 1")
    if level == 3:
        spectra = {scan.parent: scan.spectrum for scan in _scans(path, level)}
    else:
        spectra = {spectrum.native_id: spectrum for spectrum in _scans(path, level)}
    ours = psms.filter(like="reporter:")
    channels = ours.columns.str.removeprefix("reporter:")
    plain = np.zeros(ours.shape)
    for row, native_id in enumerate(psms.native_id):
        if native_id in spectra:
            plain[row] = [_highest_peak(spectra[native_id], channel) for channel in channels]
    return _agreement(ours.to_numpy().ravel(), plain.ravel())


def _highest_peak(spectrum: Spectrum, channel: str) -> float:
    """Within 3 mDa, or within 15 where the N and the C reporter are not both there."""
    mz = _REPORTERS.get(channel) or _REPORTERS[f"{channel}N"] + 0.003
    tolerance = 0.003 if channel.endswith(("N", "C")) else 0.015
    return spectrum.intensity[np.abs(spectrum.mz - mz) <= tolerance].max(initial=0)


def _precursors(path: Path) -> list[object]:
    """Two isotopes within 20 ppm and 3% of the mobility, over all of the run's 20 s."""
    result = search_experiment(path, database_path("human"), Settings(precursor_mass_tolerance=30))
    frames = _scans(path, 1)
    plain = dict[str, float]()
    for psm in {(psm.peptide, psm.charge): psm for psm in result.psms}.values():
        mz = (residue_masses(psm.peptide).sum() + WATER + ISOTOPE_STEP * np.arange(2)) / psm.charge
        mz = (mz + PROTON) * (1 + 1e-6 * psm.measured_error_ppm)
        for _, scan, *_, mobility in frames:
            is_near = np.abs(scan.mz[:, None] / mz - 1).min(axis=1) <= 20e-6
            is_near &= np.abs(mobility / psm.ion_mobility - 1) <= 0.03
            plain[psm.peptide] = plain.get(psm.peptide, 0) + float(scan.intensity[is_near].sum())
    pairs = [(*row.quantities.values(), plain.get(row.peptide, 0)) for row in result.peptides]
    return _agreement(*np.array(pairs).T)


if __name__ == "__main__":
    run_parts(three_species, spiked, fractions, plain_extraction)

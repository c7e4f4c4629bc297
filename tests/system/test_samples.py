"""Samples as laboratories have them: the quantities are right, or a warning says why not."""

import numpy as np
import pytest
from scipy.stats import poisson

from simtandem_adapter import Settings, SimTandemError, search_experiment
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.peptides.chemistry.masses import FIRST_ISOTOPE_PER_DA
from simtandem_adapter.quant.identified import Instrument
from simtandem_adapter.quant.ions import Ions, IonTable
from simtandem_adapter.quant.isotope_labels import without_lighter_isotopes
from simtandem_adapter.quant.measurements import Measured
from simtandem_adapter.spectra.calibration import Drift
from simtandem_adapter.spectra.spectrum import Scan
from tests.helpers import rows_of
from tests.simulated_experiment import (
    LOADINGS,
    PRESENT,
    PROTEIN_OF_PEPTIDE,
    spectra_of,
    survey_scans,
    with_survey_peaks_of,
)
from tests.simulated_runs import peptides

PLAIN = Settings(tune="off", threads=2)
PEPTIDES = list(PROTEIN_OF_PEPTIDE)
PROTEINS = list(dict.fromkeys(PROTEIN_OF_PEPTIDE.values()))
ONES = np.ones(len(PEPTIDES))


def write_runs(folder, scans_by_name):
    for name, scans in scans_by_name.items():
        write_mzml(folder / f"{name}.mzML", scans)
    return folder


def amounts_with(factor, proteins):
    return np.where(np.isin(list(PROTEIN_OF_PEPTIDE.values()), proteins), factor, 1.0)


def log_ratios(records, first, second):
    return np.log2([row.quantities[second] / row.quantities[first] for row in records])


def later(scans, seconds):
    for scan in scans:
        if isinstance(scan, Scan):
            yield Scan(1, scan.spectrum._replace(seconds=scan.spectrum.seconds + seconds))
        else:
            yield scan._replace(seconds=scan.seconds + seconds)


@pytest.fixture(scope="module")
def pull_down(tmp_path_factory):
    """All but 30 proteins are eight times as high with the bait."""
    spectra = spectra_of(PEPTIDES)
    enriched = amounts_with(8.0, PROTEINS[30:])
    runs = {"control": eluted(spectra, ONES, 1), "bait": eluted(spectra, enriched, 2)}
    return write_runs(tmp_path_factory.mktemp("pull_down"), runs)


def test_scaling_that_erases_an_enrichment_is_warned_of_and_shown(experiment, pull_down):
    result = search_experiment(pull_down, experiment / "db.fasta", PLAIN)
    (warning,) = result.warnings
    assert "-normalise_to" in warning
    assert "-normalise false" in warning
    assert "look good" not in repr(result)
    samples = result.to_pandas("samples").set_index("sample")
    assert samples.scale_factor["control"] / samples.scale_factor["bait"] == pytest.approx(8, 0.05)
    assert set(samples.verdict) == {"check"}


def test_named_proteins_alone_set_the_scale(experiment, pull_down):
    names = [PROTEINS[0], f"g{PROTEINS[1]}", PROTEINS[2]]
    result = search_experiment(pull_down, experiment / "db.fasta", PLAIN, normalise_to=names)
    assert not result.warnings
    ratios = log_ratios(result.proteins, "control", "bait")
    is_background = np.isin([row.proteins[0] for row in result.proteins], PROTEINS[:30])
    assert np.nanmedian(ratios[is_background]) == pytest.approx(0, abs=0.05)
    assert np.nanmedian(ratios[~is_background]) == pytest.approx(3, abs=0.05)


def test_a_standard_that_was_not_found_is_refused(experiment, pull_down):
    with pytest.raises(SimTandemError, match="ACTB"):
        search_experiment(pull_down, experiment / "db.fasta", PLAIN, normalise_to="ACTB")


def test_small_factors_that_follow_the_conditions_are_warned_of(experiment, tmp_path):
    spectra = spectra_of(PEPTIDES)
    loadings = {"A1": 1.0, "A2": 1.1, "B1": 1.9, "B2": 2.0}
    runs = {
        name: eluted(spectra, loadings[name] * ONES, seed) for seed, name in enumerate(loadings, 1)
    }
    write_runs(tmp_path, runs)
    assert not search_experiment(tmp_path, experiment / "db.fasta", PLAIN).warnings
    result = search_experiment(tmp_path, experiment / "db.fasta", PLAIN, experiment / "design.csv")
    assert "the condition A 1.9-fold against the condition B" in result.warnings[0]


def test_the_samples_table_agrees_with_the_proteins_and_the_loadings(experiment):
    proteins = rows_of(experiment / "results/proteins.tsv")
    samples = rows_of(experiment / "results/samples.tsv")
    for sample in samples:
        name = sample["sample"]
        assert int(sample["proteins"]) == sum(bool(row[f"quantity:{name}"]) for row in proteins)
        for row in proteins:
            has_value = bool(row[f"quantity:{name}"])
            assert (int(row[f"ions:{name}"]) > 0) == has_value
            assert bool(row[f"origin:{name}"]) == has_value
    scaled = [float(sample["scale_factor"]) * LOADINGS[sample["sample"]] for sample in samples]
    assert scaled == pytest.approx([scaled[0]] * 4, rel=0.03)


def test_a_run_in_another_order_gets_no_transfers_and_a_warning(experiment, tmp_path):
    spectra = spectra_of(PEPTIDES)
    shuffled = [spectra[row] for row in np.random.default_rng(1).permutation(len(spectra))]
    write_runs(tmp_path, {"A": eluted(spectra, ONES, 1), "B": eluted(shuffled, ONES, 2)})
    result = search_experiment(tmp_path, experiment / "db.fasta", PLAIN)
    assert not any("transferred" in row.origins.values() for row in result.peptides)
    assert "too little of its elution order" in result.warnings[0]
    assert [run.verdict for run in result.runs] == ["check", "check"]


@pytest.mark.parametrize("match_between_runs", [True, False])
def test_a_peptide_that_elutes_twice_is_measured_on_one_peak(
    experiment, tmp_path, match_between_runs
):
    spectra = spectra_of(PEPTIDES)
    twice = np.where(np.arange(len(PEPTIDES)) % 8 == 0, 1.0, 0.0)
    second_peaks = {name: list(later(eluted(spectra, twice / 3, 1), 25)) for name in "AB"}
    runs = {}
    for name, other_peaks in second_peaks.items():
        in_step = list(survey_scans(eluted(spectra, 0 * ONES, 1)))[:25]
        surveys = in_step + list(survey_scans(other_peaks))
        runs[name] = list(with_survey_peaks_of(surveys, eluted(spectra, ONES, 1)))
    # B has fragmented the second peaks, and not the first ones.
    moved = [scan for scan in second_peaks["B"] if not isinstance(scan, Scan)]
    moved_mz = {scan.precursor_mz for scan in moved}
    kept = [
        scan for scan in runs["B"] if isinstance(scan, Scan) or scan.precursor_mz not in moved_mz
    ]
    renamed = [
        scan._replace(native_id=f"scan={10**6 + number}") for number, scan in enumerate(moved)
    ]
    write_runs(tmp_path, {"A": runs["A"], "B": kept + renamed})
    result = search_experiment(
        tmp_path, experiment / "db.fasta", PLAIN, match_between_runs=match_between_runs
    )
    split = [row for row in result.peptides if row.peptide in PEPTIDES[::8]]
    assert len(split) > 25
    assert np.nanquantile(np.abs(log_ratios(split, "A", "B")), 0.9) < 0.2


def test_site_isomers_on_one_peak_are_marked_and_not_switched(experiment, tmp_path):
    def with_phosphates(first_site):
        sequences = []
        for number, peptide in enumerate(PEPTIDES):
            if peptide.count("S") >= 2 and number % 2 == 0:
                split = peptide.partition if first_site else peptide.rpartition
                before, _, after = split("S")
                peptide = f"{before}S(Phospho){after}"
            sequences.append(peptide)
        return spectra_of(sequences)

    runs = {
        "A": eluted(with_phosphates(True), ONES, 1),
        "B": eluted(with_phosphates(False), ONES, 1),
    }
    settings = Settings(tune="off", variable_modifications=["Phospho (S)"])
    result = search_experiment(write_runs(tmp_path, runs), experiment / "db.fasta", settings)
    marked = [row for row in result.peptides if row.shares_peak_with]
    assert len(marked) >= 0.8 * sum("Phospho" in row.peptide for row in result.peptides) > 20
    assert np.abs(log_ratios(marked, "A", "B")).max() < 0.2
    assert all(set(row.origins.values()) == {"identified", "transferred"} for row in marked)
    assert sum(site.ambiguous for site in result.sites) >= len(marked)


def test_a_library_run_is_not_called_foreign_nor_a_control_poor(experiment, tmp_path):
    spectra = spectra_of(PEPTIDES)
    few = np.where(np.arange(len(PEPTIDES)) % 9 == 0, 1.0, 0.0)
    write_runs(tmp_path, {"control": eluted(spectra, few, 1), "bait": eluted(spectra, ONES, 2)})
    (tmp_path / "design.csv").write_text("file,condition\ncontrol,IgG\nbait,anti-GFP")
    result = search_experiment(tmp_path, experiment / "db.fasta", PLAIN, tmp_path / "design.csv")
    assert "bad" not in [run.verdict for run in result.runs]


def test_an_unspecific_search_is_not_faulted_for_missed_cleavages(experiment, tmp_path):
    pieces = [sequence[20:32].replace("C", "C(Carbamidomethyl)") for _, sequence in PRESENT]
    write_runs(tmp_path, {"run": spectra_of(pieces)})
    settings = Settings(tune="off", num_enzyme_termini="none", max_peptide_length=14)
    result = search_experiment(tmp_path, experiment / "db.fasta", settings, quantify="none")
    assert result.runs[0].verdict == "good"


def labelled_run(folder, forms):
    """A run of some forms of all peptides, each with its amounts. Only the first is fragmented."""
    runs = [eluted(spectra_of(map(form, PEPTIDES)), amounts, 1) for form, amounts in forms]
    scans = runs[0]
    for other in runs[1:]:
        scans = with_survey_peaks_of(other, scans)
    return write_runs(folder, {"run": scans})


def heavy(peptide):
    return peptide.replace("K", "K(Label:13C(6)15N(2))").replace("R", "R(Label:13C(6)15N(4))")


def test_a_check_of_the_labelling_shows_the_incorporation_and_the_conversion(experiment, tmp_path):
    def converted(peptide):
        return heavy(peptide).replace("P", "P[+6.013809]", 1)

    prolines = np.array([peptide.count("P") for peptide in PEPTIDES])
    labelled_run(tmp_path, [(heavy, 24 * ONES), (str, ONES), (converted, 24 * prolines / 9)])
    settings = Settings(tune="off", labels="[][Lys8,Arg10]")
    result = search_experiment(tmp_path, experiment / "db.fasta", settings)
    assert result.runs[0].heavy_share == pytest.approx(0.96, abs=0.005)
    assert result.runs[0].arg_to_pro == pytest.approx(0.1, abs=0.01)
    assert any(
        "channel light" in warning and "-normalise" in warning for warning in result.warnings
    )
    assert any("prolines" in warning for warning in result.warnings)


def test_half_labelled_peptides_show_the_incorporation_of_a_mixture(experiment, tmp_path):
    sequences = peptides("(?<=[KR])[^KRPC][^KRC]{3,8}K[^KRPC][^KRC]{3,8}K(?!P)", count=50)
    half = [peptide[:-1] + heavy("K") for peptide in sequences]
    ones = np.ones(len(sequences))
    scans = eluted(spectra_of(map(heavy, sequences)), 0.9**2 * ones, 1)
    scans = with_survey_peaks_of(eluted(spectra_of(half), 2 * 0.9 * 0.1 * ones, 1), scans)
    scans = with_survey_peaks_of(eluted(spectra_of(sequences), ones, 1), scans)
    settings = Settings(tune="off", labels="[][Lys8,Arg10]")
    result = search_experiment(
        write_runs(tmp_path, {"run": scans}), experiment / "db.fasta", settings
    )
    assert result.runs[0].incorporation == pytest.approx(0.9, abs=0.01)
    assert result.runs[0].verdict == "check"


def test_a_light_peptides_isotopes_are_taken_off_a_close_heavy_one():
    mass = 2400.0
    ions = Ions(np.zeros(1, np.int64), np.array([mass / 2]), np.array([2]), np.zeros(1))
    table = IonTable(ions, np.array([[mass, mass + 4.0251]]), np.zeros(1, np.int64))
    pattern = poisson.pmf(np.arange(6), FIRST_ISOTOPE_PER_DA * mass)
    overlap = 10 * pattern[4:].sum() / pattern[:2].sum()
    measured = Measured.of(np.arange(2), np.array([10, 1 + overlap]))
    instrument = Instrument(Drift.constant(0), 1.0, tolerance=10.0, width=6.0, cycle=1.0)
    assert overlap > 0.5
    assert without_lighter_isotopes(measured, table, instrument).intensity == pytest.approx([10, 1])
    only_isotopes = Measured.of(np.arange(2), np.array([10, 1.1 * overlap]))
    assert without_lighter_isotopes(only_isotopes, table, instrument).ion.tolist() == [0]

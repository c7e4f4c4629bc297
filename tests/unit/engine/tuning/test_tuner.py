"""Runs with one known misfit each: the search names it, or puts it right."""

import re
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.cases import CASES
from benchmarks.data import with_decoys, write_fasta
from simtandem_adapter import Settings, search
from simtandem_adapter.engine.tuning import advice, digestion, screening
from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from tests.helpers import (
    PROTEINS,
    accepted,
    entries,
    mz_of,
    outline,
    random_proteins,
    rows_of,
    run_tool,
    write_spectra,
)
from tests.simulated_runs import DATABASE, TRYPTIC, peptides, run_of, tuned

WITH_INNER_LYSINE = "(?<=[KR])[^KRP][^KR]{2,12}K[^KRP][^KR]{2,12}[KR](?!P)"


def is_same_peptidoform(first, second):
    has_same_mass = abs(mz_of(first, 1) - mz_of(second, 1)) < 0.005
    return has_same_mass and plain_sequence(first) == plain_sequence(second)


def assert_finds(result, sequences):
    right = 0
    for psm in accepted(result):
        truth = sequences[int(psm.native_id.removeprefix("scan="))]
        if psm.chimeric_rank == 1 and is_same_peptidoform(psm.peptide, truth):
            right += 1
    assert right >= 0.95 * len(sequences)


def test_a_fitting_search_is_left_alone():
    settings, result = tuned(run_of(peptides()))
    assert settings == Settings(tune="apply")
    assert not result.warnings
    assert not search(run_of(peptides()), entries(DATABASE), Settings()).warnings


@pytest.mark.parametrize(("precursor", "fragment"), [(-18, 0), (70, 0), (0, -45), (33, 33)])
def test_calibration_errors_are_measured(precursor, fragment):
    settings, result = tuned(run_of(peptides(), precursor, fragment))
    assert settings.precursor_mass_offset == pytest.approx(precursor, abs=1)
    assert settings.fragment_mass_offset == pytest.approx(fragment, abs=1.5)
    assert_finds(result, peptides())


@pytest.mark.parametrize("tag", ["TMT6plex", "TMTpro", "iTRAQ4plex"])
def test_a_tag_is_found_where_ms2_has_no_reporters(tag):
    sequences = [f".({tag})" + peptide.replace("K", f"K({tag})") for peptide in peptides()]
    settings, result = tuned(run_of(sequences))
    assert {f"{tag} (K)", f"{tag} (N-term)"} <= set(settings.fixed_modifications)
    assert_finds(result, sequences)


def test_a_mistaken_isotope_is_allowed_for():
    settings, result = tuned(run_of(peptides(), isotope=2))
    assert "2" in settings.isotope_error
    assert_finds(result, peptides())


@pytest.mark.parametrize("reagent", ["", "Methylthio", "Nethylmaleimide", "Pyridylethyl"])
def test_the_cysteine_reagent_is_recognised(reagent):
    sequences = peptides(cysteine=f"C({reagent})" if reagent else "C")
    settings, result = tuned(run_of(sequences))
    assert list(settings.fixed_modifications) == ([f"{reagent} (C)"] if reagent else [])
    assert_finds(result, sequences)


@pytest.mark.parametrize(
    ("enzyme", "pattern"),
    [
        ("Lys-N", "K[^K]{8,18}(?=K)"),
        ("Asp-N", "D[^D]{8,18}(?=D)"),
        ("Chymotrypsin", "(?<=[FWYL])[^FWYLP][^FWYL]{8,18}[FWYL](?!P)"),
    ],
)
def test_the_enzyme_is_recognised(enzyme, pattern):
    settings, result = tuned(run_of(peptides(pattern)))
    assert settings.enzyme.startswith(enzyme)
    assert_finds(result, peptides(pattern))


def modified_in_every_other(sequences, residue, modification):
    for odd in range(1, len(sequences), 2):
        sequences[odd] = sequences[odd].replace(residue, f"{residue}({modification})", 1)
    return sequences


def silac(peptide):
    return peptide.replace("K", "K(Label:13C(6)15N(2))").replace("R", "R(Label:13C(6)15N(4))")


def dimethyl(name):
    return lambda peptide: f".({name})" + peptide.replace("K", f"K({name})")


@pytest.mark.parametrize(
    ("labels", "light", "heavy"),
    [
        ("[][Lys8,Arg10]", str, silac),
        ("[Dimethyl0][Dimethyl8]", dimethyl("Dimethyl"), dimethyl("Dimethyl:2H(6)13C(2)")),
    ],
)
def test_isotope_labels_are_recognised(labels, light, heavy):
    sequences = [light(peptide) for peptide in peptides()]
    sequences[1::2] = [heavy(peptide) for peptide in peptides()[1::2]]
    settings, result = tuned(run_of(sequences))
    assert settings.labels == labels
    assert_finds(result, sequences)


def test_a_frequent_modification_is_added():
    sequences = modified_in_every_other(peptides(), "S", "Phospho")
    settings, result = tuned(run_of(sequences))
    assert set(settings.variable_modifications) == {"Oxidation (M)", "Phospho (S)"}
    assert_finds(result, sequences)


def test_further_peptides_are_noticed():
    pool = {peptide for _, protein in PROTEINS for peptide in re.findall(TRYPTIC, protein)}
    pool = sorted((peptide for peptide in pool if "C" not in peptide), key=mz_of)
    pairs = [
        (first, second)
        for first, second in zip(pool[::4], pool[2::4], strict=False)
        if 0.05 < mz_of(second) - mz_of(first) < 0.9
    ]
    firsts, seconds = zip(*pairs, strict=True)
    settings, result = tuned(run_of(firsts, co_isolated=seconds))
    assert settings.chimeric > 1
    assert len({psm.peptide for psm in accepted(result)} & {*firsts, *seconds}) > 1.8 * len(pairs)


def test_a_given_setting_stays():
    spectra = run_of(peptides(cysteine="C(Methylthio)"), precursor_ppm=30)
    settings, _ = tuned(spectra, fixed_modifications=("Propionamide (C)",))
    assert list(settings.fixed_modifications) == ["Propionamide (C)"]
    assert settings.precursor_mass_offset == pytest.approx(30, abs=1)


def test_too_few_spectra_decide_nothing():
    assert tuned(run_of(peptides()[:8], precursor_ppm=30))[0] == Settings(tune="apply")


def test_advice_names_the_flag_and_changes_no_result():
    spectra = run_of(peptides(), precursor_ppm=12)
    advised = search(spectra, entries(DATABASE), Settings(tune="advise"))
    plain = search(spectra, entries(DATABASE), Settings(tune="off"))
    assert re.search(r"Add -precursor_mass_offset 1[12]", " ".join(advised.warnings))
    assert outline(advised) == outline(plain)
    assert not plain.warnings


def test_a_foreign_database_is_named():
    foreign = entries(with_decoys(random_proteins(300, seed=5)))
    (warning,) = search(run_of(peptides()), foreign, Settings()).warnings
    assert "database may not fit" in warning


def test_the_written_ini_repeats_the_search_and_a_typed_default_stays(tmp_path):
    write_spectra(run_of(peptides(cysteine="C(Methylthio)"), 25, isotope=2), tmp_path)
    write_fasta(DATABASE, tmp_path / "db.fasta")
    command = "SimTandemAdapter -in in.mzML -database db.fasta"
    first = "-out a.idXML -out_tsv a.tsv -out_ini a.ini -tune apply -isotope_error 0/1"
    output = run_tool(command, first, cwd=tmp_path).stdout
    assert "-fixed_modifications 'Methylthio (C)'" in output
    assert "-isotope_error" not in output
    assert "SimTandem:tuned" in (tmp_path / "a.idXML").read_text()
    again = run_tool(command, "-out b.idXML -out_tsv b.tsv -ini a.ini", cwd=tmp_path)
    assert "Tuned" not in again.stdout
    assert rows_of(tmp_path / "a.tsv") == rows_of(tmp_path / "b.tsv")


def test_a_run_of_poor_spectra_with_fitting_settings_gets_no_full_trials(ecoli, monkeypatch):
    full_trials = Mock(wraps=tune)
    screening_trials = Mock(wraps=tune)
    monkeypatch.setattr(advice, "tune", full_trials)
    monkeypatch.setattr(screening, "tune", screening_trials)
    assert not CASES["bsa"].using(tune="advise").search().warnings
    assert screening_trials.called
    assert not full_trials.called


@pytest.fixture
def tried(monkeypatch):
    """Each trial's changes, and whether it took the whole sample."""
    trials = []
    original = Trials.search

    def spy(self, spectra=None, tolerance=None, **changes):
        trials.append((changes, spectra is None))
        return original(self, spectra, tolerance, **changes)

    monkeypatch.setattr(Trials, "search", spy)
    return trials


def test_advice_stops_trying_once_the_misfit_is_found(tried):
    assert search(run_of(peptides(), precursor_ppm=12), entries(DATABASE), Settings()).warnings
    assert tried
    assert not any(("search_mode" in changes for changes, _ in tried))


def test_many_unspecific_peptides_free_both_ends():
    cut = [protein[20:42].replace("C", "C(Carbamidomethyl)") for _, protein in PROTEINS[:40]]
    assert tuned(run_of(peptides() + cut))[0].num_enzyme_termini == "none"


def test_a_few_unspecific_peptides_start_no_trial_of_minutes(real_data, tried):
    settings = Settings(tune="apply", decoys="generate", threads=2, missed_cleavages=0, chimeric=2)
    search(real_data / "vendor/hela_20s.d", real_data / "fasta/human.fasta", settings)
    assert [whole for changes, whole in tried if changes.get("num_enzyme_termini") == "none"] == [
        False
    ]


def test_a_free_end_is_not_taken_for_an_enzyme_that_cuts_more():
    ragged = peptides("(?<=[KR])[^KRP][^KR]{9,15}[FYL](?![P])")[:45]
    ragged += peptides("(?<=[KR])[^KRP][^KR]{9,15}[ADEGNSTV](?![P])")[:45]
    settings, result = tuned(run_of(peptides()[:60] + ragged))
    assert settings.enzyme == "Trypsin"
    assert settings.num_enzyme_termini == "semi"
    assert_finds(result, peptides()[:60] + ragged)


def test_one_charge_on_every_spectrum_gets_a_warning():
    (warning,) = search(run_of(peptides(), charges=[2, 3] * 60), entries(DATABASE)).warnings
    assert "charge 2+" in warning
    assert "-override_charge 'ignore known'" in warning


def test_a_drifting_error_is_calibrated_and_reported_both_ways():
    sequences = peptides(count=400)
    drift = np.repeat([0.0, 20.0, 11.0, 0.0], 100)
    settings, result = tuned(run_of(sequences, drift))
    assert settings.calibrate
    assert settings.precursor_mass_tolerance == 10
    assert_finds(result, sequences)
    psms = accepted(result)
    truth = drift[[int(psm.native_id[5:]) for psm in psms]]
    assert np.median(np.abs([psm.measured_error_ppm for psm in psms] - truth)) < 1.5
    assert np.median(np.abs([psm.error_ppm for psm in psms])) < 1.5


def test_co_isolated_peptides_widen_neither_tolerance_nor_isotopes():
    sequences = peptides(count=400)
    spectra = run_of(sequences)
    for spectrum, off in zip(
        spectra[::2], np.random.default_rng(1).uniform(-1, 1, 200), strict=True
    ):
        (precursor,) = spectrum.getPrecursors()
        precursor.setMZ(precursor.getMZ() + off)
        spectrum.setPrecursors([precursor])
    settings, _ = tuned(spectra)
    assert settings.precursor_mass_tolerance == 10
    assert settings.isotope_error == "0/1"


def test_deamidation_is_not_taken_for_an_isotope_error():
    sequences = modified_in_every_other(peptides(count=300), "N", "Deamidated")
    settings, result = tuned(run_of(sequences), precursor_mass_tolerance=20.0)
    assert "Deamidated (N)" in settings.variable_modifications
    assert_finds(result, sequences)


@pytest.mark.parametrize("cysteine", ["Carbamidomethyl", "Methylthio"])
@pytest.mark.parametrize(
    ("residue", "title", "pattern"),
    [
        ("S", "Phospho", TRYPTIC),
        ("M", "Oxidation", TRYPTIC),
        ("K", "Acetyl", WITH_INNER_LYSINE),
        ("K", "GG", WITH_INNER_LYSINE),
    ],
)
@pytest.mark.parametrize("enrichment", [0.85, 1.0])
def test_an_enriched_modification_is_no_part_of_another(
    enrichment, residue, title, pattern, cysteine
):
    drawn = peptides(pattern, f"C({cysteine})", count=300)
    sequences = [peptide for peptide in drawn if residue in re.sub(r"\(.*?\)", "", peptide)][:150]
    for number in range(round(enrichment * len(sequences))):
        first_site = rf"(?<!\(){residue}"
        sequences[number] = re.sub(first_site, f"{residue}({title})", sequences[number], count=1)
    settings, result = tuned(run_of(sequences))
    assert list(settings.fixed_modifications) == [f"{cysteine} (C)"]
    assert set(settings.variable_modifications) == {"Oxidation (M)", f"{title} ({residue})"}
    assert_finds(result, sequences)


@pytest.mark.parametrize("is_other_enzyme", [True, False])
def test_the_found_proteins_say_whether_a_large_database_needs_an_unspecific_probe(
    is_other_enzyme, monkeypatch
):
    """Half of the spectra are of the same proteins cut by Asp-N, or of no known protein."""
    monkeypatch.setattr(digestion, "_MANY_RESIDUES", 0)
    verdicts = []
    rule_out = digestion._found_proteins_rule_out

    def spy(*arguments):
        verdicts.append(rule_out(*arguments))
        return verdicts[-1]

    monkeypatch.setattr(digestion, "_found_proteins_rule_out", spy)
    others = peptides("D[^D]{8,15}(?=D)", count=400)
    if not is_other_enzyme:
        others = [protein.replace("C", "A") for _, protein in random_proteins(400, 9, length=12)]
    settings, _ = tuned(run_of(peptides(count=400) + others))
    assert verdicts == [not is_other_enzyme]
    assert ("Asp-N" in settings.enzyme + settings.second_enzyme) == is_other_enzyme

"""The Python API, and through it the search as a whole."""

import random

import numpy as np
import pyopenms
import pytest

import simtandem_adapter
from benchmarks.data import with_decoys, write_fasta
from simtandem_adapter import Settings, search
from tests.helpers import entries, ions_of, ms2, random_proteins, rows_of, run_tool, spectrum_of

BACKGROUND = with_decoys(random_proteins(40, seed=11))


def top(spectra, proteins, **settings):
    chosen = Settings(**{"fragment_mass_tolerance": 0.02, **settings})
    return search(spectra, entries([*BACKGROUND, *proteins]), chosen).psms


def outline(result):
    return [
        (p.native_id, p.peptide, p.score, p.e_value, p.q_value, p.proteins) for p in result.psms
    ]


def test_the_exports_stay_as_released():
    expected = {"Settings", "SimTandemError", "angle", "hausdorff", "hausdorff_match", "search"}
    assert set(simtandem_adapter.__all__) == {"__version__", *expected}
    assert all(callable(getattr(simtandem_adapter, name)) for name in expected)


@pytest.mark.parametrize(
    "score", ["refined", "hausdorff_match", "hausdorff", "angle", "shared_peaks", "tags"]
)
def test_each_score_finds_the_simulated_peptides(sample, score):
    result = search(sample / "spectra.mzML", sample / "proteins.fasta", Settings(score=score))
    truth = {(row["native_id"], row["peptide"]) for row in rows_of(sample / "truth.tsv")}
    assert len(truth & {(psm.native_id, psm.peptide) for psm in result.psms}) >= 0.97 * len(truth)
    assert all(psm.e_value > 0 for psm in result.psms)
    assert any("ppm, estimated" in note for note in result.notes)


@pytest.mark.parametrize(
    "changes", [{}, {"score": "angle"}, {"search_mode": "open"}, {"chimeric": 2}]
)
def test_threads_slices_and_the_databases_order_change_nothing(sample, changes, monkeypatch):
    proteins = with_decoys(random_proteins(60, seed=1))
    first = search(sample / "spectra.mzML", entries(proteins), Settings(**changes))
    random.Random(12).shuffle(proteins)
    monkeypatch.setattr("simtandem_adapter.runtime.memory._SMALLEST_TABLE", 3000)
    second = search(
        sample / "spectra.mzML", entries(proteins), Settings(threads=3, max_memory=1, **changes)
    )
    assert any("slices" in note for note in second.notes)
    assert outline(first) == outline(second)


def test_the_order_of_the_spectra_changes_nothing(real_data, monkeypatch):
    for name, size in {
        "rescoring.rescorer._SAMPLED_SPECTRA": 300,
        "rescoring.rescorer._MOST_PEPTIDES": 100,
        "rescoring.reweighting._FEWEST_PEPTIDES": 100,
        "rescoring.reweighting._MOST_PEPTIDES": 400,
        "tuning.fragment_tolerance._PILOT_QUERIES": 200,
    }.items():
        monkeypatch.setattr(f"simtandem_adapter.{name}", size)
    pyopenms.MzMLFile().load(str(real_data / "spectra/hek293.mzML"), run := pyopenms.MSExperiment())
    first, second = (
        {
            psm.native_id: (psm.peptide, round(psm.score, 6))
            for psm in search(
                each, real_data / "fasta/human.fasta", Settings(decoys="generate")
            ).psms
        }
        for each in (run, random.Random(3).sample(list(run), run.size()))
    )
    assert first == second


def test_a_table_built_ahead_changes_nothing(sample, monkeypatch):
    inputs = sample / "spectra.mzML", sample / "proteins.fasta", Settings(threads=2)
    first = search(*inputs)
    monkeypatch.setattr("simtandem_adapter.engine.inputs._LARGE_FILE", 0)
    assert outline(search(*inputs)) == outline(first)


def test_no_score_sees_which_hits_are_decoys(sample):
    proteins = with_decoys(random_proteins(60, seed=1))
    swapped = [(name[6:] if name[0] == "D" else f"DECOY_{name}", text) for name, text in proteins]
    one, other = (search(sample / "spectra.mzML", entries(each)) for each in (proteins, swapped))
    assert [row[:4] for row in outline(one)] == [row[:4] for row in outline(other)]


def test_in_a_large_run_no_label_reaches_its_own_hits_score(sample, monkeypatch):
    monkeypatch.setattr("simtandem_adapter.rescoring.reweighting._FEWEST_PEPTIDES", 10)
    truth = rows_of(sample / "truth.tsv")
    peptides = {
        pyopenms.AASequence.fromString(row["peptide"]).toUnmodifiedString() for row in truth
    }
    proteins = [(f"T{n}", each) for n, each in enumerate(sorted(peptides))]
    decoys = [(f"DECOY_{name}", text[-2::-1] + text[-1]) for name, text in proteins]
    relabelled = [("DECOY_first", proteins[0][1]), *proteins[1:]]
    settings = Settings(
        enzyme="no cleavage", fragment_mass_tolerance=0.02, clip_nterm_methionine=False
    )
    before, after = (
        search(sample / "spectra.mzML", entries(p + decoys), settings).psms
        for p in (proteins, relabelled)
    )
    pairs = list(zip(before, after, strict=True))
    own = [one.score == other.score for one, other in pairs if one.proteins == ("T0",)]
    assert own and all(own)
    assert any(one.score != other.score for one, other in pairs)


def test_e_values_mean_what_they_say_where_nothing_is_right(real_data):
    settings = Settings(
        precursor_mass_tolerance=20, fragment_mass_tolerance=20, fragment_error_units="ppm"
    )
    nonsense = entries(random_proteins(5000, seed=13, length=500))
    found = np.array(
        [p.e_value for p in search(real_data / "spectra/hek293.mzML", nonsense, settings).psms]
    )
    assert 0.03 < np.mean(found < 0.1) < 0.2
    assert np.mean(found < 0.01) < 0.025


@pytest.mark.parametrize(
    ("peptide", "protein", "modification"),
    [
        (".(Acetyl)SDAAVDTSSEITTK", "MSDAAVDTSSEITTKAAR", "Acetyl (Protein N-term)"),
        (".(Gln->pyro-Glu)QDAAVDTSSEK", "AAKQDAAVDTSSEKAAR", "Gln->pyro-Glu (N-term Q)"),
        ("GDAAVDTSSEF.(Amidated)", "AAKGDAAVDTSSEF", "Amidated (Protein C-term)"),
        ("GDAS(Phospho)VDTSSEK", "AAKGDASVDTSSEK", "Phospho (S)"),
    ],
)
def test_a_modification_is_found_on_its_site(peptide, protein, modification):
    (psm,) = top([spectrum_of(peptide)], [("X", protein)], variable_modifications=[modification])
    assert (psm.peptide, psm.proteins) == (peptide, ("X",))
    assert float(psm.site_probabilities.split()[-1]) > 0.95


def test_a_protein_terminal_modification_stays_off_inner_peptides():
    spectra, variable = [spectrum_of(".(Acetyl)SDAAVDTSSEITTK")], ["Acetyl (Protein N-term)"]
    psms = top(spectra, [("X", "AAKSDAAVDTSSEITTK")], variable_modifications=variable)
    assert all(psm.proteins != ("X",) for psm in psms)


def test_a_site_that_no_ion_decides_is_uncertain():
    both = set(np.round(ions_of("GDAS(Phospho)SVDTAEK"), 4)) & set(
        np.round(ions_of("GDASS(Phospho)VDTAEK"), 4)
    )
    spectrum = ms2(sorted(both), pyopenms.AASequence.fromString("GDAS(Phospho)SVDTAEK").getMZ(2), 2)
    (psm,) = top([spectrum], [("X", "GDASSVDTAEK")], variable_modifications=["Phospho (S)"])
    assert 0.3 < float(psm.site_probabilities.split()[-1]) < 0.7


def test_an_unknown_charge_and_an_isotope_error_are_tried():
    mz = pyopenms.AASequence.fromString("GDAAVDTSSEFLNWK").getMZ(3) + 1.00335 / 3
    (psm,) = top([ms2(ions_of("GDAAVDTSSEFLNWK"), mz, 0)], [("X", "GDAAVDTSSEFLNWK")])
    assert (psm.peptide, psm.charge, psm.isotope_error) == ("GDAAVDTSSEFLNWK", 3, 1)


@pytest.mark.parametrize(("method", "series"), [("ETD", "cz"), ("EThcD", "cy")])
def test_the_ions_follow_the_activation(method, series):
    spectrum = spectrum_of("GDAAVHTSSEFLNWK", 3, series=series)
    (unaware,) = top([spectrum], [("X", "GDAAVHTSSEFLNWK")])
    (precursor,) = spectrum.getPrecursors()
    precursor.setActivationMethods({getattr(pyopenms.Precursor.ActivationMethod, method)})
    spectrum.setPrecursors([precursor])
    (psm,) = top([spectrum], [("X", "GDAAVHTSSEFLNWK")])
    assert psm.peptide == "GDAAVHTSSEFLNWK" and psm.e_value < unaware.e_value / 1000


def test_a_peptide_of_a_target_and_a_decoy_is_marked_as_both():
    (psm,) = top(
        [spectrum_of("GDAAVDTSSEK")], [("X", "GDAAVDTSSEK"), ("DECOY_Y", "AKGDAAVDTSSEKA")]
    )
    assert (psm.target_decoy, psm.proteins) == ("target+decoy", ("DECOY_Y", "X"))


def test_an_open_search_places_and_names_a_shift():
    spectra = [spectrum_of("GDAS(Phospho)VDTAFEK"), spectrum_of("GDASVDTAFEK", name="scan=2")]
    shifted, plain = top(spectra, [("X", "GDASVDTAFEK"), ("Y", "GDASVDTAFEKK")], search_mode="open")
    assert (shifted.peptide, shifted.shift_site) == ("GDASVDTAFEK", "S4")
    assert shifted.shift_explanations.startswith("Phospho (S)")
    assert (plain.peptide, plain.mass_shift) == ("GDASVDTAFEK", 0)


@pytest.mark.parametrize(
    ("termini", "is_found"), [("fully", [0, 0]), ("semi", [1, 0]), ("none", [1, 1])]
)
def test_specificity_decides_which_ends_are_allowed(termini, is_found):
    peptides = ["VDTSSEFLNWK", "DAAVDTSSEFL"]
    spectra = [spectrum_of(peptide, name=peptide) for peptide in peptides]
    psms = top(spectra, [("X", "AKGDAAVDTSSEFLNWKAA")], num_enzyme_termini=termini)
    assert [sum(psm.peptide == peptide for psm in psms) for peptide in peptides] == is_found


def test_a_chimera_gives_both_peptides_but_no_variant_of_the_first():
    first, second, variant = "GDAAVDTSSEFLNWK", "YHPMQEVLTGNAAPK", "GDAAVDTSSEFNLWK"
    mzs = [pyopenms.AASequence.fromString(each).getMZ(2) for each in (first, second)]
    spectrum = ms2(sorted(ions_of(first) + ions_of(second, "y")), mzs[0], 2)
    proteins = [("X", first), ("Y", second), ("Z", variant)]
    psms = top([spectrum], proteins, chimeric=3, isolation_width=2 * abs(mzs[0] - mzs[1]) + 1)
    assert [(psm.peptide, psm.chimeric_rank) for psm in psms[:2]] == [(first, 1), (second, 2)]
    assert variant not in [psm.peptide for psm in psms]


@pytest.mark.parametrize("size", [2, 4])
def test_simulated_chimeras_are_taken_apart(tmp_path, size):
    database = write_fasta(random_proteins(150, seed=14), tmp_path / "db.fasta")
    run_tool(
        f"SimTandemSimulate -in db.fasta -out c.mzML -out_truth c.tsv -charges 1 -chimeric {size}",
        cwd=tmp_path,
    )
    settings = Settings(
        chimeric=size,
        precursor_mass_tolerance=1.5,
        precursor_error_units="Da",
        isotope_error="off",
        fragment_mass_tolerance=0.3,
        missed_cleavages=0,
        variable_modifications=(),
    )
    found = {(p.native_id, p.peptide) for p in search(tmp_path / "c.mzML", database, settings).psms}
    truth = {(row["native_id"], row["peptide"]) for row in rows_of(tmp_path / "c.tsv")}
    assert len(truth & found) >= (0.99 if size == 2 else 0.95) * len(truth) > 20


def test_a_misfit_tolerance_and_a_biting_cap_get_warnings(sample):
    inputs = sample / "spectra.mzML", sample / "proteins.fasta"
    assert "too wide" in search(*inputs, Settings(fragment_mass_tolerance=0.8)).warnings[0]
    capped = Settings(
        variable_modifications=["Phospho (S)"],
        max_forms_per_peptide=1,
        precursor_mass_tolerance=500,
    )
    assert "cap of 1 forms" in search(*inputs, capped).warnings[0]


@pytest.mark.parametrize(
    ("unit", "name", "column", "value"),
    [
        ("VSSC", "IM", "ion_mobility", 0.9),
        ("FAIMS_COMPENSATION_VOLTAGE", "FAIMS_CV", "faims_cv", -45),
    ],
)
def test_ion_mobility_reaches_the_results(unit, name, column, value):
    spectrum = spectrum_of("GDAAVDTSSEK")
    spectrum.setDriftTime(value)
    spectrum.setDriftTimeUnit(getattr(pyopenms.DriftTimeUnit, unit))
    result = search([spectrum], entries([("X", "GDAAVDTSSEK")]))
    assert getattr(result.psms[0], column) == result.to_openms()[1][0].getMetaValue(name) == value


def test_results_convert_to_openms_objects(sample):
    result = search(sample / "spectra.mzML", sample / "proteins.fasta")
    (run,), identifications = result.to_openms()
    sequences = [each.getHits()[0].getSequence().toString() for each in identifications]
    assert (run.getSearchEngine(), sequences) == ("SimTandem", [psm.peptide for psm in result.psms])


def test_a_database_without_a_fitting_peptide_gets_a_warning():
    result = search([spectrum_of("GDAAVDTSSEK")], entries([("a", "MK"), ("DECOY_a", "KM")]))
    assert (result.psms, result.summary["spectra unmatched"]) == ([], 1)
    assert "No spectrum has a candidate" in result.warnings[0]

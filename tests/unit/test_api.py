"""The Python API."""

import pyopenms
import pytest

import simtandem_adapter
from simtandem_adapter import Settings, SimTandemError, search, search_experiment
from tests.helpers import entries, rows_of, spectrum_of


def test_the_exports_stay_as_released():
    expected = {"Settings", "SimTandemError", "angle", "hausdorff", "hausdorff_match", "search"}
    assert set(simtandem_adapter.__all__) == {"__version__", "search_experiment", *expected}
    assert all(callable(getattr(simtandem_adapter, name)) for name in expected)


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
    sequences = [spectrum.getHits()[0].getSequence().toString() for spectrum in identifications]
    assert run.getSearchEngine() == "SimTandem"
    assert sequences == [psm.peptide for psm in result.psms]


def test_a_search_gives_peptides_proteins_frames_and_plots(sample, tmp_path):
    result = search(sample / "spectra.mzML", sample / "proteins.fasta")
    assert "240 of 240" in repr(result)
    for level, name in (("peptides", "peptides"), ("proteins", "protein groups")):
        rows = getattr(result, level)
        frame = result.to_pandas(level)
        assert sum(row.q_value <= 0.01 for row in rows) == result.summary[f"{name} at 1% FDR"]
        assert list(frame["q_value"]) == [row.q_value for row in rows]
    (axes,) = result.plot_spectrum(result.psms[3]).axes
    assert result.psms[3].peptide in axes.get_title()
    assert len(axes.texts) >= 5
    result.write_report(tmp_path / "a.html")
    assert "Methods" in (tmp_path / "a.html").read_text()
    with pytest.raises(SimTandemError, match="search_experiment"):
        search([sample / "spectra.mzML"], sample / "proteins.fasta")


def test_an_experiment_as_a_function_gives_the_tools_table(experiment):
    settings = Settings.from_ini(experiment / "results/settings.ini")
    assert repr(settings) == "Settings(tune='off', decoys='generate', threads=0)"
    result = search_experiment(
        experiment / "runs", experiment / "db.fasta", settings, experiment / "design.csv"
    )
    rows = rows_of(experiment / "results/proteins.tsv")
    assert list(result.to_pandas("proteins")) == list(rows[0])
    assert "4 runs" in repr(result)
    assert result.proteins[0].quantities["A2"] == pytest.approx(float(rows[0]["quantity:A2"]))
    assert len(result.plot_spectrum(result.psms[-1]).axes[0].texts) >= 5

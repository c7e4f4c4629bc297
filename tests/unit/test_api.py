"""The Python API."""

import pyopenms
import pytest

import simtandem_adapter
from simtandem_adapter import search
from tests.helpers import entries, spectrum_of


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
    sequences = [each.getHits()[0].getSequence().toString() for each in identifications]
    assert (run.getSearchEngine(), sequences) == ("SimTandem", [psm.peptide for psm in result.psms])

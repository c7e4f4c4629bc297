import pytest

from benchmarks.data import targets_of
from simtandem_adapter import Settings, search
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.spectra.scan_types import scan_types_of
from simtandem_adapter.workflow.inputs import load_run
from tests.helpers import accepted, entries, loaded, ms2


def peaks_and_precursors_only(path, name):
    spectra = []
    for number, spectrum in enumerate(loaded(path)):
        mz, intensity = spectrum.get_peaks()
        (precursor,) = spectrum.getPrecursors()
        native_id = f"{name}{number}"
        spectra.append(ms2(mz, precursor.getMZ(), precursor.getCharge(), native_id, intensity))
    return spectra


@pytest.mark.parametrize("has_filter_strings", [True, False])
def test_each_analyser_of_a_mixed_run_gets_its_own_tolerance(real_data, ecoli, has_filter_strings):
    parts = {
        "ITMS": peaks_and_precursors_only(ecoli[0], "ITMS"),
        "FTMS": peaks_and_precursors_only(real_data / "spectra/hct116.mzML", "FTMS"),
    }
    if has_filter_strings:
        for name, spectra in parts.items():
            for spectrum in spectra:
                spectrum.setMetaValue("filter string", f"{name} + c NSI")
    database = entries(targets_of("human") + targets_of("ecoli"))
    settings = Settings(decoys="generate", threads=2)
    together = search([*parts["ITMS"], *parts["FTMS"]], database, settings)
    for name, spectra in parts.items():
        alone = len(accepted(search(spectra, database, settings)))
        assert sum(psm.native_id.startswith(name) for psm in accepted(together)) >= 0.9 * alone > 50
    assert sum("fragment tolerance" in note for note in together.notes) == 2


def test_no_run_of_one_analyser_is_split(real_data):
    for path in sorted(real_data.glob("spectra/*.mzML*")):
        assert len(scan_types_of(load_run(path, Plan(Settings()), Observer()))) == 1, path.name

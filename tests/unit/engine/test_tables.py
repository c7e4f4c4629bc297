from simtandem_adapter import Settings, search
from tests.helpers import outline


def test_a_table_built_ahead_changes_nothing(sample, monkeypatch):
    inputs = sample / "spectra.mzML", sample / "proteins.fasta", Settings(threads=2)
    first = search(*inputs)
    monkeypatch.setattr("simtandem_adapter.workflow.inputs._LARGE_FILE", 0)
    assert outline(search(*inputs)) == outline(first)

import runpy
import shutil

import pytest

from simtandem_adapter import SimTandemError
from simtandem_adapter.__main__ import TOOLS
from simtandem_adapter.cli.integration.descriptors import descriptor_files
from simtandem_adapter.cli.integration.reference import reference_text
from simtandem_adapter.cli.integration.registration import register, unregister
from tests.helpers import REPOSITORY

STALE = "out of date: run `make generated`"


def test_the_committed_descriptors_are_current():
    folder = REPOSITORY / "ctd"
    paths = [path for path in folder.rglob("*") if path.is_file()]
    committed = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    assert committed == descriptor_files(TOOLS), STALE


def test_the_parameter_reference_is_current():
    committed = (REPOSITORY / "docs/parameters.md").read_text(encoding="utf-8")
    assert committed == reference_text(TOOLS), STALE


def test_the_toppas_pipelines_are_current():
    script = runpy.run_path(REPOSITORY / "workflows/make_toppas.py")
    for name, text in script["pipelines"]().items():
        assert (REPOSITORY / "workflows" / name).read_text(encoding="utf-8") == text, STALE


@pytest.fixture
def openms(tmp_path):
    (tmp_path / "share/OpenMS/TOOLS").mkdir(parents=True)
    (tmp_path / "bin").mkdir()
    shutil.copy(shutil.which("true"), tmp_path / "bin/TOPPAS")
    return tmp_path


@pytest.mark.parametrize(
    ("file_of_openms", "entry"), [("x.txt", "INTERNAL/simtandem.ttd"), ("x.tsv", "simtandem.tsv")]
)
def test_registering_says_what_it_made_and_can_be_undone(openms, file_of_openms, entry):
    (openms / "share/OpenMS/TOOLS" / file_of_openms).touch()
    before = set(openms.rglob("*"))
    for _ in range(2):
        output = "\n".join(register(TOOLS, openms))
    assert "SimTandemAdapter" in (openms / "share/OpenMS/TOOLS" / entry).read_text()
    assert (openms / "bin/SimTandemAdapter").is_file()
    assert "bin/SimTandemAdapter" in output
    assert all(line.startswith("Removed") for line in unregister(openms))
    assert set(openms.rglob("*")) == before


def test_registering_replaces_nothing(openms):
    (openms / "bin/SimTandemCompare").write_text("mine")
    with pytest.raises(SimTandemError, match="exists already"):
        list(register(TOOLS, openms))
    assert (openms / "bin/SimTandemCompare").read_text() == "mine"

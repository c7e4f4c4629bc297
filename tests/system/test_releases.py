"""What earlier releases wrote still opens, and programs written for them still run."""

import gzip
import tarfile

import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.formats.idxml.reader import read_idxml
from tests.helpers import REPOSITORY, rows_of, run_tool, summary_of

STORED = REPOSITORY / "tests/stored"
RELEASES = ("1.0.0", "1.1.0")


@pytest.fixture
def folder(tmp_path):
    """Two simulated runs, their database, and the results of 1.2.0 in the folder's format 1."""
    with tarfile.open(STORED / "1.2.0/experiment.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    return tmp_path


def test_a_stored_experiment_is_finished_without_a_new_search(folder):
    def peptides():
        return {row["peptide"]: row["psms"] for row in rows_of(folder / "results/peptides.tsv")}

    before = peptides()
    (folder / "results/peptides.tsv").unlink()
    done = run_tool("SimTandemExperiment -in runs -database db.fasta -out_dir results", cwd=folder)
    assert "2 of 2 runs are searched already" in done.stdout and "Tuning ..." not in done.stdout
    assert len(before) == 26 and peptides() == before


def test_an_experiments_stored_settings_repeat_it(folder):
    run_tool("SimTandemExperiment -ini results/settings.ini -out_dir again", cwd=folder)
    assert len(rows_of(folder / "again/proteins.tsv")) == 8


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_ini_gives_the_stored_results_peptides(folder, release):
    files = "-in runs/A.mzML.gz -database db.fasta -decoys generate -out new.idXML"
    done = run_tool("SimTandemAdapter -ini", STORED / release / "adapter.ini", files, cwd=folder)
    (folder / "old.idXML").write_bytes(
        gzip.decompress((STORED / release / "run.idXML.gz").read_bytes())
    )
    old, new = (
        [each.hits[0].sequence for each in read_idxml(folder / name).identifications]
        for name in ("old.idXML", "new.idXML")
    )
    assert old == new and summary_of(done)["PSMs at 1% FDR"] == 19
    run_tool("SimTandemCompare -by_run -in old.idXML new.idXML -out_tsv runs.tsv", cwd=folder)
    assert [row["psms"] for row in rows_of(folder / "runs.tsv")][:2] == ["19", "19"]


def test_a_program_written_for_1_0_0_runs(folder):
    settings = Settings(decoys="generate", threads=0, distance_root=30.0)
    result = search(folder / "runs/A.mzML.gz", folder / "db.fasta", settings)
    accepted = [psm for psm in result.psms if psm.q_value <= 0.01 and psm.target_decoy != "decoy"]
    assert len(accepted) == result.summary["PSMs at 1% FDR"] == 19
    assert accepted[0][:3] == (accepted[0].native_id, accepted[0].peptide, accepted[0].charge)
    result.write_idxml(folder / "run.idXML")
    result.write_tsv(folder / "run.tsv")
    assert len(result.to_openms()[1]) == len(rows_of(folder / "run.tsv")) == 19

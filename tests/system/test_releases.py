"""What earlier releases wrote still opens, and programs written for them still run."""

import gzip
import json
import tarfile
from pathlib import Path

import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.engine.scoring.score import SCORE_VERSION
from simtandem_adapter.formats.idxml.reader import read_idxml
from tests.helpers import REPOSITORY, rows_of, run_tool, summary_of

STORED = REPOSITORY / "tests/stored"
RELEASES = ("1.0.0", "1.1.0")
EXPERIMENT = "SimTandemExperiment -in runs -database db.fasta -out_dir results"


@pytest.fixture
def folder(tmp_path):
    """Two simulated runs, their database, and the results of 1.2.0 in the folder's format 1."""
    return unpack("1.2.0/experiment.tar.xz", tmp_path)


@pytest.mark.parametrize("archive", ["1.2.0/experiment.tar.xz", "1.3.0/experiment.tar.xz"])
def test_a_stored_experiment_is_finished_without_a_new_search(tmp_path, archive):
    results = unpack(archive, tmp_path) / "results"
    stored = {name: rows_of(results / name) for name in ("peptides.tsv", "psms.tsv")}
    (results / "peptides.tsv").unlink()
    output = run_tool(EXPERIMENT, cwd=tmp_path).stdout
    assert "2 of 2 runs are searched already" in output
    assert "Tuning ..." not in output
    assert len(stored["peptides.tsv"]) == 26
    for name, stored_rows in stored.items():
        for row, stored_row in zip(rows_of(results / name), stored_rows, strict=True):
            assert row.keys() >= stored_row.keys()
            # Quantities are made anew, by today's rules.
            identified = [
                name for name in stored_row if not name.startswith(("quantity", "origin"))
            ]
            assert all(row[name] == stored_row[name] for name in identified)


def test_a_users_file_with_the_name_of_a_later_table_is_left_alone(folder):
    (folder / "results/samples.tsv").write_text("mine")
    assert "simtandem_samples.tsv" in run_tool(EXPERIMENT, cwd=folder).stdout
    assert (folder / "results/samples.tsv").read_text() == "mine"
    assert len(rows_of(folder / "results/simtandem_samples.tsv")) == 2


def test_a_folder_of_1_2_0_is_migrated_once_and_keeps_its_results(folder):
    results = folder / "results"
    before = {path.relative_to(results): path.read_bytes() for path in results.glob("[!.]*.*")}
    searches = {path: path.read_bytes() for path in results.glob("runs/*")}
    assert "written by SimTandem 1.2.0" in run_tool(EXPERIMENT, "-fdr 0.05", cwd=folder).stdout
    assert "written by SimTandem 1.2.0" not in run_tool(EXPERIMENT, cwd=folder).stdout
    del before[Path("searched.fasta")]
    copies = results / ".simtandem/earlier/1.2.0"
    assert before == {name: (copies / name).read_bytes() for name in before}
    assert searches == {path: path.read_bytes() for path in results.glob("runs/*")}


def test_the_score_is_on_the_scale_that_its_version_stands_for(tmp_path):
    """If this fails, raise SCORE_VERSION and store a new folder."""
    unpack("1.3.0/experiment.tar.xz", tmp_path)
    record = json.loads((tmp_path / "results/.simtandem/runs/A.json").read_text())
    assert record["score_version"] == SCORE_VERSION
    run_tool("SimTandemExperiment -ini results/settings.ini -out_dir again", cwd=tmp_path)
    stored_scores = [float(psm["score"]) for psm in rows_of(tmp_path / "results/psms.tsv")]
    scores = [float(psm["score"]) for psm in rows_of(tmp_path / "again/psms.tsv")]
    assert scores == pytest.approx(stored_scores, abs=1e-3)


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
    assert top_peptides(folder / "old.idXML") == top_peptides(folder / "new.idXML")
    assert summary_of(done)["PSMs at 1% FDR"] == 19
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


def top_peptides(idxml):
    return [spectrum.hits[0].sequence for spectrum in read_idxml(idxml).identifications]


def unpack(archive_name, folder):
    with tarfile.open(STORED / archive_name) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder

"""SimTandemExperiment, from the command line."""

import gzip
import json
import shutil
import signal
import subprocess

import numpy as np
import pytest

from benchmarks.data import write_fasta
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from tests.helpers import PEPTIDES, PROTEINS, random_proteins, rows_of, run_tool, summary_of, words
from tests.simulated_experiment import PROTEIN_OF_PEPTIDE, SAMPLES, quantities, spectra_of

CALL = "SimTandemExperiment -in runs -database db.fasta -out_dir results -tune off"


@pytest.fixture
def copy(experiment, tmp_path):
    return shutil.copytree(experiment, tmp_path / "copy")


def searched_at(folder):
    return {path.stem: path.stat().st_mtime_ns for path in (folder / "results/runs").iterdir()}


def test_the_tables_hold_what_the_last_lines_say(experiment):
    proteins = rows_of(experiment / "results/proteins.tsv")
    peptides = rows_of(experiment / "results/peptides.tsv")
    psms = rows_of(experiment / "results/psms.tsv")
    runs = rows_of(experiment / "results/runs.tsv")
    output = (experiment / "stdout.txt").read_text()
    assert {row["proteins"] for row in proteins} == set(PROTEIN_OF_PEPTIDE.values())
    assert f"Found {len(proteins)} protein groups and {len(peptides)} peptides in 4 runs" in output
    assert f"{len(psms):,} of" in output
    assert "Warning" not in output
    assert "report.html" in output.splitlines()[-1]
    assert all(row["genes"] == f"G{row['proteins']}" for row in proteins)
    assert all(row["description"] == f"Protein {row['proteins']}" for row in proteins)
    for run in runs:
        assert sum(int(row[f"psms:{run['run']}"]) for row in proteins) == int(run["psms"])
    sequences = dict(PROTEINS)
    for row in peptides:
        assert sequences[row["proteins"]][int(row["start"]) - 1 : int(row["end"])] == row["peptide"]


def test_one_run_gives_the_adapters_counts(experiment, tmp_path):
    files = "-in", experiment / "runs/A1.mzML", "-database", experiment / "db.fasta"
    summary = summary_of(
        run_tool("SimTandemAdapter -out a.idXML -decoys generate", *files, cwd=tmp_path)
    )
    run_tool("SimTandemExperiment -out_dir . -tune off", *files, cwd=tmp_path)
    (row,) = rows_of(tmp_path / "runs.tsv")
    counts = [summary[f"{name} at 1% FDR"] for name in ("PSMs", "peptides", "protein groups")]
    assert [int(row[name]) for name in ("psms", "peptides", "proteins")] == counts


def test_a_second_call_does_only_what_has_changed(copy):
    first = searched_at(copy)
    run_tool(CALL, "-design design.csv", cwd=copy)
    assert "Nothing has changed" in run_tool(CALL, "-design design.csv", cwd=copy).stdout
    run_tool(CALL, "-fdr 0.05 -quantify none -threads 1", cwd=copy)
    assert searched_at(copy) == first
    assert not (copy / "results/msstats.csv").exists()

    shutil.copy(copy / "runs/A1.mzML", copy / "runs/new.mzML")
    shutil.copy(copy / "runs/B1.mzML", copy / "runs/A2.mzML")
    (copy / "results/runs/B2.idXML").write_text("cut off")
    run_tool(CALL, cwd=copy)
    second = searched_at(copy)
    assert {name for name in second if second[name] != first.get(name)} == {"new", "A2", "B2"}


@pytest.mark.parametrize(
    ("change", "expected_contaminants"),
    [("-missed_cleavages 0", []), ("-contaminants more.fasta", ["KERATIN;P0"])],
)
def test_another_setting_or_database_is_noticed(copy, change, expected_contaminants):
    write_fasta([("KERATIN", dict(PROTEINS)["P0"])], copy / "more.fasta")
    first = searched_at(copy)
    run_tool(CALL, change, cwd=copy)
    assert all(time != first[name] for name, time in searched_at(copy).items())
    marked = [
        row["proteins"]
        for row in rows_of(copy / "results/proteins.tsv")
        if row["contaminant"] == "true"
    ]
    assert marked == expected_contaminants


def test_the_written_settings_repeat_the_experiment(copy):
    run_tool("SimTandemExperiment -ini results/settings.ini -out_dir again", cwd=copy)
    for name in ("proteins.tsv", "peptides.tsv", "psms.tsv"):
        assert (copy / "again" / name).read_bytes() == (copy / "results" / name).read_bytes()


def test_a_broken_run_is_named_and_no_table_lacks_it(copy):
    whole = (copy / "runs/A1.mzML").read_bytes()
    (copy / "runs/A0.mzML").write_bytes(whole[: len(whole) // 2])
    (copy / "runs/C.mzML.gz").write_bytes(gzip.compress(whole))
    assert "A0.mzML" in run_tool(CALL, cwd=copy, code=3).stderr
    kept = searched_at(copy)
    assert "C" in kept
    assert not (copy / "results/proteins.tsv").exists()
    (copy / "runs/A0.mzML").write_bytes(whole)
    run_tool(CALL, cwd=copy)
    assert kept.items() < searched_at(copy).items()
    assert quantities(rows_of(copy / "results/proteins.tsv")).shape[1] == 6


def test_a_killed_call_is_resumed(copy):
    expected = (copy / "results/psms.tsv").read_bytes()
    shutil.rmtree(copy / "results")
    with subprocess.Popen(
        words(CALL, "-threads 1"), cwd=copy, stdout=subprocess.PIPE, text=True
    ) as call:
        next(line for line in call.stdout if line.startswith("Run 3 of 4") and "left" in line)
        call.send_signal(signal.SIGKILL)
    done = searched_at(copy)
    run_tool(CALL, cwd=copy)
    assert all(searched_at(copy)[name] == done[name] for name in SAMPLES[:2])
    assert (copy / "results/psms.tsv").read_bytes() == expected
    assert not list(copy.rglob("*.part"))


def test_foreign_files_and_later_formats_are_left_alone(copy):
    (copy / "mine").mkdir()
    (copy / "mine/proteins.tsv").write_text("mine")
    assert "did not write it" in run_tool(CALL, "-out_dir mine", cwd=copy, code=5).stderr
    assert [path.read_text() for path in (copy / "mine").iterdir()] == ["mine"]
    (copy / "results/.simtandem/format.json").write_text(json.dumps({"format": 3}))
    assert "later SimTandem" in run_tool(CALL, cwd=copy, code=11).stderr


def test_tuning_is_done_once_and_a_blank_does_it_no_harm(copy):
    (copy / "runs/0 blank.mgf").write_text("# nothing\n")
    call = CALL.replace("-tune off", "-out_dir tuned -precursor_error_units ppm")
    output = run_tool(call, cwd=copy).stdout
    assert "Tuning ..." in output
    assert "Warning: 0 blank: it has no MS2 spectra" in output
    assert len(rows_of(copy / "tuned/proteins.tsv")) == len(set(PROTEIN_OF_PEPTIDE.values()))
    shutil.copy(copy / "runs/A1.mzML", copy / "runs/new.mzML")
    again = run_tool(call, cwd=copy).stdout
    assert "Tuning ..." not in again
    assert "5 of 6 runs are searched already" in again


def test_a_run_that_the_shared_settings_do_not_fit_is_named(copy):
    spectra = spectra_of(
        f".(TMT6plex){peptide}".replace("K", "K(TMT6plex)")
        for peptide in list(PROTEIN_OF_PEPTIDE)[:200]
    )
    write_mzml(copy / "runs/A3.mzML", spectra)
    output = run_tool(CALL.replace("-tune off", "-out_dir tuned"), cwd=copy).stdout
    assert "Warning: A3: The settings do not fit this run" in output


def test_a_run_of_another_sample_is_named_and_gets_no_transfers(copy):
    others = [peptide for peptide in PEPTIDES if peptide not in PROTEIN_OF_PEPTIDE][
        : len(PROTEIN_OF_PEPTIDE)
    ]
    write_mzml(copy / "runs/other.mzML", eluted(spectra_of(others), np.ones(len(others)), 9))
    assert "Warning: other: only 0% of its peptides" in run_tool(CALL, cwd=copy).stdout
    rows = [
        row
        for row in rows_of(copy / "results/peptides.tsv")
        if row["peptide"] in PROTEIN_OF_PEPTIDE
    ]
    assert not any(row["quantity:other"] for row in rows)


def test_the_wrong_database_marks_every_run(copy):
    write_fasta(random_proteins(300, seed=77), copy / "db.fasta")
    assert "check the database" in run_tool(CALL, cwd=copy).stdout
    assert {row["verdict"] for row in rows_of(copy / "results/runs.tsv")} == {"bad"}
    assert not rows_of(copy / "results/proteins.tsv")


@pytest.mark.parametrize(("given", "code"), [("runs", 2), ("runs/A1.mzML runs/A2.mzML", 6)])
def test_the_adapter_points_here(experiment, given, code):
    done = run_tool(
        f"SimTandemAdapter -in {given} -database db.fasta -out x.idXML", cwd=experiment, code=code
    )
    assert "SimTandemExperiment" in done.stderr


@pytest.mark.needs("PeptideIndexer")
def test_a_runs_own_result_goes_into_the_topp_chain(copy):
    files = "-in results/runs/A1.idXML -fasta results/searched.fasta -out a.idXML"
    run_tool("PeptideIndexer -missing_decoy_action warn", files, cwd=copy)
    run_tool(
        "FalseDiscoveryRate -in a.idXML -protein false -FDR:PSM 0.01 -force -out b.idXML", cwd=copy
    )
    assert (copy / "b.idXML").read_text().count("<PeptideHit") > 0.6 * len(PROTEIN_OF_PEPTIDE)

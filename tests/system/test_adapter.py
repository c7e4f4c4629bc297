"""SimTandemAdapter as a TOPP tool: its habits, its failures and its outputs."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest
from lxml import etree

from tests.helpers import (
    TOOL_NAMES,
    inputs_of,
    ions_of,
    psms_in,
    rows_of,
    run_tool,
    summary_of,
    words,
)

ADAPTER = "SimTandemAdapter"


@pytest.mark.parametrize("tool", TOOL_NAMES)
@pytest.mark.parametrize("option", ["--help", "-h", "--helphelp", "--version", "-write_ini -"])
def test_help_and_ini_load_neither_openms_nor_numba(tool, option):
    done = run_tool(tool, option, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "simtandem_adapter.cli.topp.main" in imported
    assert not imported & {"numba", "pyopenms"}
    assert tool in done.stdout + done.stderr


def test_the_default_search_does_not_wait_for_openms(sample, tmp_path):
    listing = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = run_tool(ADAPTER, *inputs_of(sample), "-out a.idXML", cwd=tmp_path, env=listing)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numba" in imported
    assert "pyopenms" not in imported


@pytest.mark.parametrize(
    ("change", "code", "cause"),
    [
        ("-in absent.mzML", 1, "does not exist"),
        ("-database absent.fasta", 1, "does not exist"),
        ("-in .", 2, "folder"),
        ("-in cut.mzML", 3, "cut off"),
        ("-in empty.mzML", 4, "empty"),
        ("-out absent/x.idXML", 5, "does not exist"),
        ("-out x.txt", 6, "idXML"),
        ("-out_database proteins.fasta", 6, "same file"),
        ("-in proteins.fasta -database spectra.mzML", 6, "wrong way round"),
        ("-variable_modifications 'Oxydation (M)'", 6, "Oxidation (M)"),
        ("-out ''", 7, "-out is missing"),
    ],
)
def test_bad_input_gets_one_line_and_topps_exit_code(sample, tmp_path, change, code, cause):
    shutil.copytree(sample, tmp_path, dirs_exist_ok=True)
    (tmp_path / "cut.mzML").write_bytes((sample / "spectra.mzML").read_bytes()[:200_000])
    (tmp_path / "empty.mzML").touch()
    before = set(tmp_path.iterdir())
    sound = "-in spectra.mzML -database proteins.fasta -out x.idXML"
    (line,) = run_tool(ADAPTER, sound, change, cwd=tmp_path, code=code).stderr.splitlines()
    assert line.startswith("Error: ")
    assert cause in line
    assert set(tmp_path.iterdir()) == before


def test_the_summary_adds_up_and_equal_runs_give_equal_files(sample, tmp_path):
    outputs = "-out a.idXML -out_tsv a.tsv -log a.log -test"
    summary = summary_of(run_tool(ADAPTER, *inputs_of(sample), outputs, cwd=tmp_path))
    first = (tmp_path / "a.idXML").read_bytes()
    run_tool(ADAPTER, *inputs_of(sample), outputs, cwd=tmp_path)
    assert (tmp_path / "a.idXML").read_bytes() == first
    parts = sum(summary[f"spectra {state}"] for state in ("skipped", "unmatched", "matched"))
    assert summary["proteins read"] == 120
    assert summary["spectra read"] == 240
    assert parts == 240
    passed = [row for row in rows_of(tmp_path / "a.tsv") if float(row["q_value"]) <= 0.01]
    assert summary["PSMs at 1% FDR"] == sum(row["target_decoy"] != "decoy" for row in passed)
    assert "SimTandemAdapter:1:: spectra read: 240" in (tmp_path / "a.log").read_text()


def test_decoys_are_asked_for_and_generated(sample, tmp_path):
    whole = (sample / "proteins.fasta").read_text()
    (tmp_path / "t.fasta").write_text(whole[: whole.index(">DECOY_")])
    command = (ADAPTER, *inputs_of(sample), "-database t.fasta -out a.idXML")
    assert "-decoys generate" in run_tool(*command, cwd=tmp_path).stdout
    run_tool(*command, "-decoys generate -out_database td.fasta", cwd=tmp_path)
    assert (tmp_path / "td.fasta").read_text() == whole


def test_max_memory_is_warned_of_only_where_it_was_not_kept(sample, tmp_path):
    def output_with(limit):
        outputs = f"-out a.idXML -max_memory {limit}"
        return run_tool(ADAPTER, *inputs_of(sample), outputs, cwd=tmp_path).stdout

    assert "-max_memory 50 was not kept" in output_with(50)
    assert "Warning" not in output_with(350)


def test_a_full_disk_leaves_the_earlier_result(sample, tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    (tmp_path / "a.idXML").write_text("earlier")
    run_tool(ADAPTER, *inputs_of(sample), "-out a.idXML", cwd=tmp_path, code=5, preexec_fn=limit)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("a.idXML", "earlier")
    ]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_the_earlier_result(sample, tmp_path, number):
    (tmp_path / "a.idXML").write_text("earlier")
    os.mkfifo(tmp_path / "a.tsv")  # Nobody reads it, so the tool waits with its idXML drafted.
    command = words(ADAPTER, *inputs_of(sample), "-out a.idXML -out_tsv a.tsv")
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        assert any(line.startswith("Writing") for line in process.stdout)
        while len(list(tmp_path.iterdir())) < 3 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait(30) == -number
    assert {path.name for path in tmp_path.iterdir()} == {"a.idXML", "a.tsv"}
    assert (tmp_path / "a.idXML").read_text() == "earlier"


def test_first_runs_at_once_share_one_sound_cache(tmp_path):
    script = "import simtandem_adapter as s; print(s.hausdorff([100], [104], root=2))"
    environment = os.environ | {"SIMTANDEM_CACHE_DIR": str(tmp_path)}

    def start():
        return subprocess.Popen(
            [sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE
        )

    processes = [start() for _ in range(3)]
    assert [process.communicate()[0] for process in processes] == [b"2.0\n"] * 3
    (compiled,) = tmp_path.rglob("*.nbc")
    compiled.write_bytes(b"damaged")
    assert start().communicate()[0] == b"2.0\n"


def test_a_terminal_gets_a_progress_bar(sample, tmp_path):
    script = "import pty, sys; sys.exit(pty.spawn(sys.argv[1:]))"
    command = [sys.executable, "-c", script, *words(ADAPTER, *inputs_of(sample), "-out a.idXML")]
    environment = os.environ | {"TERM": "xterm"}
    shown = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, input=b"")
    assert b"100%" in shown.stdout
    assert b"Searching ..." not in shown.stdout


def test_users_text_stays_text(tmp_path):
    accession = "=A1&<b>\"x'"
    title = "@SUM(1)\x1b[2J</a>"
    folder = tmp_path / "мои данные"
    folder.mkdir()
    (folder / "d b.FASTA").write_text(f">{accession}\nGDAAVDTSSEK\n")
    peaks = "".join(f"{mz} 1\n" for mz in ions_of("GDAAVDTSSEK"))
    (folder / "运行.MGF").write_text(
        f"BEGIN IONS\nTITLE={title}\nPEPMASS=540.2462\nCHARGE=2\n{peaks}END IONS\n"
    )
    inputs = "-in", folder / "运行.MGF", "-database", folder / "d b.FASTA"
    run_tool(ADAPTER, *inputs, "-out", folder / "é.IDXML", "-out_tsv", folder / "a.tsv")
    assert psms_in(folder / "é.IDXML") == {("index=0", "GDAAVDTSSEK")}
    assert etree.parse(folder / "é.IDXML").find(".//ProteinHit").get("accession") == accession
    (row,) = rows_of(folder / "a.tsv")
    assert row["proteins"] == f"'{accession}"
    assert row["title"] == "'@SUM(1) [2J</a>"

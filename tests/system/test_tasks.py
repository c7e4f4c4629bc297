"""An experiment as tasks: in worker processes, as a cluster's jobs, and beside other calls."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from simtandem_adapter import Settings, SimTandemError, search_experiment
from simtandem_adapter.runtime.locks import FileLock
from tests.helpers import rows_of, run_tool, words
from tests.simulated_experiment import SAMPLES

CALL = (
    "SimTandemExperiment -in runs -database db.fasta -design design.csv -out_dir results -tune off"
)
TABLES = ("proteins.tsv", "peptides.tsv", "psms.tsv", "runs.tsv", "samples.tsv", "msstats.csv")


@pytest.fixture
def inputs(experiment, tmp_path):
    """The experiment's runs, database and design, without its results."""
    return shutil.copytree(experiment, tmp_path / "copy", ignore=shutil.ignore_patterns("results"))


def tables_in(folder):
    return {name: (folder / "results" / name).read_bytes() for name in TABLES}


def start(folder, flags=""):
    return subprocess.Popen(
        words(CALL, flags),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A shell starts its background jobs with Ctrl-C ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def read_until(call, wanted):
    assert any(wanted in line for line in call.stdout)


def processes_in_group(group):
    """Those that are still alive."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, its_group = stat.read_text().rpartition(")")[2].split()[:3]
            if int(its_group) == group and state != "Z":
                members.append(int(stat.parent.name))
    return members


@contextmanager
def searches_held_up(folder):
    """No search can begin while its run's lock is held, which gives a test time to act."""
    locks = folder / "results/.simtandem/locks"
    locks.mkdir(parents=True)
    with ExitStack() as stack:
        for name in SAMPLES:
            stack.enter_context(FileLock(locks / name)).acquire()
        yield


def worker_in_a_search(call):
    """Waits until a worker has opened a run's lock, and returns its process id."""
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        for process in set(processes_in_group(call.pid)) - {call.pid}:
            with suppress(OSError):
                if any(
                    "/locks/" in str(fd.readlink()) for fd in Path(f"/proc/{process}/fd").iterdir()
                ):
                    return process
        time.sleep(0.05)
    pytest.fail("no worker has begun a search")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_tables_do_not_depend_on_the_processes(experiment, inputs, threads):
    run_tool(CALL, f"-threads {threads}", cwd=inputs)
    assert tables_in(inputs) == tables_in(experiment)
    assert not (inputs / "results/.simtandem/scratch").exists()


def test_little_memory_means_one_process(experiment, inputs):
    with start(inputs, "-threads 2 -max_memory 600") as call:
        most_processes = max(len(processes_in_group(call.pid)) for _ in call.stdout)
    assert most_processes == 1
    assert tables_in(inputs) == tables_in(experiment)


def test_the_steps_one_by_one_give_the_tables_of_one_call(experiment, inputs):
    for step in ("settings", "index", "search", "infer", "trace", "align"):
        run_tool(CALL, f"-step {step}", cwd=inputs)
    run_tool(CALL, "-step transfer -step_run A1", cwd=inputs)
    assert "-step transfer first" in run_tool(CALL, "-step roll_up", cwd=inputs, code=7).stderr
    for step in ("transfer", "roll_up", "finish"):
        run_tool(CALL, f"-step {step}", cwd=inputs)
    assert tables_in(inputs) == tables_in(experiment)
    assert "Nothing has changed" in run_tool(CALL, cwd=inputs).stdout


def test_a_change_repeats_only_the_tasks_that_depend_on_it(experiment, tmp_path):
    copy = shutil.copytree(experiment, tmp_path / "copy")
    output = run_tool(CALL, "-normalise false", cwd=copy).stdout
    assert "Quantifying" in output
    assert "Tracing" not in output
    assert "Pooling" not in output


def test_a_damaged_file_between_tasks_is_made_again(experiment, tmp_path):
    copy = shutil.copytree(experiment, tmp_path / "copy")
    (copy / "results/.simtandem/tasks/trace-B1.npz").write_bytes(b"cut off")
    (copy / "results/.simtandem/tasks/quantities.npz").unlink()
    (copy / "results/proteins.tsv").unlink()
    run_tool(CALL, cwd=copy)
    assert tables_in(copy) == tables_in(experiment)


def test_a_second_call_is_refused_and_a_killed_one_leaves_no_lock(experiment, inputs):
    with searches_held_up(inputs), start(inputs) as first:
        read_until(first, "Digesting")
        second = run_tool(CALL, "-missed_cleavages 0", cwd=inputs, code=5)
        first.kill()
    assert "results is in use by another call" in second.stderr
    run_tool(CALL, cwd=inputs)
    assert tables_in(inputs) == tables_in(experiment)


def test_a_clusters_job_waits_for_the_folder(inputs):
    (inputs / "results/.simtandem").mkdir(parents=True)
    with FileLock(inputs / "results/.simtandem/lock") as lock:
        lock.acquire()
        job = start(inputs, "-step search -step_run runs/A1.mzML")
        read_until(job, "Waiting")
    job.communicate()
    assert job.returncode == 0
    assert [path.name for path in (inputs / "results/runs").iterdir()] == ["A1.idXML"]


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_call_leaves_no_process_and_no_draft(inputs, signal_number):
    with searches_held_up(inputs), start(inputs, "-threads 2") as call:
        worker_in_a_search(call)
        os.killpg(call.pid, signal_number)
        call.wait()
        assert not processes_in_group(call.pid)
    assert not list(inputs.rglob("*.part"))


def test_a_dead_worker_is_reported_and_costs_only_its_own_run(experiment, inputs):
    with searches_held_up(inputs):
        call = start(inputs, "-threads 2")
        os.kill(worker_in_a_search(call), signal.SIGKILL)
    output, _ = call.communicate()
    assert call.returncode == 8
    assert re.search(
        r"Error: The search of runs/\w+.mzML failed: its worker process was killed", output
    )
    assert "3 of 4 runs are searched already" in run_tool(CALL, cwd=inputs).stdout
    assert tables_in(inputs) == tables_in(experiment)


def test_a_search_with_another_version_of_the_score_is_made_again(experiment, tmp_path):
    copy = shutil.copytree(experiment, tmp_path / "copy")
    record = copy / "results/.simtandem/runs/B1.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"score_version": 0}))
    output = run_tool(CALL, cwd=copy).stdout
    assert "3 of 4 runs are searched already" in output
    assert "B1: searched again, because another version of the score" in output


def test_a_script_needs_no_main_guard(experiment, inputs):
    script = [
        "from simtandem_adapter import Settings, search_experiment",
        "print('started')",
        "result = search_experiment('runs', 'db.fasta', Settings(threads=2))",
        "print(len(result.psms))",
    ]
    (inputs / "script.py").write_text("\n".join(script))
    done = run_tool(Path(sys.executable), "script.py", cwd=inputs)
    psms = len(rows_of(experiment / "results/psms.tsv"))
    assert done.stdout.split() == ["started", str(psms)]
    assert not done.stderr


def test_a_result_refuses_the_psms_that_a_later_call_has_replaced(inputs):
    arguments = (inputs / "runs", inputs / "db.fasta", Settings())
    first = search_experiment(*arguments, out_dir=inputs / "results")
    search_experiment(*arguments, out_dir=inputs / "results", fdr=0.05)
    with pytest.raises(SimTandemError, match="A later call has changed"):
        first.to_pandas("psms")

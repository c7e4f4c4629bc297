"""Tasks in several processes."""

import os
import sys
from functools import partial

import pytest

from simtandem_adapter.errors import InputCorrupt, WorkerDied
from simtandem_adapter.runtime.executor import Executor, Progress
from tests import tasks_to_spread as tasks


class Steps(Progress):
    def __init__(self):
        self.reached = []

    def step(self, task, name):
        self.reached.append((task, name))


def run(to_do, threads=2, progress=None):
    with Executor(threads, tasks.__name__) as executor:
        return executor.run(to_do, 2, progress or Progress())


def failing_pair(how, folder):
    folder.mkdir()
    return [partial(tasks.fail_in_the_worker, how, os.getpid(), folder)] * 2


def test_two_processes_share_the_threads_and_none_is_left(tmp_path):
    steps = Steps()
    assert run([partial(tasks.meet, tmp_path)] * 2, 5, steps) == {}
    assert sorted(steps.reached) == [(0, "met"), (1, "met")]
    threads = {int(path.name): int(path.read_text()) for path in tmp_path.iterdir()}
    assert threads.pop(os.getpid()) == 3
    ((worker, worker_threads),) = threads.items()
    assert worker_threads == 2
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_results_come_back_from_each_process_under_their_numbers(tmp_path):
    to_do = [tasks.refuse, *[partial(tasks.process_id, tmp_path)] * 2]
    with Executor(2, tasks.__name__) as executor:
        results = executor.results_of(to_do, 2)
    assert list(results) == [1, 2]
    assert set(results.values()) == {int(path.name) for path in tmp_path.iterdir()}


def test_the_last_task_gets_all_threads(tmp_path):
    assert run([partial(tasks.wait_for_threads, 4), partial(tasks.touch, tmp_path / "a")], 4) == {}


@pytest.mark.parametrize(
    ("how", "kind", "cause"),
    [("killed", WorkerDied, "SIGKILL"), ("bad input", InputCorrupt, "run7.mgf")],
)
def test_a_failed_task_costs_the_others_nothing(tmp_path, how, kind, cause):
    errors = run([*failing_pair(how, tmp_path / "met"), partial(tasks.touch, tmp_path / "later")])
    (error,) = errors.values()
    assert type(error) is kind
    assert cause in str(error)
    assert (tmp_path / "later").exists()


def test_a_bug_in_a_worker_is_raised_with_its_place(tmp_path):
    with pytest.raises(ZeroDivisionError) as raised:
        run(failing_pair("bug", tmp_path / "met"))
    assert "fail_in_the_worker" in raised.value.__notes__[0]


@pytest.mark.parametrize("executable", ["", "/bin/false", "/no/such/python"])
def test_without_workers_this_process_does_everything(tmp_path, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert run([partial(tasks.touch, tmp_path / name) for name in "abc"]) == {}
    assert len(list(tmp_path.iterdir())) == 3

"""Tasks for the tests of the executor. A worker process must be able to import them."""

import os
import signal
import time

from simtandem_adapter.errors import InputCorrupt


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it did not happen within a minute"
        time.sleep(0.01)


def meet(folder, workers, report):
    """Ends only when two processes have begun it. Each leaves its number of threads."""
    (folder / str(os.getpid())).write_text(str(workers.count))
    wait_until(lambda: len(list(folder.iterdir())) == 2)
    report("met")


def fail_in_the_worker(how, parent, folder, workers, report):
    meet(folder, workers, report)
    if os.getpid() == parent:
        return
    if how == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "bad input":
        raise InputCorrupt("run7.mgf is cut off")
    raise ZeroDivisionError


def touch(path, workers, report):
    path.touch()


def wait_for_threads(count, workers, report):
    wait_until(lambda: workers.count == count)


def process_id(folder, workers, report):
    meet(folder, workers, report)
    return os.getpid()


def refuse(workers, report):
    raise InputCorrupt("run7.mgf is cut off")

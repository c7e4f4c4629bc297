"""Telling the user how the tasks get on, whichever process they run in."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from simtandem_adapter.runtime.executor import Progress
from simtandem_adapter.runtime.observer import Advance, Observer, ignore_progress
from simtandem_adapter.runtime.worker_process import Report
from simtandem_adapter.workflow.runs import RunFile


class ReportingObserver(Observer):
    """A task's observer. It passes the steps on, and keeps notes and warnings for the folder."""

    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report

    @contextmanager
    def step(self, name: str) -> Iterator[Advance]:
        self._report(name)
        yield ignore_progress


class ShareDone(Progress):
    """Moves one progress bar as the tasks end."""

    def __init__(self, tasks: int, advance: Advance) -> None:
        self._tasks = tasks
        self._advance = advance
        self._done: list[int] = []

    def done(self, task: int) -> None:
        self._done.append(task)
        self._advance(len(self._done) / self._tasks)


class SearchProgress(Progress):
    """A line for each step of each search. The time left follows from the bytes that are done."""

    def __init__(self, runs: list[RunFile], observer: Observer) -> None:
        self._runs = runs
        self._observer = observer
        self._sizes = [run.size + 1 for run in runs]
        self._bytes_done = 0
        self._began = time.monotonic()
        self._expected_end = 0.0
        self._lock = threading.Lock()

    def step(self, task: int, name: str) -> None:
        doing = name[0].lower() + name[1:]
        line = f"Run {task + 1} of {len(self._runs)}, {self._runs[task].name}: {doing} ..."
        with self._lock:
            if self._bytes_done:
                line += f" (about {self._time_left()} left)"
            self._observer.status(line)

    def done(self, task: int) -> None:
        with self._lock:
            self._bytes_done += self._sizes[task]
            seconds_per_byte = (time.monotonic() - self._began) / self._bytes_done
            self._expected_end = self._began + seconds_per_byte * sum(self._sizes)

    def _time_left(self) -> str:
        seconds = max(self._expected_end - time.monotonic(), 1)
        return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"

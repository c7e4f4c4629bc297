"""Spreading tasks over this process and its workers, with a bound on the threads of all."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Self

from simtandem_adapter.errors import SimTandemError
from simtandem_adapter.runtime.children import stop
from simtandem_adapter.runtime.worker_process import Report, Task, WorkerProcess
from simtandem_adapter.runtime.workers import Workers

_SECONDS_BETWEEN_LOOKS = 0.01


class Progress:
    """Hears of each task by its number. Several threads call it."""

    def step(self, task: int, name: str) -> None:
        """The task has reached this step."""

    def done(self, task: int) -> None:
        """The task has ended, well or not."""


class Executor:
    """This process, and the worker processes that help it.

    Python's GIL lets one process use few cores well, so each core gets a process where there are
    enough tasks. Where there are not, the processes at work get the other cores as threads.
    """

    def __init__(self, threads: int, module: str) -> None:
        """`threads` = 0 takes all cores. `module` holds the tasks."""
        self.workers = Workers(threads)
        """The threads of this process."""
        self.threads = self.workers.count
        self._module = module
        self._helpers: list[WorkerProcess] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss_helpers()
        self.workers.__exit__()

    @property
    def processes(self) -> int:
        """How many are running, this one included."""
        return 1 + len(self._helpers)

    def start(self, processes: int) -> None:
        """Have this many processes, this one included. The new ones get ready in the background."""
        with suppress(OSError):  # This process can do all the work, only more slowly.
            while self.processes < min(processes, self.threads):
                self._helpers.append(WorkerProcess(self._module))

    def dismiss_helpers(self) -> None:
        self.keep_at_most(1)

    def keep_at_most(self, processes: int) -> None:
        """End the workers beyond this many processes, this one included."""
        spare = self._helpers[processes - 1 :]
        del self._helpers[processes - 1 :]
        stop(helper.process for helper in spare)
        for helper in spare:
            helper.close()

    def run(
        self, tasks: Sequence[Task], processes: int, progress: Progress
    ) -> dict[int, SimTandemError]:
        """Do all tasks, in up to this many processes. Returns the errors by the task's number.

        A task whose input is bad, or whose process dies, costs the other tasks nothing.
        """
        return dict(sorted(self._work_off(tasks, processes, progress).errors.items()))

    def results_of(self, tasks: Sequence[Task], processes: int) -> dict[int, Any]:
        """By number: what the tasks return. Those that fail as in `run` are left out."""
        return dict(sorted(self._work_off(tasks, processes, Progress()).results.items()))

    def _work_off(self, tasks: Sequence[Task], processes: int, progress: Progress) -> "_Queue":
        processes = max(min(processes, len(tasks), self.threads), 1)
        self.start(processes)
        helpers = self._helpers[: processes - 1]
        queue = _Queue(tasks, progress, self.threads, [self.workers, *helpers])
        dispatchers = [
            threading.Thread(target=queue.hand_out_to, args=(helper,), daemon=True)
            for helper in helpers
        ]
        for dispatcher in dispatchers:
            dispatcher.start()
        try:
            queue.work_off(self.workers)
            for dispatcher in dispatchers:
                dispatcher.join()
        finally:
            queue.cancel()
        if queue.bug:
            raise queue.bug
        self.workers.resize(self.threads)
        return queue


class _Queue:
    """The tasks that wait, and the processes that take them."""

    def __init__(
        self,
        tasks: Sequence[Task],
        progress: Progress,
        threads: int,
        processes: list[Workers | WorkerProcess],
    ) -> None:
        self.results: dict[int, Any] = {}
        self.errors: dict[int, SimTandemError] = {}
        self.bug: BaseException | None = None
        """What a worker has raised that no input explains."""
        self._waiting = deque(enumerate(tasks))
        self._progress = progress
        self._threads = threads
        self._active = processes
        self._lock = threading.Lock()
        self._share_threads()

    def cancel(self) -> None:
        self._waiting.clear()

    def work_off(self, workers: Workers) -> None:
        """Do tasks in this process, until none is left."""
        while self._do_next(lambda task, report: task(workers, report)):
            pass
        self._retire(workers)

    def hand_out_to(self, helper: WorkerProcess) -> None:
        """Give a worker one task after the other. No task waits for one that is still starting."""
        try:
            while self._waiting and helper.is_alive:
                if helper.is_ready:
                    self._do_next(helper.run)
                else:
                    time.sleep(_SECONDS_BETWEEN_LOOKS)
        except BaseException as error:
            self.bug = error
            self.cancel()
        self._retire(helper)

    def _do_next(self, run: Callable[[Task, Report], Any]) -> bool:
        """Returns whether there was a task."""
        try:
            number, task = self._waiting.popleft()
        except IndexError:
            return False
        try:
            self.results[number] = run(task, partial(self._progress.step, number))
        except SimTandemError as error:
            self.errors[number] = error
        self._progress.done(number)
        return True

    def _retire(self, process: Workers | WorkerProcess) -> None:
        """Its threads go to the processes that are still at work."""
        with self._lock:
            self._active.remove(process)
            self._share_threads()

    def _share_threads(self) -> None:
        for place, process in enumerate(self._active):
            share, left_over = divmod(self._threads, len(self._active))
            process.resize(share + 1 if place < left_over else share)

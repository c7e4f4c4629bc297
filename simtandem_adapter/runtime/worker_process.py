"""A process that does tasks for its parent: both ends of the pipes between them."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from importlib import import_module
from typing import IO, Any, NoReturn, cast

from simtandem_adapter.errors import SimTandemError, WorkerDied
from simtandem_adapter.runtime.children import start_python
from simtandem_adapter.runtime.process_setup import die_of, tune_interpreter
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.runtime.writing import abandon_outputs

Report = Callable[[str], None]
"""Takes the name of the step that a task has reached."""
Task = Callable[[Workers, Report], Any]
"""A function that can be pickled, as can its result. Whatever is worth keeping goes into files."""


class _Message(Enum):
    IMPORT = auto()
    RUN = auto()
    RESIZE = auto()
    PROGRESS = auto()
    DONE = auto()
    FAILED = auto()


class _Pipe:
    """Pickled messages, which any thread may send. Only our own processes are at its ends."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._sending = threading.Lock()

    def send(self, message: _Message, content: object = None) -> None:
        """If the other process is gone, the next `receive` says so."""
        pickled = pickle.dumps((message, content))
        with self._sending, suppress(OSError, ValueError):
            self._outgoing.write(pickled)
            self._outgoing.flush()

    def receive(self) -> tuple[_Message, Any]:
        """Raises EOFError if the other process is gone."""
        try:
            return cast(tuple[_Message, Any], pickle.load(self._incoming))
        except (pickle.UnpicklingError, OSError, ValueError) as error:
            raise EOFError from error

    def close(self) -> None:
        for stream in (self._incoming, self._outgoing):
            with suppress(OSError):
                stream.close()


class WorkerProcess:
    """The parent's end."""

    def __init__(self, module: str) -> None:
        """The process starts at once to import `module`, which holds its tasks."""
        self.process = start_python(__name__, serve.__name__, subprocess.PIPE)
        assert self.process.stdin and self.process.stdout
        self._pipe = _Pipe(self.process.stdout, self.process.stdin)
        self._pipe.send(_Message.IMPORT, module)
        self._has_started = threading.Event()
        threading.Thread(target=self._await_start, daemon=True).start()

    @property
    def is_ready(self) -> bool:
        return self._has_started.is_set() and self.is_alive

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def resize(self, threads: int) -> None:
        self._pipe.send(_Message.RESIZE, threads)

    def run(self, task: Task, report: Report) -> Any:
        """Returns what the task returns, and raises what it raises."""
        self._pipe.send(_Message.RUN, task)
        while True:
            try:
                message, content = self._pipe.receive()
            except EOFError:
                raise WorkerDied(self._cause_of_death()) from None
            if message is _Message.DONE:
                return content
            if message is _Message.FAILED:
                raise content
            report(content)

    def close(self) -> None:
        """Call this once the process has ended."""
        self._pipe.close()

    def _await_start(self) -> None:
        with suppress(EOFError):
            self._pipe.receive()
            self._has_started.set()

    def _cause_of_death(self) -> str:
        code = self.process.wait()
        if code >= 0:
            return f"its worker process ended with the code {code}"
        try:
            name = signal.Signals(-code).name
        except ValueError:
            name = f"signal {-code}"
        if name == "SIGKILL":
            return "its worker process was killed (SIGKILL), as happens when memory runs out"
        return f"its worker process died of {name}"


def serve() -> NoReturn:
    """The worker's end. The main thread only listens, so it notices at once if the parent dies."""
    tune_interpreter()
    signal.signal(signal.SIGTERM, lambda number, _: die_of(number))
    pipe = _Pipe(sys.stdin.buffer, _private_standard_output())
    workers = Workers(1)
    with suppress(EOFError):
        while True:
            message, content = pipe.receive()
            if message is _Message.RESIZE:
                workers.resize(content)
                continue
            task = partial(_import, content) if message is _Message.IMPORT else content
            threading.Thread(target=_perform, args=(task, workers, pipe), daemon=True).start()
    abandon_outputs()
    os._exit(0)


def _private_standard_output() -> IO[bytes]:
    """What libraries print must not get among the messages, so it goes nowhere."""
    private = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return private


def _import(module: str, _workers: Workers, _report: Report) -> None:
    try:
        import_module(module)
    except Exception:  # The parent has this module, and does the work itself.
        os._exit(1)


def _perform(task: Task, workers: Workers, pipe: _Pipe) -> None:
    try:
        result = task(workers, partial(pipe.send, _Message.PROGRESS))
    except BaseException as error:
        pipe.send(_Message.FAILED, _for_the_parent(error))
    else:
        pipe.send(_Message.DONE, result)


def _for_the_parent(error: BaseException) -> BaseException:
    """With its traceback as a note, and as an error that survives pickling."""
    where = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    if not isinstance(error, SimTandemError):
        error.add_note(f"In a worker process:\n{where}")
    return error

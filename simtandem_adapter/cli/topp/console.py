"""Messages and progress: on standard output, errors apart, and in the log file."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from simtandem_adapter.errors import CannotWrite
from simtandem_adapter.runtime.observer import Advance, Observer, printable

_SECONDS_BETWEEN_LINES = 10


class Console(Observer):
    def __init__(self, tool_name: str) -> None:
        super().__init__()
        self.show_progress = True
        self.debug = False
        self.last_words: list[str] = []
        """Said after the time that the tool took, where the eye falls."""
        self._tool_name = tool_name
        self._log: TextIO | None = None
        self._log_prefix = ""

    def open_log(self, path: Path, instance: int) -> None:
        try:
            self._log = path.open("a", buffering=1, encoding="utf-8", errors="backslashreplace")
        except OSError as error:
            raise CannotWrite(f"Cannot write the log {path}: {error.strerror}.") from None
        self._log_prefix = f"{self._tool_name}:{instance}::"

    def say(self, text: str) -> None:
        self._emit(text, sys.stdout)

    def note(self, text: str) -> None:
        super().note(text)
        self.say(text)

    def warn(self, text: str) -> None:
        super().warn(text)
        self.say(f"Warning: {text}")

    def status(self, text: str) -> None:
        if self.show_progress:
            self.say(text)

    def error(self, text: str) -> None:
        self._emit(f"Error: {text}", sys.stderr)

    @contextmanager
    def step(self, name: str) -> Iterator[Advance]:
        began = time.perf_counter()
        if not self.show_progress:
            display = super().step(name)
        elif sys.stdout.isatty() and os.environ.get("TERM") != "dumb":
            display = _bar(printable(name))
        else:
            display = self._plain_lines(name)
        with display as advance:
            yield advance
        if self.debug:
            self.say(f"{name} took {time.perf_counter() - began:.2f} s")

    @contextmanager
    def _plain_lines(self, name: str) -> Iterator[Advance]:
        self.say(f"{name} ...")
        last_line = time.monotonic()

        def advance(share: float) -> None:
            nonlocal last_line
            if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                self.say(f"{name} ... {share:.0%}")

        yield advance

    def _emit(self, text: str, stream: TextIO) -> None:
        line = printable(text)
        encoding = stream.encoding or "utf-8"
        encodable = line.encode(encoding, "backslashreplace").decode(encoding)
        # A closed pipe or a full log must not cost the user the result.
        with suppress(OSError):
            print(encodable, file=stream, flush=True)
        if self._log:
            with suppress(OSError):
                self._log.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {self._log_prefix} {line}\n")


@contextmanager
def _bar(name: str) -> Iterator[Advance]:
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
    )

    label = TextColumn("{task.description:<28}", markup=False)
    with Progress(label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()) as progress:
        # An interrupted run exits at once, with no chance to bring the cursor back.
        progress.console.show_cursor(True)
        task = progress.add_task(name, total=1)
        yield lambda share: progress.update(task, completed=share)
        progress.update(task, completed=1)

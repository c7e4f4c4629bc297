"""Locks between processes. The system holds them, so a killed process leaves none behind."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_SECONDS_BETWEEN_TRIES = 0.05
_HELD_ELSEWHERE = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
_WINDOWS_LOCK_BYTES = 1 << 30


class FileLock:
    """A lock on a file, which lasts until the `with` block ends.

    Any number of processes may hold a shared lock at once, but none beside an exclusive one.
    """

    def __init__(self, path: Path, is_shared: bool = False) -> None:
        self._file = path.open("a+b")
        self._is_shared = is_shared

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def try_to_acquire(self) -> bool:
        """False if another process holds it. Raises OSError on a file system without locks."""
        try:
            self._lock()
        except OSError as error:
            if error.errno in _HELD_ELSEWHERE:
                return False
            raise
        return True

    def acquire(self) -> None:
        while not self.try_to_acquire():
            time.sleep(_SECONDS_BETWEEN_TRIES)

    def _lock(self) -> None:
        if sys.platform != "win32":
            kind = fcntl.LOCK_SH if self._is_shared else fcntl.LOCK_EX
            fcntl.flock(self._file, kind | fcntl.LOCK_NB)
        elif self._is_shared:
            # Windows locks ranges of bytes, for one process each. So the sharers take one byte
            # each, and an exclusive lock takes them all.
            self._file.seek(int.from_bytes(os.urandom(4)) % _WINDOWS_LOCK_BYTES)
            msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            self._file.seek(0)
            msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, _WINDOWS_LOCK_BYTES)


@contextmanager
def one_process_at_a_time(lock_file: Path) -> Iterator[None]:
    """For work that is only wasted if two do it, so it goes on where no lock is to be had."""
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(FileLock(lock_file)).acquire()
        yield

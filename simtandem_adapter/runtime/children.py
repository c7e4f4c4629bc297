"""The processes that this one has started. None of them may outlive it."""

import atexit
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress

_SECONDS_TO_TIDY_UP = 2
_running: set[subprocess.Popen[bytes]] = set()


def start_python(
    module: str, function: str, stream: int, errors: int | None = None
) -> subprocess.Popen[bytes]:
    """Call a function of this package in a new interpreter. Raises OSError if there is none.

    Unlike `multiprocessing`, this does not import the user's script again, so that needs no
    `__main__` guard. `stream` is its input and output, as `subprocess` names them.
    """
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("this program has no Python interpreter to start")
    program = [
        "import sys",
        "sys.path[:] = sys.argv[1:]",
        "import signal",
        # Ctrl-C reaches every process of a terminal. The parent decides what follows.
        "signal.signal(signal.SIGINT, signal.SIG_IGN)",
        f"from {module} import {function}",
        f"{function}()",
    ]
    child = subprocess.Popen(
        [sys.executable, "-c", "; ".join(program), *map(str, sys.path)],
        stdin=stream,
        stdout=stream,
        stderr=errors,
    )
    _running.add(child)
    return child


def stop(children: Iterable[subprocess.Popen[bytes]]) -> None:
    """Ask them to end, and wait until they have."""
    children = list(children)
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(_SECONDS_TO_TIDY_UP)
        except subprocess.TimeoutExpired:
            child.kill()
            with suppress(subprocess.TimeoutExpired):
                child.wait(_SECONDS_TO_TIDY_UP)
        _running.discard(child)


@atexit.register
def stop_children() -> None:
    stop(_running)

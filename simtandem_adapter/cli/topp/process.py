"""The life of a tool's process: signals, the exit, and what it cost."""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from simtandem_adapter.cli.topp.exit_codes import UNKNOWN_ERROR
from simtandem_adapter.runtime.process_setup import die_of, tune_interpreter


def run_and_exit(body: Callable[[], int]) -> NoReturn:
    """Exit with the code that `body` returns, or at once on Ctrl-C and SIGTERM."""
    tune_interpreter()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _stop)
    exit_codes = [UNKNOWN_ERROR]
    # Python handles signals on the main thread only, so that one must stay out of compiled code.
    worker = threading.Thread(target=lambda: exit_codes.append(body()), daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.2)
    _exit(exit_codes[-1])


def _stop(number: int, _: object) -> None:
    with suppress(OSError):
        os.write(2, f"\nError: stopped by {signal.Signals(number).name}.\n".encode())
    die_of(number)


def _exit(code: int) -> NoReturn:
    """Skip the interpreter's teardown, which takes longer than a small search."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)


def cost(wall: float) -> str:
    """The time of this process and its workers, and the memory of the largest, in TOPP's words."""
    times = os.times()
    user = times.user + times.children_user
    system = times.system + times.children_system
    text = (
        f"{wall:.2f} s (wall), {user + system:.2f} s (CPU), "
        f"{system:.2f} s (system), {user:.2f} s (user)"
    )
    if sys.platform != "win32":
        import resource

        processes = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        peak = max(resource.getrusage(who).ru_maxrss for who in processes)
        units_per_megabyte = 1 << 20 if sys.platform == "darwin" else 1 << 10
        text += f"; Peak Memory Usage: {peak // units_per_megabyte} MB"
    return text

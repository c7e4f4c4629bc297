"""The life of a tool's process: signals, the exit, and what it cost."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from simtandem_adapter.cli.topp.exit_codes import UNKNOWN_ERROR
from simtandem_adapter.runtime.writing import abandon_outputs


def run_and_exit(body: Callable[[], int]) -> NoReturn:
    """Exit with the code that `body` returns, or at once on Ctrl-C and SIGTERM."""
    # -threads decides how many cores are used, not the libraries.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _stop)
    gc.disable()  # A search makes few cycles, but enough objects to set off many collections.
    # A thread that returns from a kernel would wait 5 ms for one that runs Python.
    sys.setswitchinterval(0.0002)
    codes = [UNKNOWN_ERROR]
    # Python handles signals on the main thread only, so that one must stay out of compiled code.
    threading.stack_size(16 << 20)
    worker = threading.Thread(target=lambda: codes.append(body()), daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.2)
    _exit(codes[-1])


def _stop(number: int, _: object) -> None:
    abandon_outputs()
    with suppress(OSError):
        os.write(2, f"\nError: stopped by {signal.Signals(number).name}.\n".encode())
    # Dying of the signal itself lets a calling shell script stop too.
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _exit(code: int) -> NoReturn:
    """Skip the interpreter's teardown, which takes longer than a small search."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)


def cost(wall: float) -> str:
    times = os.times()
    text = (
        f"{wall:.2f} s (wall), {times.user + times.system:.2f} s (CPU), "
        f"{times.system:.2f} s (system), {times.user:.2f} s (user)"
    )
    if sys.platform != "win32":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        text += f"; Peak Memory Usage: {peak >> (20 if sys.platform == 'darwin' else 10)} MB"
    return text

"""How the tools and their workers set up a process that is theirs alone."""

import ctypes
import gc
import os
import signal
import sys
import threading
from contextlib import suppress

from simtandem_adapter.runtime.children import stop_children
from simtandem_adapter.runtime.writing import abandon_outputs

_STACK_BYTES = 16 << 20
# The options of glibc's mallopt.
_TRIM_THRESHOLD = -1
_MMAP_THRESHOLD = -3
_ARENA_MAX = -8


def tune_interpreter() -> None:
    """Call this before NumPy is imported."""
    # -threads decides how many cores are used, not the libraries.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    gc.disable()  # A search makes few cycles, but enough objects to set off many collections.
    # A thread that returns from a kernel would wait 5 ms for one that runs Python.
    sys.setswitchinterval(0.0002)
    threading.stack_size(_STACK_BYTES)
    if sys.platform == "linux":
        _reuse_freed_memory()


def _reuse_freed_memory() -> None:
    """glibc hands most arrays back at once, and fresh pages then take a tenth of a search."""
    with suppress(OSError, AttributeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 128 << 20)
        mallopt(_ARENA_MAX, 1)  # What one thread frees then serves all.


def die_of(signal_number: int) -> None:
    """End at once, and leave neither a draft nor a process behind."""
    abandon_outputs()
    stop_children()
    # Dying of the signal itself lets a calling shell script stop too.
    signal.signal(signal_number, signal.SIG_DFL)
    signal.raise_signal(signal_number)

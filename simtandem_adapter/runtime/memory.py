"""How much memory a search may take, and how much it took. -max_memory is in MiB, or 0."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_MIB = 1 << 20
_LIBRARIES = 400 * _MIB
_BYTES_PER_PROTEIN = 400
_BYTES_PER_QUERY = 2500
_BESIDE_A_RUN = 300 * _MIB
"""What a worker process takes apart from its run, which takes up to about its file's size."""
_SMALLEST_TABLE = 16 * _MIB
USUAL_LARGEST_TABLE = 1200 * _MIB
"""Slices cost so little time that more memory would buy nothing."""


def table_budget(
    max_memory: int, array_bytes: int, proteins: int, queries: int, searches_at_once: int = 1
) -> int:
    """The bytes that are left for one search's peptide table."""
    taken = _LIBRARIES + array_bytes + _BYTES_PER_PROTEIN * proteins + _BYTES_PER_QUERY * queries
    if max_memory:
        left = max_memory * _MIB // searches_at_once - taken
    else:
        left = min(_machine_memory() * 3 // 4 // searches_at_once - taken, USUAL_LARGEST_TABLE)
    return max(left, _SMALLEST_TABLE)


def processes_that_fit(max_memory: int, table_bytes: int, run_bytes: int) -> int:
    """How many processes may each hold a run of that size, beside one table that they share."""
    room = max_memory * _MIB or _machine_memory() // 2
    return max((room - _LIBRARIES - table_bytes) // (run_bytes + _BESIDE_A_RUN), 1)


def peak_memory() -> int:
    """The most MiB that this process has held, or 0 where the system does not say."""
    with suppress(OSError, IndexError):
        status = Path("/proc/self/status").read_text()
        kibibytes = int(status.split("VmHWM:")[1].split()[0])
        return kibibytes // 1024
    return 0


def _machine_memory() -> int:
    """The least of what the machine has, and what its container or cluster job grants."""
    limits = [1 << 40]
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, then the physical memory.
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            limits.append(status[1])
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(KeyError, ValueError):
        if granted := int(os.environ["SLURM_MEM_PER_NODE"]):
            limits.append(granted * _MIB)
    return min(limits)

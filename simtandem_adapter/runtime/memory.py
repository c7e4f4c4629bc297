"""How much memory a search may take, and how much it took."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_MIB = 1 << 20
_LIBRARIES = 400 * _MIB
_PER_PROTEIN, _PER_QUERY = 400, 2500
_SMALLEST_TABLE = 16 * _MIB
_LARGEST_CHOSEN = 1200 * _MIB
"""Slices cost so little time that more memory would buy nothing."""


def table_budget(max_memory: int, array_bytes: int, proteins: int, queries: int) -> int:
    """The bytes left for the table."""
    taken = _LIBRARIES + array_bytes + _PER_PROTEIN * proteins + _PER_QUERY * queries
    if max_memory:
        left = max_memory * _MIB - taken
    else:
        left = min(_machine_memory() * 3 // 4 - taken, _LARGEST_CHOSEN)
    return max(left, _SMALLEST_TABLE)


def runs_at_once(max_memory: int, file_bytes: int) -> int:
    """How many runs of that size fit beside the table. One takes up to about its file's size."""
    room = max_memory * _MIB or _machine_memory() // 2
    return max((room - _LIBRARIES - _LARGEST_CHOSEN) // (file_bytes + 100 * _MIB), 1)


def peak_memory() -> int:
    """The most MiB that this process has held, or 0 where the system does not say."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10
    return 0


def _machine_memory() -> int:
    """The least of what the machine has, and what its container or cluster job grants."""
    limits = [1 << 40]
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, then the physical memory.
        limits += [status[1]] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_MEM_PER_NODE"]) * _MIB or limits[0])
    return min(limits)

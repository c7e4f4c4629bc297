"""Locks between processes."""

import subprocess
import sys

import pytest

from simtandem_adapter.runtime.locks import FileLock

HOLD_THE_LOCK = """
import pathlib, sys
from simtandem_adapter.runtime.locks import FileLock
with FileLock(pathlib.Path(sys.argv[1])) as lock:
    lock.acquire()
    print("locked", flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("first_is_shared", [False, True])
@pytest.mark.parametrize("second_is_shared", [False, True])
def test_only_shared_locks_go_together(tmp_path, first_is_shared, second_is_shared):
    path = tmp_path / "lock"
    with FileLock(path, first_is_shared) as first, FileLock(path, second_is_shared) as second:
        assert first.try_to_acquire()
        assert second.try_to_acquire() == (first_is_shared and second_is_shared)


def test_a_killed_process_leaves_no_lock(tmp_path):
    command = [sys.executable, "-c", HOLD_THE_LOCK, tmp_path / "lock"]
    holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with holder, FileLock(tmp_path / "lock") as lock:
        holder.stdout.readline()
        assert not lock.try_to_acquire()
        holder.kill()
        holder.wait()
        assert lock.try_to_acquire()

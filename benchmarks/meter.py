"""The cost of a command on Linux: `python meter.py FIGURES COMMAND ...`.

A child's peak memory starts at its parent's, so this small process stands between the benchmark
and the command. It writes the seconds and the MiB into the file FIGURES.
"""

import resource
import subprocess
import sys
import threading
import time
from pathlib import Path

_SECONDS_BETWEEN_LOOKS = 0.25


def kib_with_children(process: int) -> int:
    """A page that several processes share counts once."""
    folder = Path("/proc", str(process))
    try:
        lines = (folder / "smaps_rollup").read_text().splitlines()
        children = " ".join(path.read_text() for path in folder.glob("task/*/children")).split()
    except OSError:  # It has just ended.
        return 0
    kib = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return kib + sum(kib_with_children(int(child)) for child in children)


def main(figures: Path, command: list[str]) -> int:
    began = time.perf_counter()
    process = subprocess.Popen(command)
    kibs = [0]

    def watch() -> None:
        while process.returncode is None:
            kibs.append(kib_with_children(process.pid))
            time.sleep(_SECONDS_BETWEEN_LOOKS)

    threading.Thread(target=watch, daemon=True).start()
    code = process.wait()
    seconds = time.perf_counter() - began
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    mib = max(*kibs, usage.ru_maxrss) / 1024
    figures.write_text(f"{seconds} {mib}")
    return code


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))

"""Each stage's serial part, from one thread and two: `python -m benchmarks.stages`."""

import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.cases import Case, tiled
from benchmarks.runs import flags_of, print_table

_REPEATS = 3
_CORES = (8, 32)


def stage_seconds(case: Case, out: Path) -> Counter[str]:
    """A stage lasts from the line that announces it to the next."""
    files = ["-in", case.spectra, "-database", case.database, "-out", out]
    command = ["SimTandemAdapter", *files, *flags_of(case.settings)]
    seconds = Counter[str]()
    stage = "Starting"
    began = time.perf_counter()
    out.unlink(missing_ok=True)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            if line.endswith("...\n"):
                seconds[stage] += time.perf_counter() - began
                stage = line.strip(" .\n")
                began = time.perf_counter()
    seconds[stage] += time.perf_counter() - began
    return seconds


def main(out: Path) -> None:
    ones = []
    twos = []
    for _ in range(_REPEATS):
        ones.append(stage_seconds(tiled(100).using(threads=1), out))
        twos.append(stage_seconds(tiled(100).using(threads=2), out))
    one = min(ones, key=Counter.total)
    two = min(twos, key=Counter.total)
    rows = [[stage, f"{one[stage]:.1f}", f"{two[stage]:.1f}"] for stage in one]
    rows.append(["All", f"{one.total():.1f}", f"{two.total():.1f}"])
    print_table("Seconds", ["Stage", "One thread", "Two"], rows)

    # What two threads leave outside the search counts as serial, though they overlap some of it.
    outside = two.total() - two["Searching"]
    inside = max(2 * two["Searching"] - one["Searching"], 0)
    shared = one["Searching"] - inside
    print(f"Serial: {outside:.1f} s outside the search, and {inside:.1f} s inside")
    for cores in _CORES:
        predicted = outside + inside + shared / cores
        print(f"Amdahl's law for {cores} cores: {predicted:.1f} s, {one.total() / predicted:.1f}x")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder, "out.idXML"))

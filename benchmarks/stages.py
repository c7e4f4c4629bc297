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
    runs = [
        [stage_seconds(tiled(100).using(threads=n), out) for n in (1, 2)] for _ in range(_REPEATS)
    ]
    one, two = (min(each, key=Counter.total) for each in zip(*runs, strict=True))
    times = [[stage, one[stage], two[stage]] for stage in one] + [["All", one.total(), two.total()]]
    print_table(
        "Seconds",
        ["Stage", "One thread", "Two"],
        [[s, f"{a:.1f}", f"{b:.1f}"] for s, a, b in times],
    )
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

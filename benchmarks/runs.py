"""Running an engine as its users do: a whole process, from the files to the result on disk."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import Case
from simtandem_adapter import Settings
from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.formats.idxml.reader import read_idxml
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.schema import Psm
from simtandem_adapter.settings.parameters import as_text, to_values

_METER = Path(__file__).with_name("meter.py")


class Cost(NamedTuple):
    seconds: float
    mib: float
    """The peak memory of all processes together."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.mib:,.0f} MiB"


class Found(NamedTuple):
    """A spectrum's best hit."""

    spectrum: str
    peptide: str
    score: float
    """Higher is better."""
    proteins: Sequence[str]

    def is_only_in(self, *prefixes: str) -> bool:
        return all(name.startswith(prefixes) for name in self.proteins)


class Outcome(NamedTuple):
    found: list[Found]
    seconds: float
    mib: float

    def accepted(self, level: float = 0.01) -> list[Found]:
        is_decoy = np.array([hit.is_only_in("DECOY_") for hit in self.found], np.bool_)
        levels = q_values(np.array([hit.score for hit in self.found]), is_decoy)
        return [self.found[row] for row in np.flatnonzero((levels <= level) & ~is_decoy)]

    @property
    def cost(self) -> str:
        return str(Cost(self.seconds, self.mib))


def outcome_of(psms: Sequence[Psm], settings: Settings) -> Outcome:
    """To count by decoys / targets, which is less strict than the search's own q-values."""
    sign = -1 if settings.is_distance else 1
    return Outcome(
        [Found(psm.native_id, psm.peptide, sign * psm.score, psm.proteins) for psm in psms], 0, 0
    )


def is_accepted(psm: Psm, column: str = "q_value") -> bool:
    return getattr(psm, column) <= 0.01 and psm.target_decoy != "decoy"


def measure(command: Sequence[object], folder: Path) -> Cost:
    with tempfile.NamedTemporaryFile("r") as figures:
        words = [sys.executable, "-I", str(_METER), figures.name, *map(str, command)]
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise RuntimeError(f"{command[0]} failed: {(done.stdout + done.stderr)[-1000:]}")
        return Cost(*map(float, figures.read().split()))


def best_hits(path: Path) -> list[Found]:
    best: dict[str, Found] = {}
    for number, spectrum in enumerate(read_idxml(path).identifications):
        hit = spectrum.hits[0]
        key = spectrum.native_id or str(number)
        if key not in best or hit.score > best[key].score:
            best[key] = Found(key, plain_sequence(hit.sequence), hit.score, hit.accessions)
    return list(best.values())


def flags_of(settings: Settings) -> list[str]:
    words = []
    defaults = to_values(Settings())
    for name, value in to_values(settings).items():
        if value != defaults[name]:
            words += [f"-{name}", *(value if isinstance(value, tuple) else [as_text(value)])]
    return words


def simtandem(case: Case, folder: Path) -> Outcome:
    files = ["-in", case.spectra, "-database", case.database, "-out", "simtandem.idXML"]
    cost = measure(["SimTandemAdapter", *files, *flags_of(case.settings)], folder)
    return Outcome(best_hits(folder / "simtandem.idXML"), cost.seconds, cost.mib)


def print_table(title: str, header: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def spectral_angle(cosines: Floats) -> str:
    """The median, from 0 for unrelated intensities to 1 for equal ones."""
    return f"{np.median(1 - 2 * np.arccos(np.minimum(cosines, 1)) / np.pi):.3f}"


def run_parts(*parts: Callable[[Path], None]) -> None:
    """Run the parts that the command line names, or else all, in a temporary folder."""
    by_name = {part.__name__: part for part in parts}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or by_name:
            by_name[name](Path(folder))

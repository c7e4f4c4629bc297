"""Where the real data lie, and the inputs that are built from them."""

import os
import random
import subprocess
import tempfile
from collections.abc import Iterable
from functools import cache
from itertools import cycle, islice
from pathlib import Path

import pyopenms

from simtandem_adapter.formats.fasta import read_fasta
from simtandem_adapter.runtime.observer import Observer

REPOSITORY = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("SIMTANDEM_DATA") or REPOSITORY.parent / "shared" / "data")
CACHE = Path(tempfile.gettempdir(), "simtandem-benchmarks")

Proteins = list[tuple[str, str]]

_EXAMPLE_DATABASES = {"ecoli": "83333.proteomes.fasta", "bsa": "detergents_trace.fasta"}
_TILES = ("hek293", "hct116", "library500")


@cache
def example(ending: str) -> Path:
    """A file of Debian's openms-doc."""
    listing = subprocess.run(["dpkg", "-L", "openms-doc"], capture_output=True, text=True).stdout
    for line in listing.splitlines():
        if line.endswith(ending):
            return Path(line)
    raise FileNotFoundError(f"{ending} comes with Debian's openms-doc, which is not installed.")


def cached(name: str) -> Path:
    CACHE.mkdir(exist_ok=True)
    return CACHE / name


def spectra_path(name: str) -> Path:
    """`tiled30k` repeats three human runs up to 30,000 spectra."""
    if name == "bsa":
        return _joined(name, [example(f"BSA/BSA{n}.mzML") for n in (1, 2, 3)])
    if name == "ecoli":
        return _joined(name, [example("Ecoli_MS2_small.mzML")])
    if name.startswith("tiled"):
        return _joined(name, map(spectra_path, _TILES), 1000 * int(name[5:-1]))
    plain = DATA / "spectra" / f"{name}.mzML"
    return plain if plain.exists() else plain.with_suffix(".mzML.gz")


def _joined(name: str, paths: Iterable[Path], count: int | None = None) -> Path:
    """The MS2 spectra of some files as one indexed mzML, which every peer can read."""
    out = cached(f"{name}.mzML")
    if not out.exists():
        spectra = []
        for path in paths:
            run = pyopenms.MSExperiment()
            pyopenms.MzMLFile().load(str(path), run)
            spectra += [spectrum for spectrum in run if spectrum.getMSLevel() == 2]
        joined = pyopenms.MSExperiment()
        for scan, spectrum in enumerate(islice(cycle(spectra), count or len(spectra)), 1):
            precursors = spectrum.getPrecursors()
            precursors[0].removeMetaValue("spectrum_ref")
            spectrum.setPrecursors(precursors)
            spectrum.setNativeID(f"scan={scan}")
            spectrum.sortByPosition()
            joined.addSpectrum(spectrum)
        pyopenms.MzMLFile().store(str(out), joined)
    return out


def targets_of(name: str) -> Proteins:
    known = _EXAMPLE_DATABASES.get(name)
    proteome = read_fasta(example(known) if known else DATA / "fasta" / f"{name}.fasta", Observer())
    return [
        (accession, proteome.sequence(number).decode())
        for number, accession in enumerate(proteome.accessions)
        if not accession.startswith("rev_")
    ]


def shuffled(proteins: Proteins, prefix: str, seed: int) -> Proteins:
    rng = random.Random(seed)
    return [(prefix + name, "".join(rng.sample(text, len(text)))) for name, text in proteins]


def with_decoys(proteins: Proteins) -> Proteins:
    return proteins + [(f"DECOY_{name}", sequence[::-1]) for name, sequence in proteins]


def write_fasta(proteins: Proteins, path: Path) -> Path:
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in proteins))
    return path


def database_path(name: str, trap_seed: int | None = None) -> Path:
    """Targets and reversed decoys. With a seed, shuffled TRAP_ proteins join the targets."""
    path = cached(f"{name}.fasta" if trap_seed is None else f"{name}_trap{trap_seed}.fasta")
    if not path.exists():
        targets = targets_of(name)
        traps = [] if trap_seed is None else shuffled(targets, "TRAP_", trap_seed)
        write_fasta(with_decoys(targets + traps), path)
    return path

"""A database searched against itself (Lysiak et al. 2021): `python -m benchmarks.lysiak2021`."""

import csv
import random
import re
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.data import targets_of, write_fasta
from benchmarks.runs import flags_of, measure, print_table
from simtandem_adapter import Settings
from simtandem_adapter.formats.tsv import tsv_lines
from simtandem_adapter.peptides.chemistry.masses import PROTON, RESIDUE_MASSES, WATER
from simtandem_adapter.peptides.chemistry.notation import plain_sequence, residue_masses

_BAITS = 10_000
_SETTINGS = Settings(
    score="shared_peaks",
    search_mode="open",
    open_min_shift=-5000,
    open_max_shift=5000,
    enzyme="no cleavage",
    max_peptide_length=30,
    clip_nterm_methionine=False,
    isotope_error="off",
    fragment_mass_tolerance=0.01,
    variable_modifications=(),
    distance_peaks_per_window=60,
    distance_peaks=60,
    num_hits=2,
    threads=2,
)


def _tryptic(proteins: list[str]) -> set[str]:
    peptides = set()
    for protein in proteins:
        for piece in re.split("(?<=[KR])(?!P)", protein):
            peptide = plain_sequence(piece)
            if 7 <= len(piece) <= 30 and RESIDUE_MASSES.keys() >= set(peptide):
                peptides.add(peptide)
    return peptides


def _mgf_entry(peptide: str) -> str:
    """All b and y ions, the full-length ones too."""
    masses = residue_masses(peptide.replace("C", "C(Carbamidomethyl)"))
    ions = (
        np.unique(np.append(np.cumsum(masses), np.cumsum(masses[::-1]) + WATER).round(5)) + PROTON
    )
    peaks = "".join(f"{mz:.5f} 1\n" for mz in ions)
    return f"BEGIN IONS\nPEPMASS={ions[-1]:.5f}\nCHARGE=1+\n{peaks}END IONS\n"


def prepare(folder: Path) -> int:
    """Each distinct peptide is one entry, so that a bait's second hit is another peptide."""
    proteins = [sequence for _, sequence in targets_of("human")]
    targets = sorted(_tryptic(proteins))
    decoys = sorted(_tryptic([sequence[::-1] for sequence in proteins]).difference(targets))
    entries = [(f"T{number}", peptide) for number, peptide in enumerate(targets)]
    entries += [(f"DECOY_{number}", peptide) for number, peptide in enumerate(decoys)]
    write_fasta(entries, folder / "peptides.fasta")
    baits = random.Random(1).sample(targets, _BAITS)
    (folder / "baits.mgf").write_text("".join(map(_mgf_entry, baits)))
    rows = [
        (f"index={number}", bait.replace("C", "C(Carbamidomethyl)"))
        for number, bait in enumerate(baits)
    ]
    (folder / "truth.tsv").write_text("".join(tsv_lines(("native_id", "peptide"), rows)))
    return len(targets)


def main(folder: Path) -> None:
    peptides = prepare(folder)
    strategies = ("raw", "shift")
    for strategy in strategies:
        files = ["-in", "baits.mgf", "-database", "peptides.fasta", "-out", f"{strategy}.idXML"]
        measure(
            ["SimTandemAdapter", *files, *flags_of(_SETTINGS), "-open:strategy", strategy], folder
        )
    inputs = ["-in", *(f"{strategy}.idXML" for strategy in strategies), "-truth", "truth.tsv"]
    measure(["SimTandemCompare", *inputs, "-pass_over_truth", "-out_tables", "all.tsv"], folder)
    with (folder / "all.tsv").open() as table:
        cells = [
            cell for cell in csv.DictReader(table, delimiter="\t") if cell["table"] == "Colours"
        ]
    rows = [[cell["value"] for cell in cells if cell["row"] == row] for row in ("1", "2")]
    print_table(
        f"{_BAITS:,} of {peptides:,} human peptides against all others, at 1% FDR",
        ["Strategy", "PSMs", "Green", "Orange", "Red", "Mean LIPR %"],
        [[name, sum(map(int, rest[:3])), *rest] for name, _, *rest in rows],
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))

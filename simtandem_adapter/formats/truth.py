"""Truth tables: one row for each peptide of a spectrum."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from simtandem_adapter.errors import InputCorrupt, InputEmpty
from simtandem_adapter.formats.tsv import tsv_lines
from simtandem_adapter.formats.typed_tables import read_table
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.runtime.reading import excerpt
from simtandem_adapter.spectra.spectrum import Spectrum


class Truth(NamedTuple):
    native_id: str
    peptide: str
    seconds: float
    mz: float


def read_truth(path: Path) -> list[Truth]:
    """Read a truth table. Its optional `rt` and `precursor_mz` find spectra without native ids."""
    truths = []
    for row in read_table(path, ("native_id", "peptide")):
        native_id = row["native_id"]
        peptide = row["peptide"]
        if peptide.isalpha():
            peptide = peptide.upper()
        if not (native_id and plain_sequence(peptide)):
            raise InputCorrupt(
                f"{path}: the row {excerpt(' '.join(row.values()))} lacks its native_id or its "
                "peptide. Complete or remove it."
            )
        truths.append(Truth(native_id, peptide, _number(row, "rt"), _number(row, "precursor_mz")))
    if not truths:
        raise InputEmpty(f"{path} has no rows below its header.")
    return truths


def _number(row: dict[str, str], column: str) -> float:
    try:
        return float(row.get(column, "").replace(",", "."))
    except ValueError:
        return math.nan


def truth_lines(spectra: Iterable[tuple[Spectrum, list[str]]]) -> Iterator[str]:
    rows = (
        (spectrum.native_id, peptide, spectrum.charges[0], spectrum.seconds, spectrum.precursor_mz)
        for spectrum, peptides in spectra
        for peptide in peptides
    )
    return tsv_lines(("native_id", "peptide", "charge", "rt", "precursor_mz"), rows)

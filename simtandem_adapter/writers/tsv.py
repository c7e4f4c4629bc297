"""Tab-separated tables that a spreadsheet opens as text and numbers, never as formulas."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from simtandem_adapter.readers.tables import FORMULA
from simtandem_adapter.results.identifications import Psm, identifications_of, psms_of
from simtandem_adapter.results.proteins import ProteinRow, protein_rows
from simtandem_adapter.results.search import Results

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def tsv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield "\t".join(map(cell, header)) + "\n"
    for row in rows:
        yield "\t".join(map(cell, row)) + "\n"


def cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, tuple):
        value = ";".join(value)
    if not isinstance(value, str):
        return str(value)
    text = _CONTROL.sub(" ", value)
    if FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def psm_lines(results: Results) -> Iterator[str]:
    return tsv_lines(Psm._fields, psms_of(identifications_of(results)))


def protein_lines(results: Results) -> Iterator[str]:
    return tsv_lines(ProteinRow._fields, protein_rows(results))

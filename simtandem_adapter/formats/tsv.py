"""Tab-separated tables that a spreadsheet opens as text and numbers, never as formulas."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from simtandem_adapter.formats.typed_tables import FORMULA
from simtandem_adapter.results.identifications import Psm, identifications_of
from simtandem_adapter.results.proteins import ProteinRow, protein_rows
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, Records
from simtandem_adapter.settings.parameters import as_text

Columns = dict[str, Sequence[Any] | Records]
_NEEDS_CARE = re.compile('[\x01-\x1f\x7f-\x9f\u2028\u2029"]|\0[\\s=+@-]')
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def tsv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield "\t".join(map(cell, header)) + "\n"
    for row in rows:
        yield "\t".join(map(cell, row)) + "\n"


def column_lines(parts: Iterable[Columns], separator: str = "\t") -> Iterator[str]:
    """A table that comes in parts, each with the same columns."""
    for number, columns in enumerate(parts):
        if not number:
            yield separator.join(cell(name, separator) for name in columns) + "\n"
        yield joined_rows([cells(each, separator) for each in columns.values()], separator)


def joined_rows(columns: list[list[str]], separator: str) -> str:
    return "\n".join([*map(separator.join, zip(*columns, strict=True)), ""])


def cells(column: Sequence[Any] | Records, separator: str = "\t") -> list[str]:
    """As `cell` gives them, in a tenth of the time."""
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        return numbers(column, "")
    values = column.tolist() if isinstance(column, np.ndarray) else column
    if values and isinstance(values[0], tuple):
        values = list(map(";".join, values))
    is_text = values and isinstance(values[0], str)
    if (
        is_text
        and not _NEEDS_CARE.search("\0".join(["", *values]))
        and separator not in "".join(values)
    ):
        return list(values)
    written = {value: cell(value, separator) for value in set(values)}
    return list(map(written.__getitem__, values))


def numbers(column: Floats, missing: str) -> list[str]:
    """With the digits that their type holds."""
    texts, is_known = np.full(len(column), missing, object), ~np.isnan(column)
    known = tuple(column[is_known].tolist())
    texts[is_known] = ((f"%.{7 if column.itemsize == 4 else 10}g " * len(known)) % known).split()
    return list(texts.tolist())


def cell(value: object, separator: str = "\t") -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, tuple):
        value = ";".join(value)
    if not isinstance(value, str):
        return as_text(value)
    text = CONTROL.sub(" ", value)
    if FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if '"' in text or separator in text else text


def psm_lines(results: Results) -> Iterator[str]:
    table = identifications_of(results)
    return column_lines([{name: table[name] for name in Psm._fields}])


def protein_lines(results: Results) -> Iterator[str]:
    return tsv_lines(ProteinRow._fields, protein_rows(results))

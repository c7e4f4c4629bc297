"""Tab-separated tables that a spreadsheet opens as text and numbers, never as formulas."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.formats.text_rows import MOST_DIGITS, Column, Numbers, text_rows
from simtandem_adapter.formats.typed_tables import FORMULA
from simtandem_adapter.results.proteins import proteins_of_run
from simtandem_adapter.results.psms import psms_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Records, row_blocks
from simtandem_adapter.runtime.writing import Piece
from simtandem_adapter.schema import RUN_PSMS, Columns
from simtandem_adapter.settings.parameters import as_text

CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_MAY_START_FORMULA = " =+@-"
_HARMLESS = re.compile(r"[+-][\w .%/:+-]*(?: \(\d[\w .%/]*\))?")
"""Such as +IFN or -Dox (24 h). It names no function and no program that a spreadsheet could run."""


class Dialect(NamedTuple):
    separator: str
    keeps_harmless_signs: bool


FOR_SPREADSHEETS = Dialect("\t", keeps_harmless_signs=False)
FOR_R = Dialect(",", keeps_harmless_signs=True)


def tsv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield "\t".join(map(cell, header)) + "\n"
    for row in rows:
        yield "\t".join(map(cell, row)) + "\n"


def column_lines(
    parts: Iterable[Columns], dialect: Dialect = FOR_SPREADSHEETS, has_header: bool = True
) -> Iterator[Piece]:
    """A table that comes in parts, each with the same columns."""
    separator = dialect.separator
    for number, columns in enumerate(parts):
        if number == 0 and has_header:
            yield separator.join(cell(name, dialect) for name in columns) + "\n"
        for rows in row_blocks(len(next(iter(columns.values()))), len(columns)):
            block = [_as_written(column[rows], dialect) for column in columns.values()]
            yield joined_rows(block, rows.stop - rows.start, separator)


def joined_rows(columns: Sequence[Column], rows: int, separator: str) -> Piece:
    separated: list[Column] = []
    for column in columns:
        separated += (column, separator)
    separated[-1] = "\n"
    return text_rows(separated, rows)


def _as_written(column: Sequence[Any] | Records, dialect: Dialect) -> Column:
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
        return numbers(column, "")
    return cells(column, dialect)


def cells(column: Sequence[Any] | Records, dialect: Dialect = FOR_SPREADSHEETS) -> list[str]:
    """A whole column as `cell` would write it, in a tenth of the time."""
    values = column.tolist() if isinstance(column, np.ndarray) else list(column)
    if values and isinstance(values[0], tuple):
        values = list(map(";".join, values))
    if values and isinstance(values[0], str) and _need_no_care(values, dialect):
        return values
    written = {value: cell(value, dialect) for value in set(values)}
    return [written[value] for value in values]


def _need_no_care(texts: list[str], dialect: Dialect) -> bool:
    """Plain searches of the joined texts are several times as fast as a regular expression."""
    letters = "".join(texts)
    if not letters.isprintable() or '"' in letters or dialect.separator in letters:
        return False
    lines = "\n".join(["", *texts])
    return not any(sign in letters and f"\n{sign}" in lines for sign in _MAY_START_FORMULA)


def numbers(column: Records, missing: str) -> Numbers:
    """With the digits that their type holds."""
    if column.dtype.kind != "f":
        return Numbers(column, MOST_DIGITS)
    return Numbers(column, 7 if column.dtype == np.float32 else 10, missing=missing)


def cell(value: object, dialect: Dialect = FOR_SPREADSHEETS) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, tuple):
        value = ";".join(value)
    if not isinstance(value, str):
        return as_text(value)
    text = CONTROL.sub(" ", value)
    stays_as_typed = dialect.keeps_harmless_signs and _HARMLESS.fullmatch(text)
    if FORMULA.match(text) and not stays_as_typed:
        text = f"'{text}"
    if '"' in text or dialect.separator in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def psm_lines(results: Results) -> Iterator[Piece]:
    return column_lines([RUN_PSMS.select(psms_of_run(results))])


def protein_lines(results: Results) -> Iterator[Piece]:
    return column_lines([proteins_of_run(results)])

"""Tables as people type them and spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.runtime.reading import check_readable, decode, read_chunks

FORMULA = re.compile(r"\s*[=+\-@]")
"""What a spreadsheet would compute. Our tables put a quote before it."""
_SEPARATORS = "\t,;| "
_INVISIBLE = re.compile("[\0\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}]")
_TITLE_LINES = 20
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    line: int
    cells: list[str]


def rows_from(path: Path, is_first: Callable[[list[str]], bool]) -> list[Row]:
    """Read a table's rows, from the first one whose cells `is_first` accepts in lower case.

    That row settles the separator. Titles above it and empty rows are passed over. Without such
    a row, the result is empty.
    """
    refuse_workbook(path)
    lines = re.sub("\r\n?", "\n", decode(b"".join(read_chunks(path)))).split("\n")
    try:
        for index in range(min(len(lines), _TITLE_LINES)):
            for separator in _SEPARATORS:
                first = _split(lines[index : index + 1], 0, separator)
                if first and is_first([cell.lower() for cell in first[0].cells]):
                    return _split(lines[index:], index, separator)
    except csv.Error as error:
        raise InputCorrupt(f"{path} is no valid table: {error}.") from None
    return []


def refuse_workbook(path: Path) -> None:
    check_readable(path)
    with path.open("rb") as file:
        if file.read(4) in _WORKBOOKS:
            raise IncompatibleInput(f"{path} is a workbook or an archive. Save it as CSV.")


def read_table(path: Path, required: Sequence[str]) -> list[dict[str, str]]:
    """The rows below the first line that names all `required` columns, in any letter case."""
    rows = rows_from(path, set(required).issubset)
    if not rows:
        raise IncompatibleInput(
            f"{path} needs a header line with the columns {', '.join(required)}."
        )
    header = [name.lower() for name in rows[0].cells]
    return [dict(zip(header, cells + [""] * len(header), strict=False)) for _, cells in rows[1:]]


def _split(lines: list[str], lines_before: int, separator: str) -> list[Row]:
    if separator == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows = []
    for raw_cells in reader:
        cells = [_plain(cell) for cell in raw_cells]
        if any(cells):
            rows.append(Row(lines_before + reader.line_num, cells))
    return rows


def _plain(cell: str) -> str:
    text = _INVISIBLE.sub("", cell).replace("\N{NO-BREAK SPACE}", " ").strip()
    return text[1:] if text.startswith("'") and FORMULA.match(text, 1) else text

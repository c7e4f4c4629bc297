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
_TITLE_LINES = 20
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    line: int
    cells: list[str]


def rows_from(path: Path, is_first: Callable[[list[str]], bool]) -> list[Row]:
    """The rows from the first whose cells, in lower case, are recognised. Else none.

    That row also settles the separator. Titles above it and empty rows are passed over.
    """
    check_readable(path)
    with path.open("rb") as file:
        if file.read(4) in _WORKBOOKS:
            raise IncompatibleInput(f"{path} is a workbook or an archive. Save it as CSV.")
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


def read_table(path: Path, required: Sequence[str]) -> list[dict[str, str]]:
    """The rows below the first line that names all `required` columns, in any letter case."""
    if not (rows := rows_from(path, set(required).issubset)):
        raise IncompatibleInput(
            f"{path} needs a header line with the columns {', '.join(required)}."
        )
    header = [name.lower() for name in rows[0].cells]
    return [dict(zip(header, cells + [""] * len(header), strict=False)) for _, cells in rows[1:]]


def _split(lines: list[str], before: int, separator: str) -> list[Row]:
    ended = (f"{line.strip() if separator == ' ' else line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    rows = (Row(before + reader.line_num, list(map(_plain, cells))) for cells in reader)
    return [row for row in rows if any(row.cells)]


def _plain(cell: str) -> str:
    text = cell.replace("\N{NO-BREAK SPACE}", " ").strip()
    return text[1:] if text.startswith("'") and FORMULA.match(text, 1) else text

"""Tab-separated tables that a spreadsheet opens as text and numbers, never as formulas."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.files.reading import decode, read_chunks

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_FORMULA = re.compile(r"\s*[=+\-@]")


def tsv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield "\t".join(map(cell, header)) + "\n"
    for row in rows:
        yield "\t".join(map(cell, row)) + "\n"


def cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if not isinstance(value, str):
        return str(value)
    text = _CONTROL.sub(" ", value)
    if _FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def read_table(path: Path, required: Sequence[str]) -> list[dict[str, str]]:
    """The rows below the first line that names all `required` columns, in any letter case.

    A spreadsheet may have saved the table with commas or semicolons in place of tabs.
    """
    lines = re.split("\r\n|\r|\n", decode(b"".join(read_chunks(path))))
    try:
        for index, line in enumerate(lines[:20]):
            for delimiter in "\t,;":
                header = [c.strip().lower() for c in next(csv.reader([line], delimiter=delimiter))]
                if set(required) <= set(header):
                    rows = csv.reader(lines[index + 1 :], delimiter=delimiter)
                    return [_record(header, row) for row in rows if "".join(row).strip()]
    except csv.Error as error:
        raise InputCorrupt(f"{path} is no valid table: {error}.") from None
    raise IncompatibleInput(f"{path} needs a header line with the columns {', '.join(required)}.")


def _record(header: list[str], row: list[str]) -> dict[str, str]:
    cells = [cell.strip() for cell in row] + [""] * len(header)
    plain = (c[1:] if c.startswith("'") and _FORMULA.match(c, 1) else c for c in cells)
    return dict(zip(header, plain, strict=False))

"""Tables as spreadsheets save them."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.files.reading import decode, read_chunks

FORMULA = re.compile(r"\s*[=+\-@]")
"""What a spreadsheet would compute. Our tables put a quote before it."""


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
    plain = (c[1:] if c.startswith("'") and FORMULA.match(c, 1) else c for c in cells)
    return dict(zip(header, plain, strict=False))

"""Tab-separated tables that a spreadsheet opens as text and numbers, never as formulas."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from simtandem_adapter.readers.tables import FORMULA

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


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
    if FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if '"' in text else text

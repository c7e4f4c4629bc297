"""A design as its file states it, whatever the format."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

_BLANKS = ("", "na", "n/a", "not available", "not applicable")
_NO_LABEL = ("label free sample", "label free", "label-free", "lfq", "none")
_REFERENCE = re.compile(r"(?i)(?:ref|reference|bridge|pool|pooled|norm)(?:[\s_.-]*\d+)?")


class Entry(NamedTuple):
    """One row. What it does not say is empty."""

    line: int
    file: str
    """Empty if the row holds for every run."""
    sample: str = ""
    condition: str = ""
    replicate: str = ""
    """Biological. Equal names are the same individual."""
    fraction: str = ""
    channel: str = ""
    """Such as '127N' or 'HEAVY', or '#2' for the second one."""
    is_reference: bool = False


@dataclass(frozen=True)
class Design:
    path: Path
    entries: list[Entry]
    settings: dict[str, Any] = field(default_factory=dict)
    """What it says of the search, by the fields of `Settings`."""


def stated(cell: str) -> str:
    """Empty for a blank. A spreadsheet may have made 1.0 of 1."""
    return "" if cell.lower() in _BLANKS else re.sub(r"^(\d+)[.,]0$", r"\1", cell)


def fraction_name(cell: str) -> str:
    return re.sub(r"(?i)^(?:f|fr|frac|fraction)?[\s_]*0*(\d+)$", r"\1", stated(cell))


def channel_name(cell: str) -> str:
    """'TMT127N', 'tmt10plex_127n' and '127 N' are one channel."""
    if found := re.search(r"(?i)(1[123]\d)[\s_-]*([NC]?D?)$", stated(cell)):
        return found[1] + found[2].upper()
    name = "" if cell.lower() in _NO_LABEL else stated(cell).upper()
    return f"#{int(name)}" if name.isdecimal() else re.sub(r"^(?:SILAC|DIMETHYL)[\s_-]+", "", name)


def names_a_reference(*names: str) -> bool:
    return any(map(_REFERENCE.fullmatch, names))

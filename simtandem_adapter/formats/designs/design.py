"""A design as its file states it, whatever the format, and the spellings that all formats share."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from simtandem_adapter.quant.layout import ORDINARY, PERHAPS_REFERENCE, REFERENCE

_BLANKS = ("", "na", "n/a", "nan", "not available", "not applicable")
_SPREADSHEET_ERRORS = ("#n/a", "#ref!", "#value!", "#name?", "#num!", "#div/0!")
"""As names, they would pool all the rows that a formula has failed in."""
_NO_LABEL = ("label free sample", "label free", "label-free", "lfq", "none")
_BRIDGE = re.compile(r"(?i)bridge[\s_.-]*\d*")
_LIKE_A_BRIDGE = re.compile(r"(?i)(?:ref|reference|pool|pooled|norm)[\s_.-]*\d*")
_WHOLE_NUMBER_WITH_DECIMAL = re.compile(r"^(\d+)[.,]0$")
_NUMBERED_FRACTION = re.compile(r"(?i)^(?:f|fr|frac|fraction)?[\s_]*0*(\d+)$")
_REPORTER = re.compile(r"(?i)(1[123]\d)[\s_-]*([NC]?D?)$")


class Entry(NamedTuple):
    """One row. What it does not say is empty."""

    line: int
    file: str
    """Empty if the row holds for every run."""
    sample: str = ""
    condition: str = ""
    replicate: str = ""
    """The biological one. Equal names are the same biological sample."""
    subject: str = ""
    batch: str = ""
    fraction: str = ""
    channel: str = ""
    """Such as '127N' or 'HEAVY', or '#2' for the second one."""
    role: str = ORDINARY


@dataclass(frozen=True)
class Design:
    path: Path
    entries: list[Entry]
    settings: dict[str, Any] = field(default_factory=dict)
    """What it says of the search, by the fields of `Settings`."""
    incomplete_settings: frozenset[str] = frozenset()
    """Those of them to which tuning may add, since the design may not tell the whole story."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def stated(cell: str) -> str:
    """Empty for a blank. A spreadsheet may have made 1.0 of 1."""
    if cell.lower() in _BLANKS + _SPREADSHEET_ERRORS:
        return ""
    return _WHOLE_NUMBER_WITH_DECIMAL.sub(r"\1", cell)


def fraction_name(cell: str) -> str:
    """'F01', 'fraction 1' and '1' are one fraction."""
    return _NUMBERED_FRACTION.sub(r"\1", stated(cell))


def channel_name(cell: str) -> str:
    """'TMT127N', 'tmt10plex_127n' and '127 N' are one channel."""
    name = stated(cell).upper()
    reporter = _REPORTER.search(name)
    if reporter:
        return reporter[1] + reporter[2]
    if cell.lower() in _NO_LABEL:
        return ""
    if name.isdecimal():
        return f"#{int(name)}"
    return re.sub(r"^(?:SILAC|DIMETHYL)[\s_-]+", "", name)


def replicate_within(condition: str, number: str) -> str:
    """Replicate 1 of one condition is not replicate 1 of another."""
    if condition and number:
        return f"{condition}_{number}"
    return number


def role_by_name(sample: str, condition: str) -> str:
    """'Norm' is MSstatsTMT's word. 'Pool' and 'reference' may also name a real condition."""
    if condition == "Norm" or _BRIDGE.fullmatch(sample) or _BRIDGE.fullmatch(condition):
        return REFERENCE
    if _LIKE_A_BRIDGE.fullmatch(sample) or _LIKE_A_BRIDGE.fullmatch(condition):
        return PERHAPS_REFERENCE
    return ORDINARY

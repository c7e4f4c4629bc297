"""A kit's isotopic impurities, as the vendor's data sheet prints them."""

import re
from itertools import zip_longest
from pathlib import Path

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.formats.designs.design import channel_name
from simtandem_adapter.formats.typed_tables import Row, rows_from
from simtandem_adapter.peptides.chemistry.masses import (
    DEUTERIUM_STEP,
    ISOTOPE_STEP,
    NITROGEN_15_STEP,
)
from simtandem_adapter.quant.impurities import Leak

_ATOMS = re.compile(r"([+-])(?:(\d)x)?(13c|15n|2h)")
_PERCENT = re.compile(r"(\d*[.,]?\d+)\s*%?\s*(?:\((.*)\))?")


def read_impurities(path: Path) -> dict[str, list[Leak]]:
    """Where each reagent's signal goes, its own channel included. The shares add up to 1."""
    rows = rows_from(path, _is_heading)
    if not rows:
        raise IncompatibleInput(
            f"{path} is no table of impurities. It needs a row for each reagent, and columns in "
            "percent that are headed -2, -1, +1 and +2, or -13C, +15N and so on."
        )
    shifts = _shifts(rows, path)
    is_symmetric = abs(sum(shift for shift in shifts if shift)) <= 0.1
    if not is_symmetric:  # A column would be lost without a word.
        raise InputCorrupt(
            f"{path}, line {rows[0].line}: a heading is missing or not understood. Each isotope "
            "needs a column on either side, as in -2, -1, +1 and +2."
        )
    leaks_by_reagent = {}
    for row in rows[1:]:
        reagent = _reagent(row)
        if reagent:
            leaks_by_reagent[reagent] = _leaks(row, shifts, path)
    if not leaks_by_reagent:
        raise IncompatibleInput(f"{path} names no reagent, such as TMT-127N, in its first columns.")
    return leaks_by_reagent


def _is_heading(cells: list[str]) -> bool:
    return len([cell for cell in cells if _shift(cell)]) >= 2


def _shifts(rows: list[Row], path: Path) -> list[float | None]:
    """By column. A heading may go on in a second row, which parts -1 into -13C and -15N."""
    shifts = [_shift(cell.lower()) for cell in rows[0].cells]
    if len(rows) < 2 or _reagent(rows[1]):
        return shifts
    merged = []
    above = None
    for upper, cell in zip_longest(shifts, rows[1].cells):
        # A spreadsheet saves a merged cell as its first column.
        above = above if upper is None else upper
        lower = _shift_below(above, (cell or "").lower())
        if lower is not None and above is not None and round(lower) != round(above):
            raise InputCorrupt(
                f"{path}, line {rows[1].line}: '{cell}' does not fit the heading above it. Keep "
                "one row of headings, such as -13C and +15N."
            )
        merged.append(upper if lower is None else lower)
    return merged


def _shift_below(above: float | None, heading: str) -> float | None:
    """The lower heading may leave the sign to the upper one."""
    if above and re.match(r"(\d ?[x×] ?)?(13c|15n|2h)", heading):
        sign = "+" if above > 0 else "-"
        heading = sign + re.sub(r"(?<=[cnh])[\s,+&]*(?=\d)", sign, heading)
    return _shift(heading)


def _reagent(row: Row) -> str:
    for cell in row.cells[:2]:
        name = channel_name(cell)
        if re.fullmatch(r"\d{3}[NC]?D?", name):
            return name
    return ""


def _leaks(row: Row, shifts: list[float | None], path: Path) -> list[Leak]:
    isotope_columns = sum(shift is not None for shift in shifts)
    leaks: list[Leak] = []
    for shift, cell in zip_longest(shifts, row.cells):
        if shift is not None:
            leaks.append(_leak(shift, cell or "", path, row.line))
        elif 0 < len(leaks) < isotope_columns and _is_impurity(cell or ""):
            raise InputCorrupt(
                f"{path}, line {row.line}: the column of '{cell}' has no heading that names an "
                "isotope, such as -1 or +13C."
            )
    if 0 not in shifts:
        leaks.append(Leak(0.0, 100 - sum(leak.share for leak in leaks), ""))
    total = sum(leak.share for leak in leaks)
    unshifted = sum(leak.share for leak in leaks if not leak.shift)
    if not unshifted > total / 2:
        raise InputCorrupt(f"{path}, line {row.line}: the impurities exceed the reagent itself.")
    return [leak._replace(share=leak.share / total) for leak in leaks]


def _is_impurity(cell: str) -> bool:
    """A larger number between the columns is the reporter's m/z, or its own share."""
    match = _PERCENT.fullmatch(cell)
    return match is not None and 0 < float(match[1].replace(",", ".")) < 50


def _shift(heading: str) -> float | None:
    """The mass difference that a column's heading names, such as -2 or +13C +15N."""
    text = re.sub(r"^%? ?of|[\s%']", "", heading.replace("\N{MINUS SIGN}", "-"))
    atoms = _ATOMS.findall(text.replace("\N{MULTIPLICATION SIGN}", "x"))
    if atoms:
        steps = {"13c": ISOTOPE_STEP, "15n": NITROGEN_15_STEP, "2h": DEUTERIUM_STEP}
        return sum(int(sign + (count or "1")) * steps[atom] for sign, count, atom in atoms)
    daltons = re.fullmatch(r"m?([+-]?[12])(?:\.0|da)?", text)
    if daltons:
        return int(daltons[1]) * ISOTOPE_STEP
    if re.fullmatch(r"0|m\+?0?|mono.*", text):
        return 0.0
    return None


def _leak(shift: float, cell: str, path: Path, line: int) -> Leak:
    if cell.upper() in ("", "NA", "N/A", "-"):
        return Leak(shift, 0.0, "")
    match = _PERCENT.fullmatch(cell)
    if not match:
        raise InputCorrupt(f"{path}, line {line}: '{cell}' is no percentage.")
    percent, channel = match.groups()
    return Leak(shift, float(percent.replace(",", ".")), channel_name(channel or ""))

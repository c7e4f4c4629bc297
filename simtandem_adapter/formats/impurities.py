"""A kit's isotopic impurities, as the vendor's data sheet prints them."""

import re
from pathlib import Path

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.formats.designs.design import channel_name
from simtandem_adapter.formats.typed_tables import rows_from
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, NITROGEN_15_STEP
from simtandem_adapter.quant.impurities import Leak

_ATOMS = re.compile(r"([+-])(?:(\d)x)?(13c|15n)")
_PERCENT = re.compile(r"(\d*[.,]?\d+)\s*%?\s*(?:\((.*)\))?")


def read_impurities(path: Path) -> dict[str, list[Leak]]:
    """By reagent: where its signal goes, its own channel included. The shares add up to 1."""
    rows = rows_from(path, lambda cells: sum(bool(_shift(cell)) for cell in cells) >= 2)
    if not rows:
        raise IncompatibleInput(
            f"{path} is no table of impurities. It needs a row for each reagent, and columns in "
            "percent that are headed -2, -1, +1 and +2, or -13C, +15N and so on."
        )
    shifts = [_shift(cell.lower()) for cell in rows[0].cells]
    found = {}
    if abs(sum(filter(None, shifts))) > 0.1:  # Else a column would be lost without a word.
        raise InputCorrupt(
            f"{path}, line {rows[0].line}: a heading is missing or not understood. Each isotope "
            "needs a column on either side, as in -2, -1, +1 and +2."
        )
    for line, cells in rows[1:]:
        names = (channel_name(cell) for cell in cells[:2])
        if reagent := next((each for each in names if re.fullmatch(r"\d{3}[NC]?", each)), ""):
            pairs = zip(shifts, cells, strict=False)
            leaks = [_leak(shift, cell, path, line) for shift, cell in pairs if shift is not None]
            if 0 not in shifts:
                leaks.append(Leak(0.0, 100 - sum(each.share for each in leaks), ""))
            total = sum(each.share for each in leaks)
            if not sum(each.share for each in leaks if not each.shift) > total / 2:
                raise InputCorrupt(
                    f"{path}, line {line}: the impurities exceed the reagent itself."
                )
            found[reagent] = [each._replace(share=each.share / total) for each in leaks]
    if not found:
        raise IncompatibleInput(f"{path} names no reagent, such as TMT-127N, in its first columns.")
    return found


def _shift(heading: str) -> float | None:
    text = re.sub(r"[\s%']|^%? ?of", "", heading.replace("\N{MINUS SIGN}", "-"))
    if atoms := _ATOMS.findall(text.replace("\N{MULTIPLICATION SIGN}", "x")):
        steps = {"13c": ISOTOPE_STEP, "15n": NITROGEN_15_STEP}
        return sum(int(sign + (count or "1")) * steps[atom] for sign, count, atom in atoms)
    if found := re.fullmatch(r"m?([+-]?[12])(?:\.0|da)?", text):
        return int(found[1]) * ISOTOPE_STEP
    return 0.0 if re.fullmatch(r"0|m\+?0?|mono.*", text) else None


def _leak(shift: float, cell: str, path: Path, line: int) -> Leak:
    if cell.upper() in ("", "NA", "N/A", "-"):
        return Leak(shift, 0.0, "")
    if not (found := _PERCENT.fullmatch(cell)):
        raise InputCorrupt(f"{path}, line {line}: '{cell}' is no percentage.")
    return Leak(shift, float(found[1].replace(",", ".")), channel_name(found[2] or ""))

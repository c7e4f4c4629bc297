"""SDRF-Proteomics, with what it says of the enzyme, the labels and the modifications."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from simtandem_adapter.errors import IllegalParameter, InputCorrupt
from simtandem_adapter.formats.designs.design import (
    Design,
    Entry,
    channel_name,
    fraction_name,
    names_a_reference,
    stated,
)
from simtandem_adapter.formats.typed_tables import Row
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.settings.digestion import enzyme_named

_FILE = "comment[datafile]"
_SILAC = {
    "Label:2H(4) (K)": "Lys4",
    "Label:13C(6) (K)": "Lys6",
    "Label:13C(6)15N(2) (K)": "Lys8",
    "Label:13C(6) (R)": "Arg6",
    "Label:13C(6)15N(4) (R)": "Arg10",
}
_USUAL_SILAC = {"LIGHT": "", "MEDIUM": "Lys4,Arg6", "HEAVY": "Lys8,Arg10"}


class _Record(NamedTuple):
    line: int
    cells: list[tuple[str, str]]
    """With their column's name, which may repeat."""

    def all(self, column: str) -> list[str]:
        return [cell for name, cell in self.cells if name.startswith(column) and stated(cell)]

    def first(self, column: str) -> str:
        return next(iter(self.all(column)), "")


def is_header(cells: list[str]) -> bool:
    return _FILE in (cell.replace(" ", "") for cell in cells)


def read_sdrf(path: Path, rows: list[Row]) -> Design:
    header = [cell.lower().replace(" ", "") for cell in rows[0].cells]
    records = [_Record(line, list(zip(header, cells, strict=False))) for line, cells in rows[1:]]
    for record in (each for each in records if not each.first(_FILE)):
        raise InputCorrupt(f"{path}, line {record.line}: the row names no data file.")
    entries = list(map(_entry, records))
    return Design(path, entries, _settings(path, records, entries) if records else {})


def _entry(record: _Record) -> Entry:
    sample = record.first("sourcename")
    condition = "|".join(_fields(each).get("QY", each) for each in record.all("factorvalue["))
    is_pool = record.first("characteristics[pooledsample]").lower() not in ("", "not pooled")
    return Entry(
        record.line,
        record.first(_FILE),
        sample,
        condition,
        record.first("characteristics[individual]") or sample,
        fraction_name(record.first("comment[fractionidentifier]")),
        channel_name(_name(record.first("comment[label]"))),
        is_pool or names_a_reference(sample, condition),
    )


def _fields(cell: str) -> dict[str, str]:
    pairs = (part.partition("=") for part in cell.split(";") if "=" in part)
    return {key.strip().upper(): value.strip() for key, _, value in pairs}


def _name(cell: str) -> str:
    return _fields(cell).get("NT", cell)


def _settings(path: Path, records: list[_Record], entries: list[Entry]) -> dict[str, Any]:
    """One search serves all runs, so the rows must agree, apart from their isotope labels."""
    first: dict[str, Any] | None = None
    labels: dict[str, set[str]] = {}
    for record, entry in zip(records, entries, strict=True):
        enzymes, modifications = map(record.all, ("comment[cleavageagent", "comment[modification"))
        try:
            own = _search(enzymes, modifications, labels.setdefault(entry.channel, set()))
        except IllegalParameter as error:
            raise IllegalParameter(f"{path}, line {record.line}: {error}") from None
        first = own if first is None else first
        if own != first:
            raise IllegalParameter(
                f"{path}, line {record.line}: the enzyme or the modifications differ from those "
                f"of line {records[0].line}. Analyse such runs as experiments of their own."
            )
    if not labels.keys() <= _USUAL_SILAC.keys():
        return own
    # Many files list every label on every row, which says nothing of the channels.
    is_told = not labels.get("LIGHT") and len(set(map(frozenset, labels.values()))) == len(labels)
    channels = (
        ",".join(sorted(labels[name], reverse=True)) if is_told and labels[name] else usual
        for name, usual in _USUAL_SILAC.items()
        if name in labels
    )
    return own | {"labels": "".join(f"[{each}]" for each in channels)}


def _search(enzymes: list[str], modifications: list[str], labels: set[str]) -> dict[str, Any]:
    """The isotope labels among the modifications go into `labels`."""
    names = dict.fromkeys(enzyme_named(_name(each)) for each in enzymes)
    found: dict[str, Any] = dict(zip(("enzyme", "second_enzyme"), names, strict=False))
    listed: dict[str, set[str]] = {"fixed": set(), "variable": set()}
    for fields in map(_fields, modifications):
        for name in _modifications(fields):
            kind = listed.get(fields.get("MT", "variable").lower(), set())
            (labels if name in _SILAC else kind).add(_SILAC.get(name, name))
    if any(listed.values()):
        found |= {f"{kind}_modifications": tuple(sorted(each)) for kind, each in listed.items()}
    return found


def _modifications(fields: dict[str, str]) -> list[str]:
    """By its name, since accessions are often wrong. Failing that, by its mass."""
    where = f"{fields.get('PP', '')} {fields.get('TA', '')}".lower()
    end = re.search(r"([nc])-?term", where)
    place = f"{'Protein ' * ('protein' in where)}{end[1].upper()}-term" if end else ""
    letters = re.findall(r"\b[A-Z]+\b(?!-)", fields.get("TA", ""))
    names = []
    for site in [f"{place} {letter}".strip() for letter in "".join(letters)] or [place]:
        try:
            names += [each.name for each in find_modifications(f"{fields.get('NT')} ({site})")]
        except IllegalParameter:
            if not (mass := fields.get("MM", "").lstrip("+")):
                raise
            names += [
                m.name for m in find_modifications(f"{'+' * (mass[0] != '-')}{mass} ({site})")
            ]
    return names

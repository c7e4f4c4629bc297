"""A table typed by hand, and OpenMS's design, which is such a table with a second one below."""

import re
from pathlib import Path

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.designs.design import (
    Design,
    Entry,
    channel_name,
    fraction_name,
    names_a_reference,
    stated,
)
from simtandem_adapter.formats.typed_tables import Row

_NAMES = {
    "file": "spectrafilepath file files filename filepath rawfile rawfilename datafile path run",
    "sample": "sample samples samplename sampleid experiment",
    "condition": "msstatscondition condition conditions group treatment",
    "individual": "msstatsbioreplicate individual subject",
    "replicate": "replicate replicates bioreplicate biologicalreplicate rep",
    "fraction": "fraction fractions fractionnumber",
    "channel": "channel channels label",
    "reference": "reference isreference bridge",
}
"""By column: its names, the clearest first."""
_YES = ("true", "yes", "y", "x", "1", "+", "ref", "reference", "wahr", "vrai")


def is_header(cells: list[str]) -> bool:
    columns = _columns(cells)
    return "file" in columns and (len(columns) > 1 or sum(map(bool, cells)) == 1)


def read_typed(path: Path, rows: list[Row]) -> Design:
    second = next((n for n, row in enumerate(rows) if n and _is_sample_header(row)), len(rows))
    samples = {each["sample"]: each for _, each in _records(rows[second:])}
    records = [
        (n, samples.get(each.get("sample", ""), {}) | each) for n, each in _records(rows[:second])
    ]
    entries = [_entry(path, line, record) for line, record in records]
    if all(entry.channel == "#1" for entry in entries):  # OpenMS's word for label-free.
        entries = [entry._replace(channel="") for entry in entries]
    return Design(path, entries)


def _columns(header: list[str]) -> dict[str, int]:
    plain = [re.sub(r"[^a-z]", "", cell.lower()) for cell in header]
    found = {key: [n for n in names.split() if n in plain] for key, names in _NAMES.items()}
    return {key: plain.index(names[0]) for key, names in found.items() if names}


def _is_sample_header(row: Row) -> bool:
    return row.cells[0].lower() == "sample" and "msstats" in "".join(row.cells).lower()


def _records(rows: list[Row]) -> list[tuple[int, dict[str, str]]]:
    columns = _columns(rows[0].cells) if rows else {}
    return [
        (line, {key: "".join(cells[at : at + 1]) for key, at in columns.items()})
        for line, cells in rows[1:]
        if cells != rows[0].cells and not cells[0].startswith("#")
    ]


def _entry(path: Path, line: int, record: dict[str, str]) -> Entry:
    sample, condition, individual, replicate = (
        stated(record.get(key, "")) for key in ("sample", "condition", "individual", "replicate")
    )
    if not record["file"]:
        raise InputCorrupt(f"{path}, line {line}: the row names no file. Complete or remove it.")
    if replicate.isdecimal() and condition:  # Replicate 1 of A is not replicate 1 of B.
        replicate = f"{condition}_{replicate}"
    is_reference = record.get("reference", "").lower() in _YES
    return Entry(
        line,
        record["file"],
        sample,
        condition,
        individual or replicate,
        fraction_name(record.get("fraction", "")),
        channel_name(record.get("channel", "")),
        is_reference if "reference" in record else names_a_reference(sample, condition),
    )

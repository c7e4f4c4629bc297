"""A design that is typed in a spreadsheet: a header, and a row for each run or channel."""

import re
from collections import Counter
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.designs.design import (
    Design,
    Entry,
    channel_name,
    fraction_name,
    replicate_within,
    role_by_name,
    stated,
)
from simtandem_adapter.formats.typed_tables import Row
from simtandem_adapter.quant.layout import ORDINARY, REFERENCE

_NAMES = {
    "file": "spectrafilepath file files filename filepath rawfile rawfilename datafile path run",
    "sample": "sample samples samplename sampleid experiment",
    "condition": "msstatscondition condition conditions group treatment",
    "subject": "msstatsbioreplicate subject subjects individual patient donor",
    "replicate": "replicate replicates bioreplicate biologicalreplicate rep",
    "batch": "batch batches",
    "fraction": "fraction fractions fractionnumber",
    "channel": "channel channels label",
    "reference": "reference isreference bridge",
}
"""By column: the headings that it may have, in plain letters. The clearest comes first."""
_YES = ("true", "yes", "y", "x", "1", "+", "ref", "reference", "bridge", "wahr", "vrai")
_COUNTED_REPLICATE = re.compile(r"(?i)(?:[a-z]|br|(?:bio)?rep|replicate)?[\s_.-]*\d+|[a-z]")


class Record(NamedTuple):
    line: int
    cells: dict[str, str]
    """By the column's heading as it is written."""


def is_header(cells: list[str]) -> bool:
    columns = known_columns(cells)
    has_one_cell = sum(map(bool, cells)) == 1
    return "file" in columns and (len(columns) > 1 or has_one_cell)


def read_typed(path: Path, rows: list[Row]) -> Design:
    records = records_of(path, rows)
    headings = list(filter(None, rows[0].cells))
    columns = known_columns(headings)
    design = Design(path, entries_of(path, records, columns))
    name_ignored_columns(design, headings, columns)
    return design


def plain_letters(heading: str) -> str:
    return re.sub(r"[^a-z]", "", heading.lower())


def known_columns(headings: list[str]) -> dict[str, str]:
    """By column: the heading under which this table has it."""
    by_letters = {plain_letters(heading): heading for heading in reversed(headings)}
    columns = {}
    for column, names in _NAMES.items():
        present = [name for name in names.split() if name in by_letters]
        if present:
            columns[column] = by_letters[present[0]]
    return columns


def records_of(path: Path, rows: list[Row]) -> list[Record]:
    """The rows below the header, without comments and repeats of the header."""
    header, *body = rows
    _check_headings_differ(path, header)
    records = []
    for line, cells in body:
        if cells == header.cells or cells[0].startswith("#"):
            continue
        surplus = [cell for cell in cells[len(header.cells) :] if cell]
        if surplus:
            raise InputCorrupt(
                f"{path}, line {line}: '{surplus[0]}' stands under no heading. Add one, or put a "
                "cell that holds the separator in quotes."
            )
        records.append(Record(line, dict(zip(header.cells, cells, strict=False))))
    return records


def entries_of(path: Path, records: list[Record], columns: dict[str, str]) -> list[Entry]:
    entries = []
    for line, by_heading in records:
        cells = {column: by_heading.get(heading, "") for column, heading in columns.items()}
        if not cells["file"]:
            raise InputCorrupt(
                f"{path}, line {line}: the row names no file. Complete or remove it."
            )
        entries.append(_entry(line, cells))
    if all(entry.channel == "#1" for entry in entries):  # OpenMS's word for label-free.
        return [entry._replace(channel="") for entry in entries]
    return entries


def name_ignored_columns(design: Design, headings: list[str], columns: dict[str, str]) -> None:
    """One that looks like a misspelling gets a warning, and the others a note."""
    lacking = [column for column in _NAMES if column not in columns]
    ignored = []
    for heading in headings:
        if heading in columns.values():
            continue
        meant = get_close_matches(plain_letters(heading), lacking, n=1, cutoff=0.8)
        if meant:
            design.warnings.append(
                f"{design.path}: the column '{heading}' is ignored. If it means {meant[0]}, name "
                "it so."
            )
        else:
            ignored.append(f"'{heading}'")
    if ignored:
        design.notes.append(f"{design.path}: these columns are ignored: {', '.join(ignored)}.")


def _check_headings_differ(path: Path, header: Row) -> None:
    counts = Counter(re.sub(r"[\W_]", "", heading.lower()) for heading in header.cells)
    for name, count in counts.items():
        if name and count > 1:
            raise InputCorrupt(
                f"{path}, line {header.line}: two columns are named '{name}'. Rename or remove one."
            )


def _entry(line: int, cells: dict[str, str]) -> Entry:
    sample = stated(cells.get("sample", ""))
    condition = stated(cells.get("condition", ""))
    replicate = stated(cells.get("replicate", ""))
    if _COUNTED_REPLICATE.fullmatch(replicate):
        replicate = replicate_within(condition, replicate)
    if "reference" not in cells:
        role = role_by_name(sample, condition)
    elif stated(cells["reference"]).lower() in _YES:
        role = REFERENCE
    else:
        role = ORDINARY
    return Entry(
        line=line,
        file=cells["file"],
        sample=sample,
        condition=condition,
        replicate=replicate,
        subject=stated(cells.get("subject", "")),
        batch=stated(cells.get("batch", "")),
        fraction=fraction_name(cells.get("fraction", "")),
        channel=channel_name(cells.get("channel", "")),
        role=role,
    )

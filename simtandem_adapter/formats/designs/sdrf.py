"""SDRF-Proteomics (Dai et al. 2021): its samples, and what it says of the search."""

from collections import defaultdict
from pathlib import Path

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.designs.design import (
    Design,
    Entry,
    channel_name,
    fraction_name,
    replicate_within,
    role_by_name,
)
from simtandem_adapter.formats.designs.sdrf_chemistry import chemistry_of
from simtandem_adapter.formats.designs.sdrf_rows import SdrfRow, fields_of, name_in, sdrf_rows
from simtandem_adapter.formats.typed_tables import Row
from simtandem_adapter.quant.layout import FILLER, ORDINARY, PERHAPS_REFERENCE, REFERENCE

_FILE = "comment[datafile]"
_NOBODY = ("anonymized", "anonymised", "pooled", "unknown")
"""Reserved words that name no individual and no replicate."""
_ROLES = {
    "bridge": REFERENCE,
    "reference": REFERENCE,
    "pooled": PERHAPS_REFERENCE,
    "carrier": FILLER,
    "empty": FILLER,
}
"""By the first word of the sample type."""


def is_header(cells: list[str]) -> bool:
    return _FILE in (cell.replace(" ", "") for cell in cells)


def read_sdrf(path: Path, table: list[Row]) -> Design:
    rows = sdrf_rows(table)
    for row in rows:
        if not row.first(_FILE):
            raise InputCorrupt(f"{path}, line {row.line}: the row names no data file.")
    entries = _with_distinct_names(list(map(_entry, rows)))
    chemistry = chemistry_of(rows, [entry.channel for entry in entries])
    warnings = [f"{path}, {warning}" for warning in chemistry.warnings]
    return Design(
        path, entries, chemistry.settings, frozenset(chemistry.incomplete), warnings=warnings
    )


def _entry(row: SdrfRow) -> Entry:
    """Technical replicates need no reading: they share a source name or a biological replicate."""
    sample = row.first("sourcename")
    levels = [fields_of(cell).get("QY", name_in(cell)) for cell in row.all("factorvalue[")]
    condition = "|".join(levels)
    replicate = _named(row, "characteristics[biologicalreplicate]")
    return Entry(
        line=row.line,
        file=row.first(_FILE),
        sample=sample,
        condition=condition,
        replicate=replicate_within(condition, replicate) if condition else "",
        subject=_named(row, "characteristics[individual]"),
        batch=row.first("characteristics[batch]") or row.first("comment[batch]"),
        fraction=fraction_name(row.first("comment[fractionidentifier]")),
        channel=channel_name(name_in(row.first("comment[label]"))),
        role=_role(row, sample, condition),
    )


def _named(row: SdrfRow, column: str) -> str:
    cell = row.first(column)
    return "" if cell.lower() in _NOBODY else cell


def _role(row: SdrfRow, sample: str, condition: str) -> str:
    sample_type = row.first("characteristics[sampletype]") or row.first("comment[sampletype]")
    first_word = name_in(sample_type).lower().partition(" ")[0]
    if first_word in _ROLES:
        return _ROLES[first_word]
    pooling = row.first("characteristics[pooledsample]").lower()
    is_pooled = (
        pooling not in ("", "not pooled")
        or row.first("characteristics[biologicalreplicate]").lower() == "pooled"
    )
    if is_pooled:
        return role_by_name(sample, condition) or PERHAPS_REFERENCE
    return role_by_name(sample, condition)


def _with_distinct_names(entries: list[Entry]) -> list[Entry]:
    """One source may give several samples: it is treated in two ways, or grown twice."""
    kinds_by_source = defaultdict(set)
    for entry in entries:
        kinds_by_source[entry.sample].add(_kind(entry))
    return [
        entry._replace(sample=f"{entry.sample} {_kind(entry)}".strip())
        if entry.sample and len(kinds_by_source[entry.sample]) > 1
        else entry
        for entry in entries
    ]


def _kind(entry: Entry) -> str:
    if entry.role != ORDINARY:  # A bridge is one sample, however its rows are numbered.
        return entry.condition
    return entry.replicate or entry.condition

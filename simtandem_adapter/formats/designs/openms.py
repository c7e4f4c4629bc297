"""OpenMS's experimental design: a table of files, and perhaps a table of samples below it."""

from pathlib import Path

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.designs.design import Design, stated
from simtandem_adapter.formats.designs.typed import (
    Record,
    entries_of,
    known_columns,
    name_ignored_columns,
    plain_letters,
    records_of,
)
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.typed_tables import Row

_NO_FACTORS = ("fractiongroup", "msstatsmixture", "labelname")


def is_header(cells: list[str]) -> bool:
    letters = set(map(plain_letters, cells))
    return "spectrafilepath" in letters and len(letters) > 1


def read_openms_design(path: Path, rows: list[Row]) -> Design:
    second_header = next(
        (number for number, row in enumerate(rows) if _heads_the_samples(row)), len(rows)
    )
    headings = list(filter(None, rows[0].cells))
    records = records_of(path, rows[:second_header])
    fraction_group = _heading_of("fractiongroup", headings)
    if fraction_group and "sample" not in known_columns(headings):
        _name_samples_by_fraction_group(records, fraction_group, known_columns(headings))
        headings.append("Sample")
    if second_header < len(rows):
        _add_samples(path, records, known_columns(headings).get("sample", ""), rows[second_header:])
        more_headings = filter(None, rows[second_header].cells)
        headings += [heading for heading in more_headings if plain_letters(heading) != "sample"]

    headings = [heading for heading in headings if plain_letters(heading) not in _NO_FACTORS]
    columns = known_columns(headings)
    if "msstats" not in columns.get("condition", "").lower():
        factors = _factors(headings, columns)
        for record in records:
            levels = [stated(record.cells.get(factor, "")) for factor in factors]
            record.cells["Condition"] = "|".join(filter(None, levels))
        columns["condition"] = "Condition"
        headings = [heading for heading in headings if heading not in factors]
    design = Design(path, entries_of(path, records, columns))
    name_ignored_columns(design, headings, columns)
    return design


def _heading_of(letters: str, headings: list[str]) -> str:
    return next((heading for heading in headings if plain_letters(heading) == letters), "")


def _heads_the_samples(row: Row) -> bool:
    """Unlike a file's row whose sample is called so, it names no file."""
    has_sample = any(cell.lower() == "sample" for cell in row.cells)
    names_a_file = any(run_name(cell) != cell for cell in row.cells)
    return has_sample and not names_a_file and "file" not in known_columns(row.cells)


def _name_samples_by_fraction_group(
    records: list[Record], fraction_group: str, columns: dict[str, str]
) -> None:
    """As OpenMS does. With labels, each channel of a fraction group is a sample."""
    label = columns.get("channel", "")
    is_labelled = len({record.cells.get(label, "") for record in records}) > 1
    for _, cells in records:
        name = stated(cells.get(fraction_group, ""))
        cells["Sample"] = f"{name}:{cells.get(label, '')}" if is_labelled else name


def _add_samples(path: Path, files: list[Record], sample_heading: str, rows: list[Row]) -> None:
    """Put what the second table says of each sample into the rows of its files."""
    heading = _heading_of("sample", rows[0].cells)
    samples: dict[str, dict[str, str]] = {}
    for line, cells in records_of(path, rows):
        name = stated(cells.pop(heading, ""))
        if name in samples:
            raise InputCorrupt(f"{path}, line {line}: the sample '{name}' has a row already.")
        samples[name] = cells
    for line, cells in files:
        name = stated(cells.get(sample_heading, ""))
        if name not in samples:
            raise InputCorrupt(
                f"{path}, line {line}: the table of samples has no row for '{name}'. Add one."
            )
        cells.update(samples[name])


def _factors(headings: list[str], columns: dict[str, str]) -> list[str]:
    """To OpenMS, a condition is a combination of all further columns, apart from replicates."""
    taken = {heading for column, heading in columns.items() if column != "condition"}
    return [
        heading
        for heading in headings
        if heading not in taken and "replicate" not in heading.lower()
    ]

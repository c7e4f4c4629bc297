"""A whole comparison: every table that its inputs allow."""

from collections.abc import Iterator
from dataclasses import dataclass

from simtandem_adapter.evaluation import correctness, tables
from simtandem_adapter.evaluation.engines import Field
from simtandem_adapter.evaluation.tables import Table
from simtandem_adapter.runtime.observer import Observer


@dataclass(frozen=True)
class Comparison:
    field: Field
    counts: Table
    overlaps: list[Table]
    breakdowns: list[Table]
    truth: list[Table]
    entrapment: list[Table]
    inputs: Table

    def cells(self) -> Iterator[tuple[str, int, str, object]]:
        """Every table's cells as (table, row, column, value)."""
        sections = (self.overlaps, self.breakdowns, self.truth, self.entrapment)
        for table in (self.counts, *(each for section in sections for each in section)):
            for number, row in enumerate(table.rows, 1):
                for column, value in zip(table.header, row, strict=True):
                    yield table.title, number, column, value


def compare(field: Field, observer: Observer) -> Comparison:
    against_truth = (
        correctness.by_threshold,
        correctness.by_length,
        correctness.residues,
        correctness.colours,
    )
    prefix = field.options.entrapment_prefix
    names = (name for e in field.engines for match in e.matches for name in match.hit.accessions)
    if prefix and not any(name.startswith(prefix) for name in names):
        observer.warn(f"No hit's accession starts with '{prefix}'. Is that the right prefix?")
    return Comparison(
        field,
        tables.counts(field),
        [tables.overlaps(field), tables.disagreements(field)] if len(field.engines) > 1 else [],
        tables.breakdowns(field),
        [table(field) for table in against_truth if field.truths],
        [tables.entrapment(field)] if prefix else [],
        tables.settings(field),
    )

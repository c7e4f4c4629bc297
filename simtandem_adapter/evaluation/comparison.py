"""A whole comparison: every table that its inputs allow."""

from collections.abc import Iterator
from dataclasses import dataclass

from simtandem_adapter.evaluation import correctness, tables
from simtandem_adapter.evaluation.engines import EngineResult, Lineup
from simtandem_adapter.evaluation.tables import Table
from simtandem_adapter.runtime.observer import Observer


@dataclass(frozen=True)
class Comparison:
    lineup: Lineup
    counts: Table
    overlaps: list[Table]
    breakdowns: list[Table]
    truth: list[Table]
    entrapment: list[Table]
    inputs: Table

    def cells(self) -> Iterator[tuple[str, int, str, object]]:
        """Every table's cells as (table, row, column, value)."""
        for table in (self.counts, *self.overlaps, *self.breakdowns, *self.truth, *self.entrapment):
            for number, row in enumerate(table.rows, 1):
                for column, value in zip(table.header, row, strict=True):
                    yield table.title, number, column, value


def compare(lineup: Lineup, observer: Observer) -> Comparison:
    overlaps = []
    if len(lineup.engines) > 1:
        overlaps = [tables.overlaps(lineup), tables.disagreements(lineup)]
    against_truth = []
    if lineup.truths:
        against_truth = [
            correctness.by_threshold(lineup),
            correctness.by_length(lineup),
            correctness.residues(lineup),
            correctness.colours(lineup),
        ]
    entrapment = []
    prefix = lineup.options.entrapment_prefix
    if prefix:
        entrapment = [tables.entrapment(lineup)]
        if not any(_has_accession_with(prefix, engine) for engine in lineup.engines):
            observer.warn(f"No hit's accession starts with '{prefix}'. Is that the right prefix?")
    return Comparison(
        lineup=lineup,
        counts=tables.counts(lineup),
        overlaps=overlaps,
        breakdowns=tables.breakdowns(lineup),
        truth=against_truth,
        entrapment=entrapment,
        inputs=tables.settings(lineup),
    )


def _has_accession_with(prefix: str, engine: EngineResult) -> bool:
    accessions = (accession for match in engine.matches for accession in match.hit.accessions)
    return any(accession.startswith(prefix) for accession in accessions)

"""Every query against its candidates, slice by slice of the peptide table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simtandem_adapter.candidates.spans import CandidateFilter, SomMap
from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.engine.filters import build_filter
from simtandem_adapter.engine.job import Job
from simtandem_adapter.engine.tables import Tables
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.arrays import Records
from simtandem_adapter.runtime.observer import Advance, ignore_progress
from simtandem_adapter.scoring.peak_table import QueryPeaks
from simtandem_adapter.scoring.ranking import Scratch, blank_ranking, rank
from simtandem_adapter.spectra.queries import Queries

_QUERIES_PER_TASK = 512


@dataclass(frozen=True)
class Comparison:
    prepare: Callable[[Queries], tuple[Any, QueryPeaks]]
    """Gives `rank` its measure and the query_peaks for some queries."""
    tolerance: Tolerance
    depth: int
    """How many peptidoforms to keep for a query."""


@dataclass(frozen=True)
class Ranking:
    queries: Queries
    peptidoforms: Records
    """By query, best first."""
    effort: Records
    """By query."""
    comparisons: int
    som_map: SomMap | None


def rank_candidates(
    job: Job,
    tables: Tables,
    queries: Queries,
    comparison: Comparison,
    advance: Advance = ignore_progress,
) -> Ranking:
    best, effort = blank_ranking(len(queries.mass), comparison.depth)
    comparisons, done, som_map = 0, 0, None

    def advance_slice(share: float) -> None:
        advance((done + share) / len(tables.slices))

    for table in tables:
        chooser = build_filter(job, table, comparison.tolerance)
        comparisons += _rank_slice(
            job, table, chooser, queries, comparison, best, effort, advance_slice
        )
        som_map = getattr(chooser, "map", None)
        done += 1
        del table, chooser  # Before the next slice is built.
    best["query"] = np.arange(len(best))[:, None]
    peptidoforms = best[best["score"] > -np.inf]
    return Ranking(
        queries, peptidoforms, effort, comparisons + int(effort["peptidoforms"].sum()), som_map
    )


def _rank_slice(
    job: Job,
    table: PeptideTable,
    chooser: CandidateFilter,
    queries: Queries,
    comparison: Comparison,
    best: Records,
    effort: Records,
    advance: Advance,
) -> int:
    """Returns the comparisons that the filter made."""
    space = job.space
    heaviest = job.digest.max_mass + space.combinations.mass.max()
    if space.realigns:
        heaviest = max(heaviest, min(queries.mass.max(initial=0), 2 * heaviest))

    def work(rows: slice) -> int:
        some = queries.take(rows)
        measure, query_peaks = comparison.prepare(some)
        found = chooser.select(some, query_peaks)
        scratch = Scratch.blank(measure, space.chemistry, heaviest)
        rank(
            measure, query_peaks, some.mass, found, table, space, scratch, best[rows], effort[rows]
        )
        return found.comparisons

    size = min(_QUERIES_PER_TASK, chooser.queries_at_once)
    return sum(job.workers.split(work, len(queries.mass), size, advance))

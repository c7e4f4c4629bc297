"""The search: some queries of a run against a database, within a search space.

The main search, the pilot for the fragment tolerance and the search for further peptides are all
calls of `search`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.candidates.spans import CandidateFilter, SomMap
from simtandem_adapter.engine.filters import PRECURSOR_FILTER, FilterChoice
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.ranking import Scratch, blank_ranking, rank
from simtandem_adapter.engine.scoring.score import Score
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.arrays import Bools, Ints, Records, put_rows, take_rows
from simtandem_adapter.runtime.observer import Advance, ignore_progress, part_of
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

_QUERIES_PER_TASK = 512
_LARGE_RUN = 150_000
"""From here on, the table's memory is worth more than the time to build it again."""


class Exclusion(NamedTuple):
    """Matches that must not be reported, such as variants of a spectrum's earlier peptide."""

    applies: Callable[[Matches], Bools]
    spare_depth: int
    """How many more the first stage keeps, to make up for them."""


@dataclass(frozen=True)
class Found:
    matches: Matches
    """The first stage's best."""
    hits: Hits
    comparisons: int
    som_map: SomMap | None


def search(
    run: Run,
    queries: Queries,
    tables: PeptideTables,
    space: SearchSpace,
    score: Score,
    candidates: FilterChoice = PRECURSOR_FILTER,
    exclusion: Exclusion | None = None,
    advance: Advance = ignore_progress,
) -> Found:
    """`tables` holds the database, and builds the peptides that the queries can reach."""
    workers = tables.workers
    if exclusion:  # Further peptides gain nothing from a wide search's depth.
        depth = score.depth(is_wide=False) + exclusion.spare_depth
    else:
        depth = score.depth(space.is_wide(queries))
    best, effort = blank_ranking(len(queries.mass), depth)
    # Neighbours in mass share their candidates, which then come from the processor's cache.
    by_mass = np.argsort(queries.mass, kind="stable")
    comparisons = 0
    som_map = None
    channels = space.by_channel()
    for channel in channels:
        slices = tables.slices(
            channel, run, queries, candidates.bytes_per_residue, candidates.takes_any_table
        )
        for number, build in enumerate(slices):
            table = build()
            chooser = candidates.build(table, channel, score.tolerance, workers)
            rank_some = _ranker(run, queries, by_mass, table, chooser, channel, score, best, effort)
            progress = part_of(
                part_of(advance, channel.channel, len(channels)), number, len(slices)
            )
            size = min(_QUERIES_PER_TASK, chooser.queries_at_once)
            comparisons += sum(workers.split(rank_some, len(queries.mass), size, progress))
            som_map = getattr(chooser, "map", None)
            del table, chooser, rank_some  # Before the next one is built.
        del slices, build

    best["query"] = np.arange(len(best))[:, None]
    if len(run) >= _LARGE_RUN:
        tables.forget()
    # An exclusion may take the leader away.
    kept = (
        best["score"] > -np.inf
        if exclusion
        else score.contenders(best["score"], effort["peptidoforms"])
    )
    best = take_rows(best.ravel(), kept.ravel())
    matches = Matches(run, queries, tables.database, space, best, effort)
    if exclusion:
        # A window is searched at several charges, but a spectrum needs only so many candidates.
        matches = matches.best(depth + exclusion.spare_depth)
        matches = matches.take(~exclusion.applies(matches)).best(depth)
    comparisons += int(effort["peptidoforms"].sum())
    return Found(matches, score.hits(matches, workers), comparisons, som_map)


def _ranker(
    run: Run,
    queries: Queries,
    order: Ints,
    table: PeptideTable,
    chooser: CandidateFilter,
    space: SearchSpace,
    score: Score,
    best: Records,
    effort: Records,
) -> Callable[[slice], int]:
    """Merges some queries' candidates into `best`, and returns the filter's own comparisons."""
    arrays = space.arrays(table.letters, score.sheds)
    heaviest = space.digest.max_mass + space.combinations.mass.max()
    if space.realigns:
        heaviest = max(heaviest, min(queries.mass.max(initial=0), 2 * heaviest))

    def rank_some(places: slice) -> int:
        some = queries.take(rows := order[places])
        measure, peaks = score.prepare(run, some)
        found = chooser.select(some, peaks)
        scratch = Scratch.blank(measure, space.chemistry, heaviest)
        ranks = take_rows(best, rows)
        spent = take_rows(effort, rows)
        rank(measure, peaks, some.mass, found, table, arrays, scratch, ranks, spent)
        put_rows(best, rows, ranks)
        put_rows(effort, rows, spent)
        return found.comparisons

    return rank_some

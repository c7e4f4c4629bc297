"""The search: some queries of a run against a database, within a search space.

The main search, the pilot for the fragment tolerance and the search for further peptides are all
calls of `search`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.candidates.spans import SomMap
from simtandem_adapter.engine.filters import PRECURSOR_FILTER, FilterChoice
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.ranking import Scratch, blank_ranking, rank
from simtandem_adapter.engine.scoring.score import Score
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.arrays import Bools, put_rows, take_rows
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
    """Rank each query's candidates by a quick measure, and let the score judge the best."""
    if exclusion:  # Further peptides gain nothing from a wide search's depth.
        depth = score.depth(is_wide=False) + exclusion.spare_depth
    else:
        depth = score.depth(space.is_wide(queries))
    stage = _FirstStage(run, queries, score, candidates, tables, depth)
    channels = space.by_channel()
    for number, channel in enumerate(channels):
        stage.rank_channel(channel, part_of(advance, number, len(channels)))
    if len(run) >= _LARGE_RUN:
        tables.forget()

    if exclusion:  # It may take the leader away, so every match is a contender.
        matches = stage.take_matches(space, stage.best["score"] > -np.inf)
        # A window is searched at several charges, but a spectrum needs only so many candidates.
        matches = matches.best(depth + exclusion.spare_depth)
        matches = matches.take(~exclusion.applies(matches)).best(depth)
    else:
        is_contender = score.contenders(stage.best["score"], stage.effort["peptidoforms"])
        matches = stage.take_matches(space, is_contender)
    comparisons = stage.filter_comparisons + int(stage.effort["peptidoforms"].sum())
    return Found(matches, score.hits(matches, tables.workers), comparisons, stage.som_map)


class _FirstStage:
    """Each query's best candidates so far, as the slices of the peptide table go by."""

    def __init__(
        self,
        run: Run,
        queries: Queries,
        score: Score,
        candidates: FilterChoice,
        tables: PeptideTables,
        depth: int,
    ) -> None:
        self.best, self.effort = blank_ranking(len(queries.mass), depth, tables.workers)
        self.filter_comparisons = 0
        self.som_map: SomMap | None = None
        self._run = run
        self._queries = queries
        self._score = score
        self._candidates = candidates
        self._tables = tables

    def rank_channel(self, space: SearchSpace, advance: Advance) -> None:
        slices = self._tables.slices(
            space,
            self._run,
            self._queries,
            self._candidates.bytes_per_residue,
            self._candidates.takes_any_table,
        )
        for number, build in enumerate(slices):
            self._rank_slice(build(), space, part_of(advance, number, len(slices)))

    def take_matches(self, space: SearchSpace, is_kept: Bools) -> Matches:
        """The others are dropped, which frees their memory."""
        self.best["query"] = np.arange(len(self.best))[:, None]
        self.best = take_rows(self.best.ravel(), is_kept.ravel())
        return Matches(
            self._run, self._queries, self._tables.database, space, self.best, self.effort
        )

    def _rank_slice(self, table: PeptideTable, space: SearchSpace, advance: Advance) -> None:
        workers = self._tables.workers
        candidate_filter = self._candidates.build(table, space, self._score.tolerance, workers)
        arrays = space.arrays(table.letters, self._score.sheds)
        heaviest = _heaviest_fragment(space, self._queries)
        # Neighbours in mass share their candidates, which then come from the processor's cache.
        by_mass = np.argsort(self._queries.mass, kind="stable")

        def rank_some(places: slice) -> int:
            rows = by_mass[places]
            queries = self._queries.take(rows)
            measure, peaks = self._score.prepare(self._run, queries)
            candidates = candidate_filter.select(queries, peaks)
            scratch = Scratch.blank(measure, space.chemistry, heaviest)
            best = take_rows(self.best, rows)
            effort = take_rows(self.effort, rows)
            rank(measure, peaks, queries.mass, candidates, table, arrays, scratch, best, effort)
            put_rows(self.best, rows, best)
            put_rows(self.effort, rows, effort)
            return candidates.comparisons

        size = min(_QUERIES_PER_TASK, candidate_filter.queries_at_once)
        self.filter_comparisons += sum(workers.split(rank_some, len(by_mass), size, advance))
        self.som_map = getattr(candidate_filter, "map", None)


def _heaviest_fragment(space: SearchSpace, queries: Queries) -> float:
    heaviest = space.digest.max_mass + space.combinations.mass.max()
    if space.realigns:
        return max(heaviest, min(queries.mass.max(initial=0), 2 * heaviest))
    return heaviest

"""The papers' scores: the first stage's order is the final one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.engine.papers.distances import KINDS, Distance
from simtandem_adapter.engine.papers.e_values import shared_peak_e_values
from simtandem_adapter.engine.papers.shared_peaks import SharedPeaks
from simtandem_adapter.engine.papers.spectrum_graph import read_tags
from simtandem_adapter.engine.papers.tags import TagScore
from simtandem_adapter.engine.scoring.ambiguity import ambiguity_of
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, ranks_of
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.peaks import Selection, select_peaks
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks
from simtandem_adapter.spectra.run import Run

_CLEAR_E_VALUE = 0.1


class TagOptions(NamedTuple):
    most: int
    weight: float
    mismatches: int
    residue_mass: Floats


@dataclass(frozen=True)
class PublishedScore:
    name: str
    distance: Distance
    """The score itself, or for those that are no distance, the ions and the tolerance."""
    selection: Selection
    ranks: int
    """How many to report."""
    power: float
    least_shared: int
    tags: TagOptions

    feature_names = ("log_e_value", "shared_peaks", "shared_per_bond", "log_candidates")
    sheds = False
    is_log_odds = False

    @property
    def tolerance(self) -> Tolerance:
        return self.distance.tolerance

    def depth(self, is_wide: bool) -> int:
        return max(self.ranks, 2)  # The runner-up shows whether the best is the only answer.

    def prepare(self, run: Run, queries: Queries) -> tuple[Any, QueryPeaks]:
        peaks = select_peaks(run.peaks.take(queries.spectrum), self.selection)
        if self.name in KINDS:
            return self.distance, self.distance.query_peaks(peaks)
        if self.name == "shared_peaks":
            counter = SharedPeaks.of(self.tolerance, self.least_shared)
            return counter, counter.query_peaks(peaks)
        options = self.tags
        series = self.distance.series
        tags = read_tags(peaks, queries, options.residue_mass, self.tolerance, options.most)
        measure = TagScore(series, self.tolerance, tags, options.weight, options.mismatches)
        return measure, QueryPeaks.counting(peaks, series, 0, np.inf)

    def contenders(self, scores: Floats, candidates: Ints) -> Bools:
        return scores > -np.inf

    def hits(self, matches: Matches, workers: Workers) -> Hits:
        peptidoforms = matches.peptidoforms
        best = matches.take(
            np.lexsort((peptidoforms["tie_break"], -peptidoforms["score"], matches.spectrum))
        )
        compared, bonds, tally = map(best.spent, ("peptidoforms", "bonds", "tally"))
        shared = best.peptidoforms["matches"]
        bonds_of_hit = best.peptidoforms["length"] - 1.0
        coverage = self._coverage(best.run)[best.spectrum]
        e_value = shared_peak_e_values(shared, bonds_of_hit, compared, bonds, tally, coverage)
        score = best.peptidoforms["score"]
        if self.name in ("hausdorff", "hausdorff_match") and self.power != 1:
            score = -((-score) ** self.power)
        features = np.column_stack(
            [-np.log(e_value), shared, shared / bonds_of_hit, np.log(compared)]
        )
        rank = ranks_of(best.spectrum)
        rows = np.flatnonzero(rank < self.ranks)
        leader = np.arange(len(best)) - rank
        lead = np.maximum(features[leader, 0] - features[:, 0], 0)
        is_clear = e_value[rows] < _CLEAR_E_VALUE
        ambiguity = ambiguity_of(best, rank, lead, score == score[leader], rows, is_clear)
        return Hits.of(best.take(rows), score[rows], e_value[rows], features[rows], ambiguity)

    def _coverage(self, run: Run) -> Floats:
        """By spectrum: the peaks that a random bond's ions would meet, were the peaks even."""
        peaks = np.minimum(np.diff(run.peaks.offsets), self.selection.total)
        window = 2 * self.tolerance.at(700) + 0.01
        return len(self.distance.series) * peaks * window / 1000

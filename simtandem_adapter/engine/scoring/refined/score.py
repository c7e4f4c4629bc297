"""The refined score: a weighted count picks a few candidates, and their raw score ranks them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined import odds
from simtandem_adapter.engine.scoring.refined.features import IonMatcher
from simtandem_adapter.engine.scoring.refined.grading import grade_peaks
from simtandem_adapter.engine.scoring.refined.isotope_errors import with_isotope_alternatives
from simtandem_adapter.engine.scoring.refined.localisation import (
    all_placements,
    site_probabilities,
    without_each_modification,
)
from simtandem_adapter.engine.scoring.refined.odds import Weights
from simtandem_adapter.engine.scoring.refined.prescore import Prescore
from simtandem_adapter.engine.scoring.refined.ranks import LAST_RANDOM_RANK
from simtandem_adapter.engine.scoring.refined.scored import ScoredMatches
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.modifications import MAX_PER_PEPTIDE
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, owners_of, weighted_sum
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks
from simtandem_adapter.spectra.run import Run

_FEWEST = 5
_DEPTH = 10
_WIDE_DEPTH = 30
_CANDIDATES_PER_PLACE = 150
_HOPELESS = 20.0
_LARGEST_DELTA = 50.0
_HITS_AT_ONCE = 2048


class Learner(Protocol):
    def rescore(
        self, matches: Matches, matcher: IonMatcher, weights: Weights, workers: Workers
    ) -> tuple[ScoredMatches, ScoredMatches]:
        """The matches as learned without decoy labels, for E-values; and as learned with them."""


@dataclass(frozen=True)
class RefinedScore:
    matcher: IonMatcher
    weights: Weights
    ranks: int = 1
    """How many to report."""
    learner: Learner | None = None
    localises: bool = True

    feature_names = ("log_odds", "log_e_value", "lead", "chance", "log_candidates", *odds.FEATURES)
    sheds = True
    is_log_odds = True

    @property
    def tolerance(self) -> Tolerance:
        return self.matcher.tolerance

    def depth(self, is_wide: bool) -> int:
        return max(_WIDE_DEPTH if is_wide else _DEPTH, self.ranks)

    def prepare(self, run: Run, queries: Queries) -> tuple[Prescore, QueryPeaks]:
        measure = Prescore.of(self.tolerance)
        peaks = grade_peaks(run.peaks, queries, self.matcher.cleaning, self.tolerance)
        return measure, measure.query_peaks(peaks, queries, self.matcher.expected)

    def contenders(self, scores: Floats, candidates: Ints) -> Bools:
        """The more candidates, the further down the true one may stand. Far behind the leader,
        a candidate only shows what chance achieves, and a few do."""
        place = np.arange(scores.shape[1])
        needed = _FEWEST if self.ranks <= LAST_RANDOM_RANK else max(_DEPTH, self.ranks)
        plausible = np.maximum(candidates // _CANDIDATES_PER_PLACE, _DEPTH)[:, None]
        may_win = (place < plausible) & (scores >= scores[:, :1] - _HOPELESS)
        return (scores > -np.inf) & ((place < needed) | may_win)

    def hits(self, matches: Matches, workers: Workers) -> Hits:
        matches = with_isotope_alternatives(matches)
        if self.learner:
            calibrated, scored = self.learner.rescore(matches, self.matcher, self.weights, workers)
        else:
            features = self.matcher.features(matches, self.weights.ions, workers)
            scored = ScoredMatches(matches, features, self.weights)
            calibrated = scored
        ranks = scored.ranks
        rows = np.flatnonzero(ranks.rank < self.ranks)
        rows = rows[np.lexsort((ranks.rank[rows], matches.spectrum[rows]))]
        best = matches.take(rows)
        # Each of these would else leave the other threads idle.
        ambiguity = workers.submit(partial(scored.ambiguity, rows))
        e_values = workers.submit(partial(calibrated.e_values, rows))
        sites = None
        if self.localises:  # The score stays that of the first stage's placement.
            best, sites = self._localise(best, scored.weights, workers)
        log_odds = scored.log_odds[rows]
        e_value = e_values.result()
        columns = [
            log_odds,
            -np.log(e_value),
            np.minimum(ranks.delta[rows], _LARGEST_DELTA),
            ranks.null_level[rows],
            best.log_candidates,
            scored.features[rows],
        ]
        table = np.column_stack([column.astype(np.float32) for column in columns])
        return Hits.of(best, log_odds, e_value, table, ambiguity.result(), sites)

    def _localise(
        self, matches: Matches, weights: Weights, workers: Workers
    ) -> tuple[Matches, Floats]:
        """The modifications and shifts in their likeliest places, and how likely those are."""
        placed = matches.peptidoforms.copy()
        space = matches.space.arrays(matches.residues)
        probabilities = np.full((len(placed), MAX_PER_PEPTIDE + 1), np.nan, np.float32)
        in_question = np.flatnonzero((placed["modified"] > 0) | (placed["shift"] != 0))
        for first in range(0, len(in_question), _HITS_AT_ONCE):
            rows = in_question[first : first + _HITS_AT_ONCE]
            placements, offsets = all_placements(placed[rows], space)
            features = self.matcher.features(
                replace(matches, peptidoforms=placements), weights.ions, workers
            )
            raw_score = weighted_sum(features, weights.features)
            best = np.lexsort((-raw_score, owners_of(offsets)))[offsets[:-1]]
            placed[rows] = placements[best]

            reduced, row, lost = without_each_modification(placements[best])
            features = self.matcher.features(
                replace(matches, peptidoforms=reduced), weights.ions, workers
            )
            features[:, odds.FEATURES.index("modifications")] += 1
            if_lost = np.full(probabilities[rows].shape, -np.inf)
            if_lost[row, lost] = weighted_sum(features, weights.features)
            probabilities[rows] = site_probabilities(placements, offsets, raw_score, best, if_lost)
        placed["has_shed"] = matches.peptidoforms["has_shed"]
        return replace(matches, peptidoforms=placed), probabilities

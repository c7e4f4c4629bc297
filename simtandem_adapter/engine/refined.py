"""The refined score: a weighted count picks a few candidates, and their evidence ranks them."""

from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.chemistry.modifications import MAX_PER_PEPTIDE
from simtandem_adapter.engine.first_stage import Comparison, Ranking
from simtandem_adapter.engine.job import Job
from simtandem_adapter.engine.rescoring import learn_fragmentation, learn_priors
from simtandem_adapter.engine.reweighting import reweigh
from simtandem_adapter.engine.scored import Matches, ScoredMatches
from simtandem_adapter.runtime.arrays import Floats, Records, owners_of, ranks_of, weighted_sum
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.scoring.peak_table import QueryPeaks
from simtandem_adapter.scoring.properties import mass_errors
from simtandem_adapter.scoring.refined import odds
from simtandem_adapter.scoring.refined.grading import grade_peaks
from simtandem_adapter.scoring.refined.localisation import (
    all_placements,
    site_probabilities,
    without_each_modification,
)
from simtandem_adapter.scoring.refined.odds import Weights
from simtandem_adapter.scoring.refined.prescore import Prescore
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

DEPTH = 10
_LARGEST_DELTA = 50.0
_HITS_AT_ONCE = 2048


@dataclass
class RefinedScore:
    job: Job
    run: Run
    tolerance: Tolerance
    weights: Weights
    has_learned: bool = False

    feature_names = ("log_odds", "log_e_value", "lead", "chance", "log_candidates", *odds.FEATURES)

    @property
    def comparison(self) -> Comparison:
        return first_stage(self.job, self.run, self.tolerance)

    def on(self, run: Run) -> "RefinedScore":
        """With what this run has taught about fragmentation."""
        return replace(self, run=run)

    def assess(self, ranking: Ranking) -> ScoredMatches:
        matches = Matches.of(self.job, self.run, self.tolerance, ranking)
        if not self.job.settings.rescore:
            return ScoredMatches.of(matches, self.weights)
        if not self.has_learned:
            self.weights, self.has_learned = learn_fragmentation(matches, self.weights), True
        return learn_priors(ScoredMatches.of(matches, self.weights))

    def hits(self, ranking: Ranking) -> Hits:
        calibrated = self.assess(ranking)
        scored = reweigh(calibrated) if self.job.settings.rescore else calibrated
        matches, ranks = scored.matches, scored.ranks
        rows = np.flatnonzero(ranks.rank < self.job.ranks)
        rows = rows[np.lexsort((ranks.rank[rows], matches.spectrum[rows]))]
        spectrum = matches.spectrum[rows]
        # The score stays that of the first stage's placement, which all rivals got.
        peptidoforms, probabilities = _localise(matches.take(rows), scored.weights)
        log_odds, e_value = scored.log_odds[rows], calibrated.e_value[rows]
        features = [
            *(log_odds, -np.log(e_value), np.minimum(ranks.delta[rows], _LARGEST_DELTA)),
            *(scored.null_terms[rows, 0], matches.log_candidates[spectrum]),
            scored.features[rows],
        ]
        return Hits(
            peptidoforms,
            spectrum,
            np.zeros(len(rows), np.int64),
            ranks_of(spectrum),
            matches.queries.charge[peptidoforms["query"]],
            matches.queries.mz[peptidoforms["query"]],
            mass_errors(peptidoforms, matches.queries),
            log_odds,
            e_value,
            np.column_stack(features),
            probabilities,
        )


def first_stage(job: Job, run: Run, tolerance: Tolerance) -> Comparison:
    measure = Prescore.of(tolerance)

    def prepare(queries: Queries) -> tuple[Prescore, QueryPeaks]:
        peaks = grade_peaks(run.peaks, queries, job.cleaning, tolerance)
        return measure, measure.query_peaks(peaks, queries, job.expected_ions)

    return Comparison(prepare, tolerance, max(DEPTH, job.ranks))


def _localise(matches: Matches, weights: Weights) -> tuple[Records, Floats]:
    """The modifications and shifts in their likeliest places, and how likely those are."""
    peptidoforms = matches.peptidoforms.copy()
    probabilities = np.full((len(peptidoforms), MAX_PER_PEPTIDE + 1), np.nan, np.float32)
    in_question = np.flatnonzero((peptidoforms["modified"] > 0) | (peptidoforms["shift"] != 0))
    for first in range(0, len(in_question), _HITS_AT_ONCE):
        rows = in_question[first : first + _HITS_AT_ONCE]
        rivals, offsets = all_placements(peptidoforms[rows], matches.job.space)
        features = replace(matches, peptidoforms=rivals).features(weights.ions)
        evidence = weighted_sum(features, weights.features)
        best = np.lexsort((-evidence, owners_of(offsets)))[offsets[:-1]]
        peptidoforms[rows] = rivals[best]
        bare, row, lost = without_each_modification(rivals[best])
        features = replace(matches, peptidoforms=bare).features(weights.ions)
        features[:, odds.FEATURES.index("modifications")] += 1
        if_lost = np.full(probabilities[rows].shape, -np.inf)
        if_lost[row, lost] = weighted_sum(features, weights.features)
        probabilities[rows] = site_probabilities(rivals, offsets, evidence, best, if_lost)
    peptidoforms["has_shed"] = matches.peptidoforms["has_shed"]
    return peptidoforms, probabilities

"""The second stage over a run's matches: their features, and how they stand under some weights."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.engine.first_stage import Ranking
from simtandem_adapter.engine.job import Job
from simtandem_adapter.rescoring.ion_learning import Observations
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, owners_of, weighted_sum
from simtandem_adapter.scoring.properties import Properties, properties_of
from simtandem_adapter.scoring.refined import fragment_features as evidence
from simtandem_adapter.scoring.refined import odds
from simtandem_adapter.scoring.refined.annotation import Annotator
from simtandem_adapter.scoring.refined.e_values import e_values, predictors
from simtandem_adapter.scoring.refined.grading import LEVEL_RANKS, grade_peaks
from simtandem_adapter.scoring.refined.ion_model import IonModel
from simtandem_adapter.scoring.refined.odds import Weights
from simtandem_adapter.scoring.refined.ranks import Ranks, ranks_in_spectra
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

Result = TypeVar("Result")

_MATCHES_PER_TASK = 4096


@dataclass(frozen=True)
class Matches:
    """Peptidoforms in the order of their queries, and all that is needed to weigh them."""

    job: Job
    run: Run
    tolerance: Tolerance
    queries: Queries
    log_candidates: Floats
    """By spectrum."""
    peptidoforms: Records

    @classmethod
    def of(cls, job: Job, run: Run, tolerance: Tolerance, ranking: Ranking) -> "Matches":
        compared = np.bincount(ranking.queries.spectrum, ranking.effort["peptidoforms"], len(run))
        log_candidates = np.log(np.maximum(compared, 1))
        return cls(job, run, tolerance, ranking.queries, log_candidates, ranking.peptidoforms)

    def take(self, rows: Ints | Bools) -> "Matches":
        return replace(self, peptidoforms=self.peptidoforms[rows])

    @cached_property
    def spectrum(self) -> Ints:
        return self.queries.spectrum[self.peptidoforms["query"]]

    @cached_property
    def order(self) -> Ints:
        """Each spectrum's matches stay together, and the order of the file plays no part."""
        return self.run.elution_rank[self.spectrum]

    @cached_property
    def properties(self) -> Properties:
        job = self.job
        cuts, tolerance = job.digest.enzyme.cuts, job.windows.tolerance
        return properties_of(self.peptidoforms, self.queries, job.space.residues, cuts, tolerance)

    def features(self, model: IonModel) -> Floats:
        """One row of odds.FEATURES for each match, with 0 for what only the run can tell."""
        table = np.zeros((len(self.peptidoforms), len(odds.FEATURES)), np.float32)
        self._in_pieces(model, lambda a, f, rows: evidence.weigh(a, f, table[rows]))
        for name, values in odds.prior_features(self.peptidoforms, self.properties).items():
            table[:, odds.FEATURES.index(name)] = values
        table[:, odds.FEATURES.index("search_prior")] += self._window_prior
        return table

    @cached_property
    def _window_prior(self) -> Floats:
        """Where a spectrum has a precursor too, any other mass in its window is less likely."""
        queries = self.queries
        has_precursor = np.bincount(queries.spectrum, queries.slack == 0, len(self.run)) > 0
        return (
            odds.WINDOW_PRIOR
            * (has_precursor[queries.spectrum] & (queries.slack > 0))[self.peptidoforms["query"]]
        )

    def ions(self, model: IonModel) -> Observations:
        """The main ions that all matches expect."""
        folds = self.properties.fold

        def observe(annotator: Annotator, peptidoforms: Records, rows: slice) -> Observations:
            ions, offsets = evidence.list_ions(annotator, peptidoforms)
            owner = owners_of(offsets)
            peak_counts = np.diff(annotator.peaks.offsets)[peptidoforms["query"][owner]]
            deepest = np.searchsorted(LEVEL_RANKS, peak_counts - 1, "right")
            return Observations(ions, deepest, folds[rows][owner])

        return Observations.join(self._in_pieces(model, observe))

    def _in_pieces(
        self, model: IonModel, work: Callable[[Annotator, Records, slice], Result]
    ) -> list[Result]:
        """Peaks are graded anew for each piece: for a whole run they would double the memory."""
        space = self.job.space

        def piece(rows: slice) -> Result:
            peptidoforms = self.peptidoforms[rows].copy()
            used, peptidoforms["query"] = np.unique(peptidoforms["query"], return_inverse=True)
            queries = self.queries.take(used)
            peaks = grade_peaks(self.run.peaks, queries, self.job.cleaning, self.tolerance)
            annotator = Annotator.of(
                peaks,
                queries,
                space.residues,
                space.chemistry,
                self.tolerance,
                model,
                self.job.expected_ions,
            )
            return work(annotator, peptidoforms, rows)

        return self.job.workers.split(piece, len(self.peptidoforms), _MATCHES_PER_TASK)


@dataclass(frozen=True)
class ScoredMatches:
    matches: Matches
    features: Floats
    weights: Weights
    adapted: tuple[Floats, Ints] | None = None
    """Rows of weights for the features and the background, and the row that each match gets."""

    @classmethod
    def of(cls, matches: Matches, weights: Weights) -> "ScoredMatches":
        return cls(matches, matches.features(weights.ions), weights)

    def take(self, rows: Bools) -> "ScoredMatches":
        """`rows` are all those of some spectra."""
        return ScoredMatches(self.matches.take(rows), self.features[rows], self.weights)

    @cached_property
    def evidence(self) -> Floats:
        return self._weighed(self.features, self.weights.features, slice(len(odds.FEATURES)))

    @cached_property
    def ranks(self) -> Ranks:
        matches = self.matches
        offsets = np.searchsorted(matches.spectrum, np.arange(len(matches.run) + 1))
        return ranks_in_spectra(
            offsets, self.evidence, matches.properties.sequence, matches.peptidoforms["tie_break"]
        )

    @cached_property
    def null_terms(self) -> Floats:
        return odds.null_terms(self.ranks, self.matches.log_candidates[self.matches.spectrum])

    @cached_property
    def log_odds(self) -> Floats:
        columns = slice(len(odds.FEATURES), None)
        nothing = self._weighed(self.null_terms, self.weights.null, columns)
        return self.evidence - nothing + odds.delta_bonus(self.ranks)

    @cached_property
    def e_value(self) -> Floats:
        return e_values(self.weights.e_value_models, self.predictors, self.ranks)

    @property
    def predictors(self) -> Floats:
        log_candidates = self.matches.log_candidates[self.matches.spectrum]
        return predictors(self.evidence, self.ranks, log_candidates)

    @cached_property
    def is_confident(self) -> Bools:
        """No decoy label is used, so what is learned from these cannot favour targets."""
        return (self.ranks.rank == 0) & (self.log_odds >= odds.CONFIDENT)

    def _weighed(self, table: Floats, shipped: Floats, columns: slice) -> Floats:
        if self.adapted is None:
            return weighted_sum(table, shipped)
        rows, chosen = self.adapted
        return np.choose(chosen, [weighted_sum(table, row[columns]) for row in rows])

"""The papers' scores: the first stage's order is the final one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.chemistry.modifications import MAX_PER_PEPTIDE
from simtandem_adapter.engine.first_stage import Comparison, Ranking
from simtandem_adapter.engine.job import Job
from simtandem_adapter.runtime.arrays import Floats, ranks_of
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.scoring.peak_table import QueryPeaks
from simtandem_adapter.scoring.properties import mass_errors
from simtandem_adapter.scoring.published.e_values import shared_peak_e_values
from simtandem_adapter.scoring.published.shared_peaks import SharedPeaks
from simtandem_adapter.scoring.published.spectrum_graph import read_tags
from simtandem_adapter.scoring.published.tags import TagScore
from simtandem_adapter.spectra.peaks import select_peaks
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run


@dataclass(frozen=True)
class PublishedScore:
    job: Job
    run: Run
    tolerance: Tolerance

    feature_names = ("log_e_value", "shared_peaks", "shared_per_bond", "log_candidates")

    @property
    def comparison(self) -> Comparison:
        return Comparison(self._prepare, self.tolerance, self.job.ranks)

    def on(self, run: Run) -> "PublishedScore":
        return replace(self, run=run)

    def hits(self, ranking: Ranking) -> Hits:
        settings, queries, peptidoforms = self.job.settings, ranking.queries, ranking.peptidoforms
        order = np.lexsort(
            (
                peptidoforms["tie_break"],
                -peptidoforms["score"],
                queries.spectrum[peptidoforms["query"]],
            )
        )
        peptidoforms = peptidoforms[order]
        peptidoforms = peptidoforms[
            ranks_of(queries.spectrum[peptidoforms["query"]]) < self.job.ranks
        ]
        spectrum = queries.spectrum[peptidoforms["query"]]
        compared, bonds, peak_table = (
            np.bincount(queries.spectrum, ranking.effort[name], len(self.run))[spectrum]
            for name in ("peptidoforms", "bonds", "tally")
        )
        shared, own_bonds = peptidoforms["matches"], peptidoforms["length"] - 1.0
        coverage = self._coverage()[spectrum]
        e_value = shared_peak_e_values(shared, own_bonds, compared, bonds, peak_table, coverage)
        score = peptidoforms["score"]
        if settings.score in ("hausdorff", "hausdorff_match") and settings.distance_power != 1:
            score = -((-score) ** settings.distance_power)
        return Hits(
            peptidoforms,
            spectrum,
            np.zeros(len(peptidoforms), np.int64),
            ranks_of(spectrum),
            queries.charge[peptidoforms["query"]],
            queries.mz[peptidoforms["query"]],
            mass_errors(peptidoforms, queries),
            score,
            e_value,
            np.column_stack([-np.log(e_value), shared, shared / own_bonds, np.log(compared)]),
            np.full((len(peptidoforms), MAX_PER_PEPTIDE + 1), np.nan, np.float32),
        )

    def _prepare(self, queries: Queries) -> tuple[Any, QueryPeaks]:
        job, settings, tolerance = self.job, self.job.settings, self.tolerance
        peaks = select_peaks(self.run.peaks.take(queries.spectrum), job.selection)
        if settings.score == "shared_peaks":
            counter = SharedPeaks.of(tolerance, settings.open_min_shared_peaks * settings.is_open)
            return counter, counter.query_peaks(peaks)
        if settings.is_distance:
            distance = job.distance(settings.score, tolerance)
            return distance, distance.query_peaks(peaks)
        series = job.distance("hausdorff", tolerance).series
        masses = job.space.chemistry.residue_mass
        tags = read_tags(peaks, queries, masses, tolerance, settings.tags_count)
        measure = TagScore(series, tolerance, tags, settings.tags_weight, settings.tags_mismatches)
        return measure, QueryPeaks.counting(peaks, series, 0, np.inf)

    def _coverage(self) -> Floats:
        """By spectrum: the peaks that a random bond's ions would meet, were the peaks even."""
        settings = self.job.settings
        peaks = np.minimum(np.diff(self.run.peaks.offsets), settings.distance_peaks)
        window = 2 * self.tolerance.at(700) + 0.01
        return len(settings.distance_ion_types) * peaks * window / 1000

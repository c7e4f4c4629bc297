"""Further peptides in a spectrum: remove what is explained, and search the rest again."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.first_stage import Ranking, rank_candidates
from simtandem_adapter.engine.inputs import fragmentation_of
from simtandem_adapter.engine.job import Job
from simtandem_adapter.engine.scores import Score
from simtandem_adapter.engine.tables import Tables
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.spectra.queries import Queries, window_queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.subtraction import are_variants, unexplained
from simtandem_adapter.spectra.windows import WIDEST_ISOLATION

_USUAL_CHARGES = (2, 3)
_FEWEST_PEAKS = 4
_ROOM_FOR_VARIANTS = 4


def add_further_peptides(
    job: Job, run: Run, queries: Queries, score: Score, first: Hits
) -> tuple[Hits, int]:
    """All hits, and the comparisons that the further ones took."""
    # Any isotope of a peptide in the window may have been isolated, and no shift can be told.
    job = job.closed(isotopes=(0,))
    wide = _across_isolation(job, run, queries, first.spectrum)
    tables, turns, comparisons = Tables(job, run, wide), [first], 0
    for turn in range(1, job.settings.chimeric):
        last = turns[-1].take(turns[-1].rank == 0)
        run = _without(job, run, queries, last, score)
        # A poor first hit may hide a peptide of another precursor. A second poor one ends it.
        going_on = last.spectrum[(last.e_value < 1) | (turn == 1)]
        going_on = going_on[np.diff(run.peaks.offsets)[going_on] >= _FEWEST_PEAKS]
        some = wide.take(np.flatnonzero(np.isin(wide.spectrum, going_on)))
        score = score.on(run)
        comparison = replace(score.comparison, depth=score.comparison.depth + _ROOM_FOR_VARIANTS)
        with job.observer.step(f"Searching for peptide {turn + 1}") as advance:
            ranking = rank_candidates(job, tables, some, comparison, advance)
            hits = score.hits(_without_variants(job, ranking, turns))
        turns.append(replace(hits, chimeric_rank=hits.chimeric_rank + turn))
        comparisons += ranking.comparisons
    return Hits.join(turns), comparisons


def _across_isolation(job: Job, run: Run, queries: Queries, spectra: Ints) -> Queries:
    """The spectra at their own charges and the usual ones, with their windows as slack."""
    usual = [queries.spectrum << 8 | charge for charge in (queries.charge, *_USUAL_CHARGES)]
    pairs = np.unique(np.concatenate(usual))
    pairs = pairs[np.isin(pairs >> 8, spectra)]
    spectrum, charge = pairs >> 8, pairs & 0xFF
    low, high = run.isolation.T
    is_stated = (high > low) & (high - low <= WIDEST_ISOLATION)
    assumed = run.precursor_mz[:, None] + np.array([-0.5, 0.5]) * job.settings.isolation_width
    windows = np.where(is_stated[:, None], run.isolation, assumed)
    return window_queries(spectrum, charge, windows, fragmentation_of(run, job.settings))


def _without(job: Job, run: Run, queries: Queries, hits: Hits, score: Score) -> Run:
    fragmentation = queries.fragmentation[np.searchsorted(queries.spectrum, hits.spectrum)]
    kept = unexplained(
        *(run.peaks, hits.peptidoforms, hits.spectrum, hits.charge, fragmentation),
        *(job.space.residues, job.space.chemistry, score.comparison.tolerance),
    )
    return replace(run, peaks=run.peaks.where(kept))


def _without_variants(job: Job, ranking: Ranking, turns: list[Hits]) -> Ranking:
    peptidoforms = ranking.peptidoforms
    for earlier in turns:
        # The first row of a spectrum is its top hit.
        rows = np.searchsorted(earlier.spectrum, ranking.queries.spectrum[peptidoforms["query"]])
        space = job.space
        peptidoforms = peptidoforms[
            ~are_variants(peptidoforms, earlier.peptidoforms[rows], space.residues, space.chemistry)
        ]
    return replace(ranking, peptidoforms=peptidoforms)

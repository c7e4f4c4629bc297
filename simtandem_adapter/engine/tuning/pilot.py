"""A quick search of some spectra, to measure the instrument's errors on its confident hits."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.rescoring.ion_learning import responsibilities
from simtandem_adapter.engine.rescoring.rescorer import training_psms
from simtandem_adapter.engine.scoring.refined.odds import CONFIDENT
from simtandem_adapter.engine.scoring.refined.score import RefinedScore
from simtandem_adapter.engine.scoring.refined.weights import load_weights
from simtandem_adapter.engine.search import Found, search
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Ints, Records, sample_by
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run


def pilot_search(
    run: Run, queries: Queries, most: int, space: SearchSpace, tolerance: Tolerance, engine: Engine
) -> tuple[Found, RefinedScore]:
    if space.enzyme.termini == 1:  # Enough peptides have both ends, at far less cost.
        space = space.fully_specific()
    order = run.elution_rank[queries.spectrum]
    sample = queries.take(np.sort(sample_by(order, np.arange(len(order)), most)))
    score = RefinedScore(engine.plan.matcher(tolerance), load_weights(tolerance), localises=False)
    return search(run, sample, engine.tables, space.closed(), score), score


def signal_ions(found: Found, score: RefinedScore, workers: Workers) -> tuple[Records, Ints]:
    """The confident hits' main ions whose peaks are likely signal, and their spectra."""
    confident = found.hits.take(found.hits.score >= CONFIDENT)
    training = training_psms(
        replace(found.matches, peptidoforms=confident.peptidoforms), confident.score
    )
    model = score.weights.ions
    seen = score.matcher.ions(training, model, workers)
    is_signal = responsibilities(seen, model.reached, model.weights[0]) > 0.5
    return seen.ions[is_signal], seen.spectrum[is_signal]

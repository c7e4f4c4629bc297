"""Learning from the run itself: how its peptides fragment, and what else they share."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.chemistry.masses import PROTON
from simtandem_adapter.engine.assessment import Assessment, Matches
from simtandem_adapter.rescoring.ion_learning import adapt_errors, adapt_weights
from simtandem_adapter.rescoring.run_features import FEWEST_LESSONS, Circumstances, run_log_ratios
from simtandem_adapter.runtime.arrays import Floats, best_of_each, sample_by
from simtandem_adapter.scoring.refined.odds import FEATURES, RUN_FEATURES, Weights
from simtandem_adapter.scoring.refined.ranks import FIRST_STRANGER, LAST_STRANGER

_SAMPLED_SPECTRA = 3000
_MOST_PEPTIDES = 1000
_USUAL_MASS = 1500.0


def learn_fragmentation(matches: Matches, weights: Weights) -> Weights:
    """`weights` with an ion model that has moved toward the confident matches of a sample."""
    sample = sample_by(matches.run.elution_rank, np.unique(matches.spectrum), _SAMPLED_SPECTRA)
    sampled = matches.take(np.isin(matches.spectrum, sample))
    lessons = distinct_confident(Assessment.of(sampled, weights))
    if len(lessons.peptidoforms) < FEWEST_LESSONS:
        return weights
    model = adapt_errors(weights.ions, lessons.ions(weights.ions))
    return weights._replace(ions=adapt_weights(model, lessons.ions(model)))


def distinct_confident(assessment: Assessment) -> Matches:
    """One confident match for each peptide and charge, so that no abundant one sets the tone."""
    matches = assessment.matches
    rows = np.flatnonzero(assessment.is_confident)
    charges = matches.queries.charge[matches.peptidoforms["query"][rows]]
    ions = matches.traits.sequence[rows] ^ charges
    rows = rows[best_of_each(ions, assessment.log_odds[rows], matches.order[rows])]
    return matches.take(sample_by(matches.order, rows, _MOST_PEPTIDES))


def learn_priors(assessment: Assessment) -> Assessment:
    """Fill in the features that the run's confident matches give."""
    matches, place = assessment.matches, assessment.standing.sequence_place + 1
    query = matches.peptidoforms["query"]
    charge = matches.queries.charge[query]
    known = Circumstances(
        matches.peptidoforms,
        matches.traits,
        charge,
        matches.queries.mass[query] / charge + PROTON,
        _elution(matches.run.seconds)[matches.spectrum],
        matches.job.windows.tolerance.at(_USUAL_MASS),
        matches.order,
    )
    is_stranger = (place >= FIRST_STRANGER) & (place <= LAST_STRANGER)
    ratios = run_log_ratios(known, matches.job.space.residues, assessment.is_confident, is_stranger)
    for name, values in zip((*RUN_FEATURES, "run_shift_fit"), ratios, strict=True):
        assessment.features[:, FEATURES.index(name)] = values
    return replace(assessment)


def _elution(seconds: Floats) -> Floats:
    """Ranks make the gradient's shape, and idle time at its ends, irrelevant."""
    timed = np.sort(seconds[np.isfinite(seconds)])
    if not len(timed) or timed[0] == timed[-1]:
        return np.full(len(seconds), np.nan)
    return np.where(np.isfinite(seconds), np.searchsorted(timed, seconds) / len(timed), np.nan)

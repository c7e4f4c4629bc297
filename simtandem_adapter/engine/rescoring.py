"""Learning from the run itself: how its peptides fragment, and what else they share."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.chemistry.masses import PROTON
from simtandem_adapter.engine.scored import Matches, ScoredMatches
from simtandem_adapter.rescoring.ion_learning import adapt_errors, adapt_weights
from simtandem_adapter.rescoring.run_features import FEWEST_TRAINING, Context, run_log_ratios
from simtandem_adapter.runtime.arrays import Floats, best_of_each, sample_by
from simtandem_adapter.scoring.refined.odds import FEATURES, RUN_FEATURES, Weights
from simtandem_adapter.scoring.refined.ranks import FIRST_RANDOM_RANK, LAST_RANDOM_RANK

_SAMPLED_SPECTRA = 3000
_MOST_PEPTIDES = 1000
_USUAL_MASS = 1500.0


def learn_fragmentation(matches: Matches, weights: Weights) -> Weights:
    """`weights` with an ion model that has moved toward the confident matches of a sample."""
    sample = sample_by(matches.run.elution_rank, np.unique(matches.spectrum), _SAMPLED_SPECTRA)
    sampled = matches.take(np.isin(matches.spectrum, sample))
    training = distinct_confident(ScoredMatches.of(sampled, weights))
    if len(training.peptidoforms) < FEWEST_TRAINING:
        return weights
    model = adapt_errors(weights.ions, training.ions(weights.ions))
    return weights._replace(ions=adapt_weights(model, training.ions(model)))


def distinct_confident(scored: ScoredMatches) -> Matches:
    """One confident match for each peptide and charge, so that no abundant one sets the tone."""
    matches = scored.matches
    rows = np.flatnonzero(scored.is_confident)
    charges = matches.queries.charge[matches.peptidoforms["query"][rows]]
    ions = matches.properties.sequence[rows] ^ charges
    rows = rows[best_of_each(ions, scored.log_odds[rows], matches.order[rows])]
    return matches.take(sample_by(matches.order, rows, _MOST_PEPTIDES))


def learn_priors(scored: ScoredMatches) -> ScoredMatches:
    """Fill in the features that the run's confident matches give."""
    matches, place = scored.matches, scored.ranks.sequence_rank + 1
    query = matches.peptidoforms["query"]
    charge = matches.queries.charge[query]
    known = Context(
        matches.peptidoforms,
        matches.properties,
        charge,
        matches.queries.mass[query] / charge + PROTON,
        _elution(matches.run.seconds)[matches.spectrum],
        matches.job.windows.tolerance.at(_USUAL_MASS),
        matches.order,
    )
    is_random = (place >= FIRST_RANDOM_RANK) & (place <= LAST_RANDOM_RANK)
    ratios = run_log_ratios(known, matches.job.space.residues, scored.is_confident, is_random)
    for name, values in zip((*RUN_FEATURES, "run_shift_fit"), ratios, strict=True):
        scored.features[:, FEATURES.index(name)] = values
    return replace(scored)


def _elution(seconds: Floats) -> Floats:
    """Ranks make the gradient's shape, and idle time at its ends, irrelevant."""
    timed = np.sort(seconds[np.isfinite(seconds)])
    if not len(timed) or timed[0] == timed[-1]:
        return np.full(len(seconds), np.nan)
    return np.where(np.isfinite(seconds), np.searchsorted(timed, seconds) / len(timed), np.nan)

"""Fitting the features' weights to target and decoy labels.

Of a spectrum's candidates one is right, or none. The right one is a target, and each of the others
is a target or a decoy by the toss of a coin. That gives the labels a likelihood, with no need to
decide first which matches are right.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, owners_of
from simtandem_adapter.runtime.compiled import kernel

_RIGHT_DECOYS = 0.01
"""Twice the share of right candidates that are decoys: a decoy can be a real peptide's twin."""
_STEPS = 30
_STEP_SHARES = (1.0, 0.3, 0.1, 0.03)
_LEAST_GAIN = 0.02


class Competition(NamedTuple):
    """The leading candidates of some spectra."""

    offsets: Ints
    design: Floats
    """Times the weights: the log odds of a candidate against none being right."""
    is_decoy: Bools


def log_likelihood(competition: Competition, weights: Floats) -> float:
    """Against the labels being all coin tosses."""
    return _posteriors(competition, weights)[0]


def fit_competition(competition: Competition, prior: Floats, scale: Floats) -> Floats:
    """The likeliest weights, each a priori normal around `prior` with the width `scale`."""
    if not len(competition.design):
        return prior

    def log_posterior(weights: Floats) -> float:
        return log_likelihood(competition, weights) - 0.5 * np.sum(((weights - prior) / scale) ** 2)

    weights = prior
    best = log_posterior(weights)
    for _ in range(_STEPS):
        step = _fisher_step(competition, weights, prior, scale)
        gain = 0.0
        for share in _STEP_SHARES:
            reached = log_posterior(weights + share * step)
            if reached > best:
                gain = reached - best
                best = reached
                weights = weights + share * step
                break
        if gain < _LEAST_GAIN:
            break
    return weights


def _fisher_step(competition: Competition, weights: Floats, prior: Floats, scale: Floats) -> Floats:
    """Fisher scoring, with the information taken from the spectra's own gradients."""
    _, surprise = _posteriors(competition, weights)
    gradients = _sums_by_spectrum(competition.design, surprise, competition.offsets)
    information = gradients.T @ gradients + np.diag(scale**-2.0)
    return np.linalg.solve(information, gradients.sum(axis=0) - (weights - prior) / scale**2)


@kernel
def _sums_by_spectrum(design: Floats, factors: Floats, offsets: Ints) -> Floats:
    sums = np.zeros((len(offsets) - 1, design.shape[1]))
    for spectrum in range(len(sums)):
        for row in range(offsets[spectrum], offsets[spectrum + 1]):
            for column in range(design.shape[1]):
                sums[spectrum, column] += design[row, column] * factors[row]
    return sums


def _posteriors(competition: Competition, weights: Floats) -> tuple[float, Floats]:
    """The log likelihood, and how the labels change each candidate's chance of being right."""
    if not len(competition.design):
        return 0.0, np.zeros(0)
    starts = competition.offsets[:-1]
    spectrum = owners_of(competition.offsets)
    log_odds = competition.design @ weights
    top = np.maximum(np.maximum.reduceat(log_odds, starts), 0)
    before = np.exp(log_odds - top[spectrum])
    after = before * np.where(competition.is_decoy, _RIGHT_DECOYS, 2 - _RIGHT_DECOYS)
    none_is_right = np.exp(-top)
    all_before = none_is_right + np.add.reduceat(before, starts)
    all_after = none_is_right + np.add.reduceat(after, starts)
    change = after / all_after[spectrum] - before / all_before[spectrum]
    return float(np.sum(np.log(all_after / all_before))), change

"""How common right matches are in a group, from their scores alone."""

import math

import numpy as np

from simtandem_adapter.runtime.arrays import Floats

_FITTED_SHARE = 0.3
"""About the share of right top hits in the runs on which the log odds were fitted."""
_IMAGINED = 5.0
_STEPS = 50


def prior_shift(log_odds: Floats) -> float:
    """What to add to the log odds where right matches are rarer or commoner than in the fit.

    This is the EM algorithm of Saerens, Latinne and Decaestecker (2002). It uses no decoy label.
    """
    shift = 0.0
    for _ in range(_STEPS):
        right = np.sum(0.5 + 0.5 * np.tanh((log_odds + shift) / 2)) + _IMAGINED * _FITTED_SHARE
        shift = _logit(right / (len(log_odds) + _IMAGINED)) - _logit(_FITTED_SHARE)
    return shift


def rarity_shift(rare: Floats, usual: Floats) -> float:
    """What to add to a group's log odds, so that its chance hits borrow no confidence."""
    return min(prior_shift(np.sort(rare)) - prior_shift(np.sort(usual)), 0.0)


def _logit(share: float) -> float:
    return math.log(share / (1 - share))

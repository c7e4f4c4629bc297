"""Each hit's posterior error probability: its own chance of being wrong."""

import numpy as np

from simtandem_adapter.rescoring.competition import Competition, fit_competition
from simtandem_adapter.rescoring.prevalence import prior_shift
from simtandem_adapter.runtime.arrays import Bools, Floats, sample_by
from simtandem_adapter.scoring.hits import Hits

_LEEWAY = np.array([0.3, 3.0])
"""How far the slope and the intercept of the log odds may plausibly move."""
_MOST_HITS = 20_000
_EVEN_E_VALUE = 0.01
"""Where a score without log odds is as likely right as wrong, until the decoys say otherwise."""


def error_probabilities(hits: Hits, is_decoy: Bools, is_log_odds: bool) -> Floats:
    """Two numbers are fitted to the top hits' labels, so no hit's own label tells on it."""
    odds = hits.score if is_log_odds else np.log(_EVEN_E_VALUE / hits.e_value)
    odds, is_further = odds.astype(float), hits.chimeric_rank > 0
    for group in (~is_further, is_further):
        top = sample_by(odds, np.flatnonzero(group & (hits.rank == 0)), _MOST_HITS)
        line = np.array([1.0, prior_shift(odds[top])])
        if is_decoy.any():
            design = np.column_stack([odds[top], np.ones(len(top))])
            competition = Competition(np.arange(len(top) + 1), design, is_decoy[top])
            line = fit_competition(competition, line, _LEEWAY)
        # A wrong match is a target half the time, and a right one always.
        odds[group] = max(line[0], 0.05) * odds[group] + line[1] + np.log(2)
    leader = np.maximum.accumulate(np.where(hits.rank == 0, np.arange(len(hits)), 0))
    against = np.where(hits.rank == 0, 0, np.logaddexp(0, odds[leader]))
    return np.exp(-np.logaddexp(0, odds - against))

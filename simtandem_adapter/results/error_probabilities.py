"""Each hit's own chance of being a random match."""

import numpy as np

from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.fdr.competition import Competition, fit_competition
from simtandem_adapter.fdr.prevalence import prior_shift
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, sample_by

_LEEWAY = np.array([0.3, 3.0])
"""How far the slope and the intercept of the log odds may plausibly move."""
_MOST_HITS = 20_000
_EVEN_E_VALUE = 0.01
"""Where a score without log odds is as likely right as wrong, until the decoys say otherwise."""
_E_VALUE_SLOPE = 0.6
"""Its E-values take the ions for independent, so they overrate a relative of the true peptide."""


def random_match_probabilities(
    hits: Hits, is_decoy: Bools, fdr_class: Ints, is_log_odds: bool
) -> Floats:
    """For top hits. Two numbers are fitted to each class, so no hit's own label tells on it."""
    if is_log_odds:
        log_odds = hits.score.astype(float)
    else:
        log_odds = _E_VALUE_SLOPE * np.log(_EVEN_E_VALUE / hits.e_value)
    for one_class in np.unique(fdr_class):
        members = np.flatnonzero(fdr_class == one_class)
        sample = sample_by(log_odds, members, _MOST_HITS)
        line = np.array([1.0, prior_shift(log_odds[sample])])
        if is_decoy.any():
            design = np.column_stack([log_odds[sample], np.ones(len(sample))])
            competition = Competition(np.arange(len(sample) + 1), design, is_decoy[sample])
            line = fit_competition(competition, line, _LEEWAY)
        slope, intercept = line
        # A wrong match is a target half the time, and a right one always.
        log_odds[members] = max(slope, 0.05) * log_odds[members] + intercept + np.log(2)
    return np.maximum(np.exp(-np.logaddexp(0, log_odds)), _by_e_values(hits.e_value))


def _by_e_values(e_values: Floats) -> Floats:
    """The targets that would do as well if no spectrum had a right hit, over those that do."""
    as_good = np.searchsorted(np.sort(e_values), e_values, "right")
    return np.minimum(-np.expm1(-e_values) * len(e_values) / 2 / as_good, 1)

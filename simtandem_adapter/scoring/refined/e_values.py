"""The refined score's E-value: how many wrong candidates of a spectrum would do as well."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, weighted_sum
from simtandem_adapter.scoring.hits import SMALLEST_E_VALUE
from simtandem_adapter.scoring.refined.ranks import Ranks

_FEWEST_RANDOM_MATCHES = 3
_LEAST_SPREAD = 0.5


class EValueModel(NamedTuple):
    """Turns the rows of `predictors` into minus the log of an E-value."""

    weights: Floats
    spread_exponent: float
    """The more the rivals differ, the less a lead over them means."""
    tail: float
    """Past an E-value of 1/e, rarity counts by this factor."""

    def before_tail(self, table: Floats) -> Floats:
        return weighted_sum(table, self.weights) * self.scale(table)

    def scale(self, table: Floats) -> Floats:
        return np.exp(self.spread_exponent * table[:, 2])

    def of(self, table: Floats) -> Floats:
        rarity = self.before_tail(table)
        return np.where(rarity > 1, 1 + self.tail * (rarity - 1), rarity)


def has_rivals(ranks: Ranks) -> Bools:
    """Whether a match's spectrum has enough other candidates to show what chance achieves."""
    return ranks.random_matches >= _FEWEST_RANDOM_MATCHES


def predictors(evidence: Floats, ranks: Ranks, log_candidates: Floats) -> Floats:
    of_rivals = np.array([ranks.null_level, np.log(ranks.spread + _LEAST_SPREAD)])
    ones = np.ones(len(evidence))
    return np.column_stack([evidence, *of_rivals * has_rivals(ranks), log_candidates, ones])


def e_values(e_value_models: tuple[EValueModel, ...], table: Floats, ranks: Ranks) -> Floats:
    """`e_value_models` are those without rivals and with them."""
    rarity = np.where(has_rivals(ranks), e_value_models[1].of(table), e_value_models[0].of(table))
    return np.maximum(np.exp(np.minimum(-rarity, 20)), SMALLEST_E_VALUE)

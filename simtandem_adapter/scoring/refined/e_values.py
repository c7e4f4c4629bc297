"""The refined score's E-value: how many wrong candidates of a spectrum would do as well."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, weighted_sum
from simtandem_adapter.scoring.hits import SMALLEST_E_VALUE
from simtandem_adapter.scoring.refined.ranks import Standing

_FEWEST_STRANGERS = 3
_LEAST_SPREAD = 0.5


class Rarity(NamedTuple):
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


def has_rivals(standing: Standing) -> Bools:
    """Whether a match's spectrum has enough other candidates to show what chance achieves."""
    return standing.strangers >= _FEWEST_STRANGERS


def predictors(evidence: Floats, standing: Standing, log_candidates: Floats) -> Floats:
    of_rivals = np.array([standing.chance, np.log(standing.spread + _LEAST_SPREAD)])
    ones = np.ones(len(evidence))
    return np.column_stack([evidence, *of_rivals * has_rivals(standing), log_candidates, ones])


def e_values(rarities: tuple[Rarity, ...], table: Floats, standing: Standing) -> Floats:
    """`rarities` are those without rivals and with them."""
    rarity = np.where(has_rivals(standing), rarities[1].of(table), rarities[0].of(table))
    return np.maximum(np.exp(np.minimum(-rarity, 20)), SMALLEST_E_VALUE)

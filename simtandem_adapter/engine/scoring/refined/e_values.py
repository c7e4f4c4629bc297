"""The refined score's E-value: how many wrong candidates of a spectrum would do as well."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.hits import SMALLEST_E_VALUE
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined.fragment_features import FEATURES
from simtandem_adapter.engine.scoring.refined.ranks import LAST_RANDOM_RANK, Ranks
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, weighted_sum

_FEWEST_RANDOM_MATCHES = 3
_LEAST_SPREAD = 0.5
_USUAL_MASS = 1500.0
_FITTED_MASSES = (600.0, 5000.0)
_WIDEST_EXPONENT = 1.2
"""The fit knows no spectra whose scale or tail differ more from the usual."""


class EValueModel(NamedTuple):
    """A Gumbel distribution with a tail of its own. Each field weighs a spectrum's `predictors`."""

    location: Floats
    log_sharpness: Floats
    log_tail: Floats
    """Past an E-value of 1/e, rarity counts by this factor."""

    def terms(self, raw_score: Floats, table: Floats) -> tuple[Floats, Floats, Floats]:
        """Minus the log of the E-value before the tail, the sharpness, and the tail's factor."""
        sharpness = _bounded_exp(weighted_sum(table, self.log_sharpness))
        tail = _bounded_exp(weighted_sum(table, self.log_tail))
        return (raw_score - weighted_sum(table, self.location)) * sharpness, sharpness, tail

    def rarity(self, raw_score: Floats, table: Floats) -> Floats:
        linear, _, tail = self.terms(raw_score, table)
        return np.where(linear > 1, 1 + tail * (linear - 1), linear)


def has_lower_ranks(ranks: Ranks) -> Bools:
    """Whether a match's spectrum has enough other candidates to show what chance achieves."""
    return ranks.random_matches >= _FEWEST_RANDOM_MATCHES


def predictors(matches: Matches, features: Floats, ranks: Ranks, rows: Ints) -> Floats:
    """What the distribution of wrong scores depends on, for the spectra of `rows`.

    A clear spectrum lets a wrong peptide share a long stretch with the true one, so its tail is
    heavier than that of noise. What the ions of its lower ranks are worth tells the two apart. A
    heavy precursor's candidates have more ions, so their scores spread further. The constants put
    each column near 0.
    """
    is_lower = (ranks.sequence_rank > 0) & (ranks.sequence_rank < LAST_RANDOM_RANK)
    spectra = matches.spectrum[is_lower]
    counts = np.maximum(np.bincount(spectra, minlength=len(matches.run)), 1)

    def mean_of_lower_ranks(feature: str) -> Floats:
        sums = np.bincount(spectra, features[is_lower, FEATURES.index(feature)], len(counts))
        return (sums / counts)[matches.spectrum[rows]]

    ions_found = mean_of_lower_ranks("ions_found")
    mass = np.clip(matches.queries.mass[matches.peptidoforms["query"][rows]], *_FITTED_MASSES)
    from_lower_ranks = np.array(
        [
            2 * np.log(mass / _USUAL_MASS),
            ranks.null_level[rows] / 4,
            np.log(ranks.spread[rows] + _LEAST_SPREAD),
            np.log1p(ions_found) - 3,
            ions_found / (mean_of_lower_ranks("matched_ions") + 0.5) - 3,
            5 * mean_of_lower_ranks("explained_intensity") - 1,
            3 * mean_of_lower_ranks("cosine") - 2,
        ]
    )
    from_lower_ranks[:, ~has_lower_ranks(ranks)[rows]] = 0
    log_candidates = matches.log_candidates[rows] / 2 - 2
    return np.column_stack([np.ones(len(rows)), log_candidates, *from_lower_ranks])


def _bounded_exp(exponents: Floats) -> Floats:
    return np.exp(np.clip(exponents, -_WIDEST_EXPONENT, _WIDEST_EXPONENT))


def e_values(
    models: tuple[EValueModel, ...], raw_score: Floats, table: Floats, has_lower: Bools
) -> Floats:
    """`models` are for the spectra without enough lower ranks, and for those with."""
    rarity = np.choose(has_lower, [model.rarity(raw_score, table) for model in models])
    return np.maximum(np.exp(np.minimum(-rarity, 20)), SMALLEST_E_VALUE)

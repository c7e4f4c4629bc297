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

    def terms(self, evidence: Floats, table: Floats) -> tuple[Floats, Floats, Floats]:
        """Minus the log of the E-value before the tail, the sharpness, and the tail's factor."""
        sharpness, tail = (
            np.exp(np.clip(weighted_sum(table, weights), -_WIDEST_EXPONENT, _WIDEST_EXPONENT))
            for weights in self[1:]
        )
        return (evidence - weighted_sum(table, self.location)) * sharpness, sharpness, tail

    def rarity(self, evidence: Floats, table: Floats) -> Floats:
        linear, _, tail = self.terms(evidence, table)
        return np.where(linear > 1, 1 + tail * (linear - 1), linear)


def has_rivals(ranks: Ranks) -> Bools:
    """Whether a match's spectrum has enough other candidates to show what chance achieves."""
    return ranks.random_matches >= _FEWEST_RANDOM_MATCHES


def predictors(matches: Matches, features: Floats, ranks: Ranks, rows: Ints) -> Floats:
    """Those of the spectra of `rows`.

    A clear spectrum lets a wrong peptide share a long stretch with the true one, so its tail is
    heavier than that of noise. What the rivals' ions are worth tells the two apart. A heavy
    precursor's rivals have more ions, so their evidence spreads further.
    """
    is_rival = (ranks.sequence_rank > 0) & (ranks.sequence_rank < LAST_RANDOM_RANK)
    rivals = matches.spectrum[is_rival]
    spectrum = matches.spectrum[rows]
    counts = np.maximum(np.bincount(rivals, minlength=len(matches.run)), 1)
    found, matched, explained, cosine = (
        (np.bincount(rivals, features[is_rival, FEATURES.index(name)], len(counts)) / counts)[
            spectrum
        ]
        for name in ("ions_found", "matched_ions", "explained_intensity", "cosine")
    )
    mass = np.clip(matches.queries.mass[matches.peptidoforms["query"][rows]], *_FITTED_MASSES)
    of_rivals = np.array(
        [
            2 * np.log(mass / _USUAL_MASS),
            *(ranks.null_level[rows] / 4, np.log(ranks.spread[rows] + _LEAST_SPREAD)),
            *(np.log1p(found) - 3, found / (matched + 0.5) - 3, 5 * explained - 1, 3 * cosine - 2),
        ]
    )
    general = np.ones(len(rows)), matches.log_candidates[rows] / 2 - 2
    return np.column_stack([*general, *of_rivals * has_rivals(ranks)[rows]])


def e_values(
    models: tuple[EValueModel, ...], evidence: Floats, table: Floats, is_rivalled: Bools
) -> Floats:
    """`models` are those without rivals and with them."""
    rarity = np.choose(is_rivalled, [model.rarity(evidence, table) for model in models])
    return np.maximum(np.exp(np.minimum(-rarity, 20)), SMALLEST_E_VALUE)

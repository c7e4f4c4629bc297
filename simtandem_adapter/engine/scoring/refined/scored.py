"""Matches with their features, and how they rank under some weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simtandem_adapter.engine.scoring.ambiguity import Ambiguity, ambiguity_of
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined import odds
from simtandem_adapter.engine.scoring.refined.e_values import e_values, has_lower_ranks, predictors
from simtandem_adapter.engine.scoring.refined.odds import Weights
from simtandem_adapter.engine.scoring.refined.ranks import Ranks, ranks_in_spectra
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, weighted_sum

_NO_INTENSITY = 0.01
_LEAD_WITHOUT_PEAKS = 1.0
_TIED_LEAD = 5.0
_FIRM = ("precursor_fit", "run_precursor_fit", "isotope_steps", "search_prior", "run_ms1_fit")


@dataclass(frozen=True)
class ScoredMatches:
    matches: Matches
    features: Floats
    weights: Weights
    adapted: tuple[Floats, Ints] | None = None
    """Rows of weights for the features and the null terms, and the row that each match gets."""

    def take(self, rows: Bools) -> "ScoredMatches":
        """`rows` are all those of some spectra."""
        return ScoredMatches(self.matches.take(rows), self.features[rows], self.weights)

    @cached_property
    def raw_score(self) -> Floats:
        return self._weighed(self.features, self.weights.features, slice(len(odds.FEATURES)))

    @cached_property
    def ranks(self) -> Ranks:
        matches = self.matches
        offsets = np.searchsorted(matches.spectrum, np.arange(len(matches.run) + 1))
        return ranks_in_spectra(
            offsets, self.raw_score, matches.properties.sequence, matches.peptidoforms["tie_break"]
        )

    @property
    def null_terms(self) -> Floats:
        return odds.null_terms(self.ranks, self.matches.log_candidates)

    @cached_property
    def log_odds(self) -> Floats:
        columns = slice(len(odds.FEATURES), None)
        null = self._weighed(self.null_terms, self.weights.null, columns)
        return self.raw_score - null + odds.delta_bonus(self.ranks)

    def e_values(self, rows: Ints) -> Floats:
        models = self.weights.e_value_models
        has_lower = has_lower_ranks(self.ranks)[rows]
        return e_values(models, self.raw_score[rows], self.predictors(rows), has_lower)

    def ambiguity(self, rows: Ints) -> Ambiguity:
        """How far other candidates put the matches of these rows in doubt.

        Where no peak tells two sequences apart, predictions of intensity and time are too weak to
        decide. The precursor and the rarity of a kind of peptide still count in full.
        """
        matches = self.matches
        rank = self.ranks.rank
        best = np.zeros(len(matches.run), np.int64)
        best[matches.spectrum[rank == 0]] = np.flatnonzero(rank == 0)
        best = best[matches.spectrum]

        def behind(name: str, some: Ints | slice = slice(None)) -> Floats:
            column = self.features[:, odds.FEATURES.index(name)]
            return column[best[some]] - column[some]

        lead = self.raw_score[best] - self.raw_score
        sequence = matches.properties.sequence
        is_tied = (behind("matched_ions") <= 0) & (behind("explained_intensity") <= _NO_INTENSITY)
        is_tied &= sequence != sequence[best]
        tied = np.flatnonzero(is_tied)
        weight_of = dict(zip(odds.FEATURES, self.weights.features, strict=True))
        firm = sum(weight_of[name] * behind(name, tied) for name in _FIRM)
        lead[tied] = np.minimum(lead[tied], np.maximum(firm, 0) + _LEAD_WITHOUT_PEAKS)
        is_tied &= lead < _TIED_LEAD
        return ambiguity_of(matches, rank, lead, is_tied, rows, self.log_odds[rows] > 0)

    def predictors(self, rows: Ints) -> Floats:
        return predictors(self.matches, self.features, self.ranks, rows)

    @cached_property
    def is_confident(self) -> Bools:
        """No decoy label is used, so what is learned from these cannot favour targets."""
        return (self.ranks.rank == 0) & (self.log_odds >= odds.CONFIDENT)

    def _weighed(self, table: Floats, shipped: Floats, columns: slice) -> Floats:
        if self.adapted is None:
            return weighted_sum(table, shipped)
        rows, chosen = self.adapted
        return np.choose(chosen, [weighted_sum(table, row[columns]) for row in rows])

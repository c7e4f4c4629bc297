"""The contrasts of a table of quantities, be its rows proteins or sites."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.contrasts.absence import is_only_in_first
from simtandem_adapter.quant.contrasts.blocking import Blocking, choose_blocking
from simtandem_adapter.quant.contrasts.distributions import benjamini_hochberg, t_test_p_values
from simtandem_adapter.quant.contrasts.linear_models import fit_linear_models
from simtandem_adapter.quant.contrasts.moderation import moderate
from simtandem_adapter.quant.contrasts.pairs import Pair
from simtandem_adapter.quant.contrasts.units import Unit, by_unit, levels_of
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, mean_of_known

SIGNIFICANT = 0.05
"""The adjusted p-value up to which the summary and the report call a change."""


class Amounts(NamedTuple):
    """By row and sample."""

    quantities: Floats
    """NaN where nothing was measured."""
    ions: Ints
    """How many ions or peptides each rests on."""
    is_isobaric: bool = False


@dataclass(frozen=True)
class Contrast:
    """Its arrays are by row, with NaN for what cannot be computed."""

    pair: Pair
    blocking: Blocking
    log2_fold_change: Floats
    standard_error: Floats
    p_value: Floats
    adjusted_p_value: Floats
    only_in: Ints
    """1 for the numerator's condition, -1 for the denominator's, and else 0."""
    numerator_samples: Ints
    denominator_samples: Ints
    """The numbers of biological samples with a value."""
    ions: Floats
    """The mean number that those values rest on."""

    @property
    def has_p_values(self) -> bool:
        return bool(np.isfinite(self.p_value).any())

    @property
    def direction(self) -> Ints:
        """1 for significantly up, -1 for down, and else 0."""
        is_significant = self.adjusted_p_value <= SIGNIFICANT
        return np.where(is_significant, np.sign(self.log2_fold_change), 0).astype(np.int64)


def contrasts_of(amounts: Amounts, units: list[Unit], pairs: list[Pair]) -> list[Contrast]:
    """One for each pair. Pairs that need the same model share its fit."""
    blockings = {pair: choose_blocking(units, pair) for pair in pairs}
    contrasts: dict[Pair, Contrast] = {}
    for pair, blocking in blockings.items():
        if pair not in contrasts:
            alike = [other for other in pairs if blockings[other] == blocking]
            contrasts.update(zip(alike, _tested(amounts, blocking, alike), strict=True))
    return [contrasts[pair] for pair in pairs]


def _tested(amounts: Amounts, blocking: Blocking, pairs: list[Pair]) -> list[Contrast]:
    logs = by_unit(np.log2(amounts.quantities), blocking.units)
    ions = by_unit(np.where(amounts.ions > 0, amounts.ions, np.float32("nan")), blocking.units)
    fit = fit_linear_models(logs, blocking.model, list(map(blocking.levels, pairs)))
    log_ions = mean_of_known(np.log2(ions), axis=1)
    moderated = moderate(fit.variance, fit.degrees_of_freedom, log_ions)
    has_value = np.isfinite(logs)
    is_sought = _sought(has_value, blocking.units, amounts.is_isobaric)

    contrasts = []
    for number, pair in enumerate(pairs):
        is_above = blocking.is_of(pair.numerator)
        is_below = blocking.is_of(pair.denominator)
        above = has_value[:, is_above].sum(axis=1)
        below = has_value[:, is_below].sum(axis=1)
        difference = fit.difference[:, number]
        standard_error = np.sqrt(moderated.variance * fit.unscaled_variance[:, number])
        # Other conditions' replicates say nothing of how two single samples may differ.
        standard_error[(above < 2) & (below < 2)] = np.nan
        if blocking.confounded_with:
            standard_error[:] = np.nan
        p_value = _p_values(difference, standard_error, moderated.degrees_of_freedom)
        only_in = np.zeros(len(logs), np.int64)
        if not blocking.confounded_with:
            only_in[is_only_in_first(logs, ions, is_above, is_below, is_sought)] = 1
            only_in[is_only_in_first(logs, ions, is_below, is_above, is_sought)] = -1
        contrasts.append(
            Contrast(
                pair=pair,
                blocking=blocking,
                log2_fold_change=difference,
                standard_error=standard_error,
                p_value=p_value,
                adjusted_p_value=benjamini_hochberg(p_value),
                only_in=only_in,
                numerator_samples=above,
                denominator_samples=below,
                ions=mean_of_known(ions[:, is_above | is_below], axis=1),
            )
        )
    return contrasts


def _p_values(difference: Floats, standard_error: Floats, degrees_of_freedom: Floats) -> Floats:
    is_tested = standard_error > 0
    p_values = np.full(len(difference), np.nan)
    t_values = difference[is_tested] / standard_error[is_tested]
    p_values[is_tested] = t_test_p_values(t_values, degrees_of_freedom[is_tested])
    return p_values


def _sought(has_value: Bools, units: list[Unit], is_isobaric: bool) -> Bools:
    """By row and unit. A plex that never fragmented a protein says nothing of its channels."""
    is_sought = np.ones_like(has_value)
    if is_isobaric:
        plex = levels_of([unit.plex for unit in units])
        for level in np.unique(plex):
            is_sought[:, plex == level] = has_value[:, plex == level].any(axis=1, keepdims=True)
    return is_sought

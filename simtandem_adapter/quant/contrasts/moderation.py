"""Variances that borrow strength from the other proteins (Smyth 2004).

As in DEqMS (Zhu et al. 2020) and limma's trend, the prior may depend on how well a protein was
measured.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.contrasts.distributions import digamma, inverse_trigamma, trigamma
from simtandem_adapter.runtime.arrays import Floats

_PROTEINS_PER_KNOT = 100
_MOST_KNOTS = 4
_LEAST_OF_MEDIAN = 1e-5
"""A variance of zero has no logarithm. This floor is limma's."""


class Moderated(NamedTuple):
    variance: Floats
    """NaN for a protein without degrees of freedom of its own."""
    degrees_of_freedom: Floats


def moderate(
    variance: Floats, degrees_of_freedom: Floats, covariates: Sequence[Floats] = ()
) -> Moderated:
    """Each protein's variance, averaged with a prior that all proteins give."""
    moderated = Moderated(variance.copy(), degrees_of_freedom.copy())
    is_known = degrees_of_freedom > 0
    if is_known.sum() < 2:
        return moderated
    residual = variance[is_known]
    residual_df = degrees_of_freedom[is_known]
    prior, prior_df = _prior(
        residual, residual_df, [covariate[is_known] for covariate in covariates]
    )
    weight = residual_df / (residual_df + prior_df)
    moderated.variance[is_known] = weight * residual + (1 - weight) * prior
    moderated.degrees_of_freedom[is_known] = np.minimum(residual_df + prior_df, residual_df.sum())
    return moderated


def _prior(variance: Floats, df: Floats, covariates: list[Floats]) -> tuple[Floats, float]:
    """Its variance by protein, and its degrees of freedom, from the moments of the logarithms."""
    variance = np.maximum(variance, _LEAST_OF_MEDIAN * (np.median(variance) or 1))
    logs = np.log(variance) - digamma(df / 2) + np.log(df / 2)
    basis = _trend_basis(covariates, len(logs))
    coefficients, _, rank, _ = np.linalg.lstsq(basis, logs)
    trend = basis @ coefficients
    # What scatter the sampling of each variance does not explain is the prior's.
    excess = np.sum((logs - trend) ** 2) / (len(logs) - rank) - np.mean(trigamma(df / 2))
    if excess <= 0:
        return (np.exp(trend) if rank > 1 else np.full(len(logs), variance.mean())), np.inf
    half_df = inverse_trigamma(float(excess))
    return np.exp(trend + digamma(np.array(half_df)) - np.log(half_df)), 2 * half_df


def _trend_basis(covariates: list[Floats], proteins: int) -> Floats:
    """A constant, and a broken line in each covariate if there are enough proteins."""
    columns: list[Floats] = [np.ones(proteins)]
    knots = min(proteins // _PROTEINS_PER_KNOT, _MOST_KNOTS)
    for covariate in covariates:
        for knot in np.unique(np.quantile(covariate, np.linspace(0, 1, knots, endpoint=False))):
            columns.append(np.maximum(covariate - knot, 0))
    return np.column_stack(columns)

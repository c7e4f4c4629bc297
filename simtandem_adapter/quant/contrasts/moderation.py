"""Variances that borrow strength from the other proteins (Smyth 2004).

As in DEqMS (Zhu et al. 2020), the prior may depend on the number of a protein's ions.
"""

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
    variance: Floats, degrees_of_freedom: Floats, log_ions: Floats | None = None
) -> Moderated:
    """Each protein's variance, averaged with a prior that all proteins give."""
    moderated = Moderated(variance.copy(), degrees_of_freedom.copy())
    is_known = degrees_of_freedom > 0
    if is_known.sum() < 2:
        return moderated
    residual = variance[is_known]
    residual_df = degrees_of_freedom[is_known]
    covariate = np.zeros(len(residual)) if log_ions is None else log_ions[is_known]
    prior, prior_df = _prior(residual, residual_df, covariate)
    weight = residual_df / (residual_df + prior_df)
    moderated.variance[is_known] = weight * residual + (1 - weight) * prior
    moderated.degrees_of_freedom[is_known] = np.minimum(residual_df + prior_df, residual_df.sum())
    return moderated


def _prior(variance: Floats, df: Floats, covariate: Floats) -> tuple[Floats, float]:
    """Its variance by protein, and its degrees of freedom, from the moments of the logarithms."""
    variance = np.maximum(variance, _LEAST_OF_MEDIAN * (np.median(variance) or 1))
    logs = np.log(variance) - digamma(df / 2) + np.log(df / 2)
    basis = _trend_basis(covariate)
    coefficients, _, rank, _ = np.linalg.lstsq(basis, logs)
    trend = basis @ coefficients
    # What scatter the sampling of each variance does not explain is the prior's.
    excess = np.sum((logs - trend) ** 2) / (len(logs) - rank) - np.mean(trigamma(df / 2))
    if excess <= 0:
        return (np.exp(trend) if rank > 1 else np.full(len(logs), variance.mean())), np.inf
    half_df = inverse_trigamma(float(excess))
    return np.exp(trend + digamma(np.array(half_df)) - np.log(half_df)), 2 * half_df


def _trend_basis(covariate: Floats) -> Floats:
    """A constant, and a broken line in the covariate if there are enough proteins."""
    count = min(len(covariate) // _PROTEINS_PER_KNOT, _MOST_KNOTS)
    knots = np.unique(np.quantile(covariate, np.linspace(0, 1, count, endpoint=False)))
    return np.column_stack([np.ones(len(covariate)), np.maximum(covariate[:, None] - knots, 0)])

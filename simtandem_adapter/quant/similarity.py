"""How alike the samples are. Tables are by protein and sample, with NaN for no value."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats

_FEWEST_PROTEINS = 10
_SPARSE = 0.3
"""A sample with less than this share of the usual number of proteins."""


class Components(NamedTuple):
    """The first two principal components."""

    scores: Floats
    """By component and sample."""
    shares: Floats
    """Of the variance."""
    proteins: int


def comparable_samples(logs: Floats) -> Bools:
    """By sample. A blank would leave no protein that all samples have."""
    counts = np.isfinite(logs).sum(axis=0)
    return counts >= max(_SPARSE * np.median(counts), _FEWEST_PROTEINS)


def coefficients_of_variation(quantities: Floats) -> Floats:
    """Of the proteins that have at least two values."""
    repeated = quantities[np.isfinite(quantities).sum(axis=1) > 1]
    if not len(repeated):
        return np.zeros(0)
    return np.nanstd(repeated, axis=1, ddof=1) / np.nanmean(repeated, axis=1)


def sample_correlations(logs: Floats) -> Floats:
    """Pearson's r of each pair, over the proteins that both have."""
    is_known = np.isfinite(logs).astype(float)
    values = np.nan_to_num(logs - np.nanmean(logs))
    counts = is_known.T @ is_known
    sums = values.T @ is_known
    with np.errstate(all="ignore"):
        variance = (values**2).T @ is_known - sums**2 / counts
        covariance = values.T @ values - sums * sums.T / counts
        correlations = covariance / np.sqrt(variance * variance.T)
    return np.where(counts >= _FEWEST_PROTEINS, correlations, np.nan)


def principal_components(logs: Floats) -> Components | None:
    """From the proteins that all samples have. None if those or the samples are too few."""
    complete = logs[np.isfinite(logs).all(axis=1)]
    if logs.shape[1] < 3 or len(complete) < _FEWEST_PROTEINS:
        return None
    centred = complete - complete.mean(axis=1, keepdims=True)
    _, singular_values, axes = np.linalg.svd(centred, full_matrices=False)
    shares = singular_values**2 / max(np.sum(singular_values**2), 1e-30)
    return Components(singular_values[:2, None] * axes[:2], shares[:2], len(complete))

"""Small estimators that stay near zero when data are scarce."""

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints

_GRID = 96
_IMAGINED = 12.0
"""Confident matches imagined to look just like wrong ones."""
_IMAGINED_SHARE = 0.03


def robust_ridge(
    design: Floats,
    target: Floats,
    ridge: Floats,
    row_weights: Floats | None = None,
    rounds: int = 4,
) -> Floats:
    """Ridge regression in which outliers lose weight from round to round."""
    row_weights = np.ones(len(target)) if row_weights is None else row_weights
    weight = row_weights
    coefficients: Floats = np.zeros(design.shape[1])
    if not len(target):
        return coefficients
    for _ in range(rounds):
        weighted = design.T * weight
        coefficients = np.linalg.solve(weighted @ design + np.diag(ridge), weighted @ target)
        residual = target - design @ coefficients
        weight = row_weights / (1 + (residual / (2.5 * spread_of(residual))) ** 2)
    return coefficients


def spread_of(residuals: Floats) -> float:
    """A standard deviation that ignores outliers."""
    return 1.4826 * float(np.median(np.abs(residuals))) + 1e-9


def category_log_ratios(right: Ints, wrong: Ints, categories: int) -> Floats:
    """How much commoner each category is among right matches than among wrong ones."""
    background = (np.bincount(wrong, minlength=categories) + 0.5) / (len(wrong) + 0.5 * categories)
    found = np.bincount(right, minlength=categories)
    expected = len(right) * background
    # Both counts start from the same few, so that a rare category stays near even odds.
    imagined = 1.5 + _IMAGINED_SHARE * expected
    return np.log((found + imagined) / (expected + imagined))


def residual_log_ratios(right: Floats, wrong: Floats, at: Floats) -> Floats:
    """The same for a residual that right matches keep small, by kernel density estimates."""
    scale = max(spread_of(right), spread_of(wrong) / 200)
    right, wrong, at = (np.arcsinh(values / scale) for values in (right, wrong, at))
    edges = np.linspace(-8, 8, _GRID + 1)
    centres = (edges[:-1] + edges[1:]) / 2
    bandwidth = 0.9 * len(right) ** -0.2
    smoothing = np.exp(-0.5 * ((centres[:, None] - centres) / bandwidth) ** 2)
    smoothing /= smoothing.sum(axis=0)
    found = smoothing @ np.histogram(right.clip(-8, 8), edges)[0]
    background = smoothing @ np.histogram(wrong.clip(-8, 8), edges)[0]
    background = (background + 0.05) / np.sum(background + 0.05)
    imagined = _IMAGINED + _IMAGINED_SHARE * len(right)
    ratios = (found / background + imagined) / (len(right) + imagined)
    return np.interp(at, centres, np.log(ratios))

"""Least squares for every protein, each on the samples in which it has a value."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

_NULL = 1e-9


class Model(NamedTuple):
    """A protein's logarithm is the sum of one effect of each factor, and noise."""

    condition: Ints
    """By sample: its level, from 0. The blocks are given in the same way."""
    blocks: tuple[Ints, ...] = ()
    """The subjects and the batches, whose effects are of no interest."""

    def of_samples(self, samples: Ints | Bools) -> "Model":
        return Model(self.condition[samples], tuple(block[samples] for block in self.blocks))


class Fit(NamedTuple):
    difference: Floats
    """By protein and pair of conditions. NaN where its values cannot tell."""
    unscaled_variance: Floats
    """That of the difference, if the noise had the variance 1."""
    variance: Floats
    """By protein: of the residuals. NaN without degrees of freedom."""
    degrees_of_freedom: Floats


def fit_linear_models(logs: Floats, model: Model, pairs: Sequence[tuple[int, int]]) -> Fit:
    """`logs` are by protein and sample. Each pair asks for its first condition minus its second."""
    conditions = int(model.condition.max()) + 1
    fit = _empty_fit(len(logs), len(pairs))
    has_value = np.isfinite(logs)
    for rows in _rows_by_pattern(has_value):
        samples = has_value[rows[0]]
        if samples.any():
            values = logs[np.ix_(rows, samples)].astype(float)
            part = _fit_complete(values, model.of_samples(samples), conditions, pairs)
            for column, of_part in zip(fit, part, strict=True):
                column[rows] = of_part
    return fit


def can_estimate(model: Model, pair: tuple[int, int]) -> bool:
    """Whether a protein without missing values would get this difference."""
    fit = fit_linear_models(np.zeros((1, len(model.condition))), model, [pair])
    return bool(np.isfinite(fit.difference).all())


def _empty_fit(proteins: int, pairs: int) -> Fit:
    return Fit(
        difference=np.full((proteins, pairs), np.nan),
        unscaled_variance=np.full((proteins, pairs), np.nan),
        variance=np.full(proteins, np.nan),
        degrees_of_freedom=np.zeros(proteins),
    )


def _rows_by_pattern(has_value: Bools) -> list[list[int]]:
    """Proteins that lack the same samples share their algebra."""
    rows = defaultdict(list)
    for row, pattern in enumerate(np.packbits(has_value, axis=1)):
        rows[pattern.tobytes()].append(row)
    return list(rows.values())


def _fit_complete(
    values: Floats, model: Model, conditions: int, pairs: Sequence[tuple[int, int]]
) -> Fit:
    """The block with most levels is taken off as means, so that 500 subjects cost no 500 columns.

    By the theorem of Frisch and Waugh, that changes no estimate.
    """
    overall_mean = np.zeros(len(model.condition), np.int64)
    largest, *others = sorted(model.blocks or [overall_mean], key=lambda block: -block.max())
    indicators = [model.condition[:, None] == np.arange(conditions)]
    indicators += [block[:, None] == np.unique(block) for block in others]
    design = _without_means(np.hstack(indicators).astype(float), largest)
    values = _without_means(values.T, largest)

    eigenvalues, eigenvectors = np.linalg.eigh(design.T @ design)
    is_determined = eigenvalues > _NULL
    basis = eigenvectors[:, is_determined]
    inverse = (basis / eigenvalues[is_determined]) @ basis.T
    effects = inverse @ (design.T @ values)

    fit = _empty_fit(values.shape[1], len(pairs))
    for number, (first, second) in enumerate(pairs):
        undetermined = (eigenvectors[first] - eigenvectors[second])[~is_determined]
        if np.sum(undetermined**2) < _NULL:
            fit.difference[:, number] = effects[first] - effects[second]
            fit.unscaled_variance[:, number] = (
                inverse[first, first] + inverse[second, second] - 2 * inverse[first, second]
            )
    degrees_of_freedom = len(values) - len(np.unique(largest)) - basis.shape[1]
    if degrees_of_freedom > 0:
        fit.degrees_of_freedom[:] = degrees_of_freedom
        fit.variance[:] = np.sum((values - design @ effects) ** 2, axis=0) / degrees_of_freedom
    return fit


def _without_means(columns: Floats, block: Ints) -> Floats:
    """Each row less the mean of its level's rows."""
    _, level, sizes = np.unique(block, return_inverse=True, return_counts=True)
    sums = np.add.reduceat(columns[np.argsort(level)], np.cumsum(sizes) - sizes)
    return columns - (sums / sizes[:, None])[level]

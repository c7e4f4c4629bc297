"""Samples that do not fit their condition: swapped, mislabelled or outlying ones."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.contrasts.units import Unit, by_unit, levels_of
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, mean_of_known, nan_median

_FEWEST_REPLICATES = 3
"""Of two samples that differ, neither can be blamed."""
_FEWEST_PROTEINS = 50
_LARGEST_DEVIATION = 2.0
"""In log2. A few proteins with a wrong peak must not decide."""
_LEFT_OUT = 5
"""The most varied proteins. A few spiked, sex-linked or blood proteins must not decide either."""
_CLEARLY_CLOSER = 1.5
_OUTLYING = 4.0
"""Both are ratios of mean squares."""
_LEAST_OUTLYING_SCATTER = 0.15


class Misfit(NamedTuple):
    unit: int
    resembles: str
    """Another condition."""


class Outlier(NamedTuple):
    unit: int
    scatter_ratio: float
    """Its standard deviation around its condition, over the usual one."""


class SampleChecks(NamedTuple):
    misfits: list[Misfit]
    outliers: list[Outlier]
    has_hidden_structure: bool = False
    """Whether so many samples resemble another condition that no mix-up explains it."""


def check_samples(quantities: Floats, units: list[Unit]) -> SampleChecks:
    """Each unit's distance from the centre of its replicates, and from that of other conditions."""
    condition = levels_of([unit.condition for unit in units])
    names = list(dict.fromkeys(unit.condition for unit in units))
    logs = _without_blocks(by_unit(np.log2(quantities), units), units, condition)
    distances = _mean_squared_differences(logs)
    to_centres = np.column_stack(
        [_distances_to_centre(distances, condition == level) for level in range(len(names))]
    )
    to_replicates = to_centres[np.arange(len(units)), condition]
    judged = np.flatnonzero(np.isfinite(to_replicates))
    if not len(judged):
        return SampleChecks([], [])

    usual = float(np.median(to_replicates[judged]))
    misfits = []
    outliers = []
    for unit in judged.tolist():
        nearest = int(np.nanargmin(to_centres[unit]))
        replicates = judged[(condition[judged] == condition[unit]) & (judged != unit)]
        if to_replicates[unit] > _CLEARLY_CLOSER * max(to_centres[unit, nearest], usual / 2):
            misfits.append(Misfit(unit, names[nearest]))
        elif len(replicates) and to_replicates[unit] > _LEAST_OUTLYING_SCATTER**2:
            ratio = to_replicates[unit] / max(np.median(to_replicates[replicates]), usual, 1e-9)
            if ratio > _OUTLYING:
                outliers.append(Outlier(unit, float(np.sqrt(ratio))))
    if 2 * len(misfits) > len(judged):
        return SampleChecks([], [], has_hidden_structure=True)
    return SampleChecks(misfits, outliers)


def _without_blocks(logs: Floats, units: list[Unit], condition: Ints) -> Floats:
    """Centre each subject and batch, where all of them hold several conditions."""
    for kind in ("subject", "batch", "plex"):
        block = levels_of([getattr(unit, kind) for unit in units])
        members = [block == level for level in np.unique(block)]
        if len(members) == 1 or any(len(set(condition[is_in])) == 1 for is_in in members):
            continue
        for is_in in members:
            means = [
                mean_of_known(logs[:, is_in & (condition == level)], axis=1)
                for level in np.unique(condition[is_in])
            ]
            logs[:, is_in] -= np.mean(means, axis=0)[:, None]
    return logs


def _mean_squared_differences(logs: Floats) -> Floats:
    """Of each two units, over the proteins that both have. An offset between them is left out."""
    deviations = logs - nan_median(logs, axis=1)[:, None]
    is_known = np.isfinite(deviations).astype(np.float32)
    deviations -= np.nan_to_num(nan_median(deviations, axis=0))
    values = np.nan_to_num(deviations).clip(-_LARGEST_DEVIATION, _LARGEST_DEVIATION)
    most_varied = np.argsort(np.sum(values**2, axis=1))[-_LEFT_OUT:]
    values[most_varied] = 0
    is_known[most_varied] = 0
    shared = is_known.T @ is_known
    squares = (values**2).T @ is_known
    sums = squares + squares.T - 2 * values.T @ values
    distances = np.where(shared >= _FEWEST_PROTEINS, sums / np.maximum(shared, 1), np.nan)
    np.fill_diagonal(distances, np.nan)
    return distances


def _distances_to_centre(distances: Floats, is_member: Bools) -> Floats:
    """By unit: its mean square around the true centre of a condition's other members.

    That is its mean distance from them, less half of theirs from each other.
    """
    if is_member.sum() < _FEWEST_REPLICATES:
        return np.full(len(distances), np.nan)
    to_members = distances[:, is_member]
    sums = np.where(is_member, np.nansum(to_members, axis=1), 0)
    counts = np.where(is_member, np.isfinite(to_members).sum(axis=1), 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        among_others = (sums.sum() - 2 * sums) / (counts.sum() - 2 * counts)
    return mean_of_known(to_members, axis=1) - among_others / 2

"""From ions to peptides and proteins, by the ratios between samples.

As in MaxLFQ (Cox et al. 2014), an ion that is missing from a sample changes no ratio. As in
directLFQ (Ammar et al. 2023), the ions' log profiles are shifted onto each other, in time linear in
the samples.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import (
    Floats,
    Ints,
    evenly_spaced,
    offsets_of,
    owners_of,
    row_blocks,
)
from simtandem_adapter.runtime.compiled import inline, kernel, routine
from simtandem_adapter.runtime.regression import spread_of

_ROUNDS = 12
_OUTLYING = 2.0
_CLASSES = 10
_FEWEST_IN_CLASS = 100
_USUAL_NOISE = 0.3
_LEAST_NOISE = 0.02
_BLOCKS_FOR_NOISE = 3


class _Block(NamedTuple):
    """The ions of some neighbouring groups."""

    intensities: Floats
    logs: Floats
    weights: Floats
    offsets: Ints
    """Where each group's ions begin."""


class _Noise(NamedTuple):
    """The standard deviation of a log intensity, at some log intensities."""

    heights: Floats
    spreads: Floats

    def at(self, logs: Floats) -> Floats:
        return np.interp(logs, self.heights, self.spreads).astype(np.float32)


_EVEN_NOISE = _Noise(np.zeros(1), np.array([_USUAL_NOISE]))


def roll_up(
    intensities: Floats,
    group: Ints,
    groups: int,
    ion_weights: Floats | None = None,
    dtype: type = np.float64,
) -> Floats:
    """The quantities of groups of ions, by group and sample. They add up to the ions' intensities.

    `intensities` are by ion and sample, NaN where there is none. The group -1 is left out.
    """
    rows = np.flatnonzero(group >= 0)
    rows = rows[np.argsort(group[rows], kind="stable")]
    offsets = offsets_of(np.bincount(group[rows], minlength=groups))
    weights = np.ones(len(group)) if ion_weights is None else ion_weights.astype(float)

    def block_of(some_groups: slice) -> _Block:
        bounds = offsets[some_groups.start : some_groups.stop + 1]
        ions = rows[bounds[0] : bounds[-1]]
        values = intensities[ions]
        return _Block(values, np.log2(values, dtype=np.float32), weights[ions], bounds - bounds[0])

    samples = intensities.shape[1]
    parts = row_blocks(groups, samples * (1 + len(rows) // max(groups, 1)))
    sampled = [parts[number] for number in evenly_spaced(len(parts), _BLOCKS_FOR_NOISE)]
    noise = _noise(map(block_of, sampled))
    quantities: Floats = np.empty((groups, samples), dtype)
    for some_groups in parts:
        quantities[some_groups] = _quantities(block_of(some_groups), noise)
    return quantities


def _quantities(block: _Block, noise: _Noise) -> Floats:
    group = owners_of(block.offsets)
    profiles, _ = _fit(block, noise)
    levels = np.exp2(profiles)
    measured = np.where(np.isnan(levels[group]), 0, np.nan_to_num(block.intensities))
    totals = np.bincount(group, measured.sum(axis=1), len(levels))
    with np.errstate(invalid="ignore"):
        return levels * (totals / np.nansum(levels, axis=1))[:, None]


def _noise(blocks: Iterable[_Block]) -> _Noise:
    """Weak signals scatter more. How much, the proteins with several ions show."""
    heights, residuals = map(np.concatenate, zip(*map(_residuals, blocks), strict=True))
    classes = min(_CLASSES, len(heights) // _FEWEST_IN_CLASS)
    if not classes:
        return _EVEN_NOISE
    members = np.array_split(np.argsort(heights), classes)
    middles = np.array([np.median(heights[rows]) for rows in members])
    spreads = [spread_of(residuals[rows]) for rows in members]
    return _Noise(middles, np.maximum(spreads, _LEAST_NOISE))


def _residuals(block: _Block) -> tuple[Floats, Floats]:
    """The log intensities whose noise shows, and how far each lies from a first fit."""
    group = owners_of(block.offsets)
    profiles, shifts = _fit(block, _EVEN_NOISE)
    residuals = block.logs - shifts[:, None] - profiles[group]
    is_known = np.isfinite(residuals)
    shows_noise = (np.diff(block.offsets)[group] >= 4) & (is_known.sum(axis=1) >= 2)
    is_known &= shows_noise[:, None]
    return block.logs[is_known], residuals[is_known]


def _fit(block: _Block, noise: _Noise) -> tuple[Floats, Floats]:
    """Each group's profile and each ion's shift, so that their sums come close to the logs."""
    logs = block.logs
    profiles = np.full((len(block.offsets) - 1, logs.shape[1]), np.nan)
    shifts = np.full(len(logs), np.nan)
    _fit_groups(logs, noise.at(logs), block.weights, block.offsets, profiles, shifts)
    return profiles, shifts


@kernel
def _fit_groups(
    logs: Floats,
    noise: Floats,
    ion_weights: Floats,
    offsets: Ints,
    profiles: Floats,
    shifts: Floats,
) -> None:
    buffer = np.empty(max(len(logs), logs.shape[1]) + 1)
    for group in range(len(profiles)):
        first = offsets[group]
        end = offsets[group + 1]
        profile = profiles[group]
        if first == end:
            continue
        ion_logs = logs[first:end]
        shift = shifts[first:end]
        _chain(ion_logs, profile, shift, buffer)
        for sample in range(len(profile)):
            count = 0
            for ion in range(len(ion_logs)):
                buffer[count] = ion_logs[ion, sample] - shift[ion]
                count += not np.isnan(buffer[count])
            profile[sample] = _median(buffer, count)
        if len(ion_logs) == 1:
            continue
        for _ in range(_ROUNDS):
            _reweigh(ion_logs, noise[first:end], ion_weights[first:end], profile, shift)


@routine
def _chain(logs: Floats, profile: Floats, shifts: Floats, buffer: Floats) -> None:
    """From the fullest ion on, shift each onto those before it.

    A sample that no chain of shared ions reaches has no ratio to the others, and stays empty.
    """
    fullest = _fullest_ion(logs)
    for sample in range(len(profile)):
        profile[sample] = logs[fullest, sample]
    has_grown = True
    while has_grown:
        has_grown = False
        for ion in range(len(logs)):
            if not math.isnan(shifts[ion]):
                continue
            shared = 0
            for sample in range(len(profile)):
                buffer[shared] = logs[ion, sample] - profile[sample]
                shared += not math.isnan(buffer[shared])
            if not shared:
                continue
            shifts[ion] = _median(buffer, shared)
            has_grown = True
            for sample in range(len(profile)):
                if math.isnan(profile[sample]):
                    profile[sample] = logs[ion, sample] - shifts[ion]


@routine
def _fullest_ion(logs: Floats) -> int:
    """The one with most values, and among those the most intense."""
    fullest = 0
    most = -math.inf
    for ion in range(len(logs)):
        fullness = 0.0
        for value in logs[ion]:
            if not math.isnan(value):
                fullness += 1000 + value
        if fullness > most:
            fullest = ion
            most = fullness
    return fullest


@routine
def _reweigh(
    logs: Floats, noise: Floats, ion_weights: Floats, profile: Floats, shifts: Floats
) -> None:
    """One round of least squares in which outliers lose weight: the shifts, then the profile."""
    for ion in range(len(logs)):
        total = 0.0
        weight = 1e-30
        for sample in range(len(profile)):
            residual = logs[ion, sample] - shifts[ion] - profile[sample]
            if not math.isnan(residual):
                share = _weight(residual, noise[ion, sample])
                total += share * residual
                weight += share
        shifts[ion] += total / weight
    for sample in range(len(profile)):
        total = 0.0
        weight = 1e-30
        for ion in range(len(logs)):
            residual = logs[ion, sample] - shifts[ion] - profile[sample]
            if not math.isnan(residual):
                share = ion_weights[ion] * _weight(residual, noise[ion, sample])
                total += share * residual
                weight += share
        profile[sample] += total / weight


@inline
def _weight(residual: float, noise: float) -> float:
    return 1 / (noise**2 + (residual / _OUTLYING) ** 2)


@routine
def _median(values: Floats, count: int) -> float:
    """Of the first `count`, which it reorders. NaN if there are none."""
    gap = count
    while gap > 1:  # Shell's sort needs no memory.
        gap = gap // 3 + 1 if gap > 2 else 1
        for end in range(gap, count):
            value = values[end]
            at = end
            while at >= gap and values[at - gap] > value:
                values[at] = values[at - gap]
                at -= gap
            values[at] = value
    return (values[(count - 1) // 2] + values[count // 2]) / 2 if count else math.nan

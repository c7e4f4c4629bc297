"""From ions to peptides and proteins, by the ratios between samples.

As in MaxLFQ (Cox et al. 2014), an ion that is missing from a sample changes no ratio. As in
directLFQ (Ammar et al. 2023), the ions' log profiles are shifted onto each other, in time linear in
the samples.
"""

import math

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel, routine
from simtandem_adapter.runtime.regression import spread_of

_ROUNDS = 12
_OUTLYING = 2.0
_CLASSES = 10
_FEWEST_IN_CLASS = 100
_USUAL_NOISE = 0.3


def roll_up(intensities: Floats, owner: Ints, owners: int, trust: Floats | None = None) -> Floats:
    """By owner and sample. `intensities` are by ion and sample, NaN where there is none, and an
    ion with the owner -1 is left out. An owner's quantities add up to its ions' intensities."""
    rows = np.flatnonzero(owner >= 0)
    rows = rows[np.argsort(owner[rows], kind="stable")]
    offsets = offsets_of(np.bincount(owner[rows], minlength=owners))
    logs = np.log2(intensities[rows], dtype=np.float32)
    weights = np.ones(len(rows)) if trust is None else trust[rows].astype(float)
    noise = np.full_like(logs, _USUAL_NOISE)
    profiles, shifts = _fit(logs, noise, weights, offsets)
    has_rivals = np.diff(offsets)[owner[rows]] >= 4
    residuals = logs - shifts[:, None] - profiles[owner[rows]]
    has_rivals &= np.isfinite(residuals).sum(axis=1) >= 2
    noise = _noise(logs, residuals[has_rivals], logs[has_rivals])
    levels = np.exp2(_fit(logs, noise, weights, offsets)[0])
    measured = np.where(np.isnan(levels[owner[rows]]), 0, np.nan_to_num(intensities[rows]))
    totals = np.bincount(owner[rows], measured.sum(axis=1), owners)
    with np.errstate(invalid="ignore"):
        return levels * (totals / np.nansum(levels, axis=1))[:, None]


def _noise(logs: Floats, residuals: Floats, heights: Floats) -> Floats:
    """Weak signals scatter more. How much, the proteins with several ions show."""
    is_known = np.isfinite(residuals)
    if not (classes := min(_CLASSES, int(is_known.sum()) // _FEWEST_IN_CLASS)):
        return np.full_like(logs, _USUAL_NOISE)
    order = np.argsort(heights[is_known])
    middles = [np.median(each) for each in np.array_split(heights[is_known][order], classes)]
    spreads = [spread_of(each) for each in np.array_split(residuals[is_known][order], classes)]
    return np.interp(logs, middles, np.maximum(spreads, 0.02)).astype(np.float32)


def _fit(logs: Floats, noise: Floats, trust: Floats, offsets: Ints) -> tuple[Floats, Floats]:
    """Each owner's profile and each ion's shift, so that their sums come close to the logs."""
    profiles = np.full((len(offsets) - 1, logs.shape[1]), np.nan)
    shifts = np.full(len(logs), np.nan)
    _fit_owners(logs, noise, trust, offsets, profiles, shifts)
    return profiles, shifts


@kernel
def _fit_owners(
    logs: Floats, noise: Floats, trust: Floats, offsets: Ints, profiles: Floats, shifts: Floats
) -> None:
    room = np.empty(max(len(logs), logs.shape[1]) + 1)
    for owner in range(len(profiles)):
        first = offsets[owner]
        end = offsets[owner + 1]
        profile = profiles[owner]
        if first == end:
            continue
        own = logs[first:end]
        shift = shifts[first:end]
        _chain(own, profile, shift, room)
        for sample in range(len(profile)):
            count = 0
            for ion in range(len(own)):
                room[count] = own[ion, sample] - shift[ion]
                count += not np.isnan(room[count])
            profile[sample] = _median(room, count)
        for _ in range(_ROUNDS if len(own) > 1 else 0):
            _reweigh(own, noise[first:end], trust[first:end], profile, shift)


@routine
def _chain(logs: Floats, profile: Floats, shifts: Floats, room: Floats) -> None:
    """From the fullest ion on, each is shifted onto those before it. A sample that no chain of
    shared ions reaches has no ratio to the others, and stays empty."""
    fullest = 0
    most = -math.inf
    for ion in range(len(logs)):
        merit = 0.0
        for value in logs[ion]:
            merit += 0 if math.isnan(value) else 1000 + value
        if merit > most:
            fullest = ion
            most = merit
    for sample in range(len(profile)):
        profile[sample] = logs[fullest, sample]
    has_grown = True
    while has_grown:
        has_grown = False
        for ion in range(len(logs)):
            count = 0
            for sample in range(len(profile) if math.isnan(shifts[ion]) else 0):
                room[count] = logs[ion, sample] - profile[sample]
                count += not math.isnan(room[count])
            if count:
                shifts[ion] = _median(room, count)
                has_grown = True
                for sample in range(len(profile)):
                    if math.isnan(profile[sample]):
                        profile[sample] = logs[ion, sample] - shifts[ion]


@routine
def _reweigh(logs: Floats, noise: Floats, trust: Floats, profile: Floats, shifts: Floats) -> None:
    """One round of least squares in which outliers lose weight: the shifts, then the profile."""
    for ion in range(len(logs)):
        total = 0.0
        weight = 1e-30
        for sample in range(len(profile)):
            off = logs[ion, sample] - shifts[ion] - profile[sample]
            if not math.isnan(off):
                share = _weight(off, noise[ion, sample])
                total = total + share * off
                weight = weight + share
        shifts[ion] += total / weight
    for sample in range(len(profile)):
        total = 0.0
        weight = 1e-30
        for ion in range(len(logs)):
            off = logs[ion, sample] - shifts[ion] - profile[sample]
            if not math.isnan(off):
                share = trust[ion] * _weight(off, noise[ion, sample])
                total = total + share * off
                weight = weight + share
        profile[sample] += total / weight


@inline
def _weight(off: float, noise: float) -> float:
    return 1 / (noise**2 + (off / _OUTLYING) ** 2)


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
                at = at - gap
            values[at] = value
    return (values[(count - 1) // 2] + values[count // 2]) / 2 if count else math.nan

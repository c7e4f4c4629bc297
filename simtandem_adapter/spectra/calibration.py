"""A run's mass error as a function of time and m/z."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.compiled import bisect, kernel
from simtandem_adapter.runtime.regression import robust_ridge, spread_of

_NEIGHBOURS = (50, 14, 5)
"""To either side, for a running median. Unlike a spline, that follows the jumps of a lock mass."""
_WORTHWHILE = 0.97
_MZ_RIDGE = np.array([1e-3, 2.0, 4.0])


class Drift(NamedTuple):
    """Observed minus true."""

    times: Floats
    errors: Floats
    by_mz: Floats
    """The coefficients of a parabola."""

    @classmethod
    def constant(cls, error: float) -> "Drift":
        return cls(np.zeros(1), np.array([error]), np.zeros(3))

    def at(self, times: Floats, mz: Floats | None = None) -> Floats:
        over_time = np.interp(np.nan_to_num(times), self.times, self.errors)
        return over_time if mz is None else over_time + _powers(mz) @ self.by_mz

    def plus(self, error: float) -> "Drift":
        return self._replace(errors=self.errors + error)

    @property
    def is_zero(self) -> bool:
        return not (self.errors.any() or self.by_mz.any())


class Calibration(NamedTuple):
    """In ppm, over seconds."""

    precursors: Drift
    fragments: Drift

    @classmethod
    def constant(cls, precursor_ppm: float, fragment_ppm: float) -> "Calibration":
        return cls(Drift.constant(precursor_ppm), Drift.constant(fragment_ppm))


def fit_drift(times: Floats, errors: Floats, mz: Floats | None = None) -> tuple[Drift, Floats]:
    """The drift, and what is left of each error when only the others are used to predict it."""
    order = np.lexsort((errors, np.nan_to_num(times)))
    times = np.nan_to_num(times)[order]
    errors = errors[order].astype(float)
    by_mz: Floats = np.zeros(3)
    has_times = times[0] < times[-1]
    curve, residuals = _running_median(errors, has_times)
    if mz is not None:
        powers = _powers(mz[order])
        by_mz = robust_ridge(powers, residuals, _MZ_RIDGE)
        curve, residuals = _running_median(errors - powers @ by_mz, has_times)
    return Drift(times, curve, by_mz), residuals[np.argsort(order)]


def _running_median(errors: Floats, has_times: bool) -> tuple[Floats, Floats]:
    """The curve and its residuals, over as many neighbours as predict an error best, or all."""
    curve = np.full(len(errors), np.median(errors))
    residuals = errors - curve
    outlying = 8 * spread_of(residuals)

    def loss_of(residuals: Floats) -> float:
        return np.minimum(np.abs(residuals), outlying).mean()

    for side in _NEIGHBOURS:
        if has_times and len(errors) >= 4 * side:
            medians, medians_of_others = _sliding_medians(np.pad(errors, side, "reflect"), side)
            if loss_of(errors - medians_of_others) < _WORTHWHILE * loss_of(residuals):
                curve = medians
                residuals = errors - medians_of_others
    return curve, residuals


@kernel
def _sliding_medians(padded: Floats, side: int) -> Floats:
    """Two rows: each window's median, and that without its middle value."""
    size = 2 * side + 1
    medians = np.empty((2, len(padded) - 2 * side))
    window = np.empty(size)
    for end, value in enumerate(padded):
        # The sorted window's free slot moves to where the new value belongs.
        slot = end if end < size else bisect(window, padded[end - size])
        while slot and window[slot - 1] > value:
            window[slot] = window[slot - 1]
            slot -= 1
        while slot < min(end, size - 1) and window[slot + 1] < value:
            window[slot] = window[slot + 1]
            slot += 1
        window[slot] = value
        if end >= size - 1:
            central = padded[end - side]
            below, middle, above = window[side - 1 : side + 2]
            low = middle if central < middle else below
            high = middle if central > middle else above
            medians[0, end + 1 - size] = middle
            medians[1, end + 1 - size] = (low + high) / 2
    return medians


def _powers(mz: Floats) -> Floats:
    """Held level beyond the m/z where precursors are common."""
    return np.vander(np.clip((np.nan_to_num(mz) - 700.0) / 500, -0.7, 1.2), 3, increasing=True)

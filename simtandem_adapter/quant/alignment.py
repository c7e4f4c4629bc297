"""Retention times on one scale, from the peptides that runs share."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, nan_median
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.calibration import Drift, fit_drift

FEWEST_SHARED = 8
_OUTLYING = 8.0


class Warp(NamedTuple):
    """A line, for another length of the gradient, and a running median for what that leaves."""

    slope: float
    rest: Drift

    def at(self, seconds: Floats) -> Floats:
        return self.slope * seconds + self.rest.at(seconds)


class Aligned(NamedTuple):
    warp: Warp
    """From the common scale to the run's own."""
    spread: float
    """How far its peaks lie from where the other runs put them, in seconds."""


def align(apexes: Floats) -> tuple[Floats, list[Aligned | None]]:
    """`apexes` are by run and peptide, with NaN for one not seen. Returns each peptide's time on
    the common scale, and None for a run that shares too little."""
    common = _chained(apexes)
    for _ in range(2):
        times = nan_median(common, axis=0)
        is_shared = np.isfinite(common).sum(axis=0) > 1
        shared = np.where(is_shared, times, np.nan)
        for run, own in enumerate(apexes):
            if np.isfinite(common[run]).any() and (warp := _fit(own, shared)):
                common[run] = warp.at(own)
    times = nan_median(common, axis=0)
    off = np.abs(common - times)
    sound = np.where(off <= _OUTLYING * _spread(off[:, is_shared]), common, np.nan)
    total = np.nansum(sound, axis=0, dtype=float)
    count = np.isfinite(sound).sum(axis=0)
    aligned: list[Aligned | None] = []
    for own, part in zip(apexes, sound, strict=True):
        with np.errstate(all="ignore"):  # The run itself must not help to predict its peaks.
            others = (total - np.nan_to_num(part)) / (count - np.isfinite(part))
        warp = _fit(others, own)
        aligned.append(warp and Aligned(warp, _spread(own - warp.at(others))))
    return times, aligned


def _chained(apexes: Floats) -> Floats:
    """Each run is fitted to all before it, so it may share nothing with the first."""
    common = np.full_like(apexes, np.nan)
    is_seen = np.isfinite(apexes)
    order = np.argsort(-(is_seen @ (is_seen.sum(axis=0) - 1.0)), kind="stable").tolist()
    known = apexes[order[0]].copy()
    for _ in range(2):
        for run in order:
            if warp := _fit(apexes[run], known):
                common[run] = warp.at(apexes[run])
                known = np.where(np.isnan(known), common[run], known)
        order = [run for run in order if np.isnan(common[run]).all()]
    return common


def _fit(source: Floats, target: Floats) -> Warp | None:
    if (is_shared := np.isfinite(source + target)).sum() < FEWEST_SHARED:
        return None
    order = np.argsort(source[is_shared])
    x = source[is_shared][order].astype(float)
    y = target[is_shared][order].astype(float)
    half = len(x) // 2  # Theil's median of slopes, over pairs that lie far apart.
    rise = y[-half:] - y[:half]
    run = x[-half:] - x[:half]
    slope = float(np.median(rise[run > 0] / run[run > 0])) if run.any() else 1.0
    return Warp(slope, fit_drift(x, y - slope * x)[0]) if slope > 0 else None


def _spread(residuals: Floats) -> float:
    known = residuals[np.isfinite(residuals)]
    return spread_of(known) if len(known) else np.inf

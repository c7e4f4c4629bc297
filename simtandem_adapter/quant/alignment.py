"""Retention times on one scale, from the peptides that runs share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, evenly_spaced, nan_median
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.calibration import Drift, fit_drift

FEWEST_SHARED = 8
_OUTLYING = 8.0
_RUNS_FOR_SPREAD = 100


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
    """The apexes on the common scale, and each run's alignment to that.

    `apexes` are by run and peptide, NaN for one not seen. A run that shares too little gets None.
    """
    on_scale = _chained(apexes)
    for _ in range(2):
        _refit_to_medians(apexes, on_scale)
    times = nan_median(on_scale, axis=0)
    sampled = on_scale[evenly_spaced(len(on_scale), _RUNS_FOR_SPREAD)]
    reach = _OUTLYING * _spread((sampled - times)[:, _are_shared(on_scale)])
    without_outliers = on_scale.copy()
    for of_run in without_outliers:
        of_run[~(np.abs(of_run - times) <= reach)] = np.nan
    return on_scale, list(_each_run_against_the_others(apexes, without_outliers))


def _are_shared(times: Floats) -> Bools:
    return np.isfinite(times).sum(axis=0) > 1


def _refit_to_medians(apexes: Floats, on_scale: Floats) -> None:
    medians = np.where(_are_shared(on_scale), nan_median(on_scale, axis=0), np.nan)
    for run, run_apexes in enumerate(apexes):
        warp = _fit(run_apexes, medians)
        if warp and np.isfinite(on_scale[run]).any():
            on_scale[run] = warp.at(run_apexes)


def _each_run_against_the_others(apexes: Floats, on_scale: Floats) -> Iterator[Aligned | None]:
    """A run must not help to predict its own peaks, or its spread would come out too small."""
    total = np.nansum(on_scale, axis=0, dtype=float)
    count = np.isfinite(on_scale).sum(axis=0)
    for run_apexes, run_on_scale in zip(apexes, on_scale, strict=True):
        with np.errstate(all="ignore"):
            mean_of_others = (total - np.nan_to_num(run_on_scale)) / (
                count - np.isfinite(run_on_scale)
            )
        warp = _fit(mean_of_others, run_apexes)
        yield Aligned(warp, _spread(run_apexes - warp.at(mean_of_others))) if warp else None


def _chained(apexes: Floats) -> Floats:
    """Each run is fitted to all before it, so it may share nothing with the first."""
    on_scale = np.full_like(apexes, np.nan)
    is_seen = np.isfinite(apexes)
    other_runs = is_seen.sum(axis=0) - 1
    shared_with_others = np.array([other_runs[of_run].sum() for of_run in is_seen])
    order = np.argsort(-shared_with_others, kind="stable").tolist()
    known = apexes[order[0]].copy()
    for _ in range(2):
        for run in order:
            if warp := _fit(apexes[run], known):
                on_scale[run] = warp.at(apexes[run])
                known = np.where(np.isnan(known), on_scale[run], known)
        order = [run for run in order if np.isnan(on_scale[run]).all()]
    return on_scale


def _fit(source: Floats, target: Floats) -> Warp | None:
    is_shared = np.isfinite(source + target)
    if is_shared.sum() < FEWEST_SHARED:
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

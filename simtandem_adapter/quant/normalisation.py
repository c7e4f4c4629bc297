"""Scaling samples so that what is unchanged is equal, even if a large minority has changed."""

import numpy as np

from simtandem_adapter.runtime.arrays import Floats

_FEWEST_SHARED = 10
_SPARSE = 0.1
_STEPS = 30


def log_offsets(logs: Floats) -> Floats:
    """What to take off each column. They average 0.

    A column that shares too little with the others, such as a blank, stays as it is.
    """
    is_known = np.isfinite(logs)
    offsets = np.full(logs.shape[1], np.nan)
    shared = (is_known.sum(axis=1) > 1) @ is_known.astype(np.float32)
    fewest = max(_FEWEST_SHARED, _SPARSE * np.median(shared))
    order = np.argsort(-shared, kind="stable")
    # One column is the reference, and the others fill its gaps. Against an average of all, a
    # change would show at half its size, and be harder to tell from none.
    reference = logs[:, order[0]].copy()
    for column in order[shared[order] >= fewest].tolist():
        ratios = logs[:, column] - reference
        ratios = ratios[np.isfinite(ratios)]
        if len(ratios) >= _FEWEST_SHARED:
            offsets[column] = commonest(ratios)
            reference = np.where(np.isnan(reference), logs[:, column] - offsets[column], reference)
    if np.isfinite(offsets).any():
        offsets -= np.nanmean(offsets)
    return np.nan_to_num(offsets)


def commonest(values: Floats) -> float:
    """The mode: from the middle of the densest half, by mean shift. A median would be drawn
    toward the changed side."""
    ordered = np.sort(values)
    half = len(values) // 2
    spans = ordered[half:] - ordered[: len(values) - half]
    first = int(spans.argmin())
    centre = float(ordered[first + half // 2])
    width = 0.5 * float(spans[first]) + 1e-6
    for _ in range(_STEPS):
        weights = np.exp(-0.5 * ((ordered - centre) / width) ** 2)
        centre = float(np.average(ordered, weights=weights))
    return centre

"""Scaling samples so that what is unchanged is equal, even if a large minority has changed."""

import numpy as np

from simtandem_adapter.quant.joining import comparable_assays, joined_assays
from simtandem_adapter.quant.measurements import Measurements
from simtandem_adapter.runtime.arrays import Floats, nan_median

_FEWEST_SHARED = 10
_SPARSE = 0.1
_STEPS = 30


def assay_factors(measurements: Measurements) -> Floats:
    """By assay: the factor that makes most ions equal to those of the comparable assays."""
    factors = np.ones(len(measurements.assays))
    for assays in comparable_assays(measurements):
        if measurements.is_isobaric:  # A channel was loaded once, for all its fractions.
            sample_of_assay = [measurements.layout.assays[number].sample for number in assays]
            samples, column_of_assay = np.unique(sample_of_assay, return_inverse=True)
            intensities = joined_assays(measurements, np.ones(len(factors)), assays)[:, samples]
            factors[assays] = equalising_factors(intensities)[column_of_assay]
        else:
            intensities = np.full((len(measurements.ions.mz), len(assays)), np.nan, np.float32)
            for column, number in enumerate(assays):
                measured = measurements.assays[number]
                intensities[measured.ion, column] = measured.intensity
            factors[assays] = equalising_factors(intensities)
    return factors


def equalising_factors(intensities: Floats) -> Floats:
    """By column: the factor that makes most rows equal."""
    return np.exp2(-log_offsets(np.log2(intensities)))


def factors_by_standards(standards: Floats) -> Floats:
    """By sample: the factor that makes these proteins equal, or NaN if it has none of them.

    This is Tukey's median polish, so one standard that did change, or is missing, does no harm.
    """
    logs = np.log2(standards)
    offsets: Floats = np.zeros(logs.shape[1])
    for _ in range(_STEPS):
        levels = nan_median(logs - offsets, axis=1)
        offsets = nan_median(logs - levels[:, None], axis=0)
    if np.isfinite(offsets).any():
        offsets -= np.nanmean(offsets)
    return np.exp2(-offsets)


def log_offsets(logs: Floats) -> Floats:
    """What to take off each column. They average 0.

    A column that shares too little with the others, such as a blank, stays as it is.
    """
    is_known = np.isfinite(logs)
    offsets = np.full(logs.shape[1], np.nan)
    shared = is_known[is_known.sum(axis=1) > 1].sum(axis=0)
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

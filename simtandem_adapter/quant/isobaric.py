"""Quantities from the reporter ions of TMT and iTRAQ."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.channels import Channels, RunReporters
from simtandem_adapter.quant.impurities import Impurities, without_impurities
from simtandem_adapter.quant.ions import IonTable
from simtandem_adapter.quant.kits import Tag
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import Measured, Measurements, RunQuality
from simtandem_adapter.quant.reporters import Reporters
from simtandem_adapter.runtime.arrays import Bools, Floats

_PURITY_POWER = 3
"""A spectrum that is half another peptide's counts an eighth."""
_LEAST_WEIGHT = 0.01


_LEAST_LEFT = 0.05
"""Purity is measured in MS1, and only roughly says what is in the reporters."""
"""Purity is measured in MS1, and only roughly says what is in the reporters."""


class Corrections(NamedTuple):
    impurities: Impurities
    subtracts_interference: bool


def reporter_measurements(
    runs: list[RunReporters],
    table: IonTable,
    tag: Tag,
    channels: Channels,
    is_used: Bools,
    corrections: Corrections,
    layout: Layout,
) -> Measurements:
    """Sum the PSMs of each ion, weighted by their purity. An ion counts as its purest PSM does."""
    ions = table.unlabelled
    heights = [_corrected_heights(run.reporters, channels, corrections) for run in runs]
    ion_weights = _ion_weights(runs, len(ions.mz))
    assays = []
    for assay in layout.assays:
        if is_used[assay.run, assay.channel]:
            psm_heights = heights[assay.run][:, assay.channel]
            assays.append(_summed_by_ion(runs[assay.run], psm_heights, ion_weights))
        else:
            assays.append(Measured.nothing())
    levels = " and ".join(sorted({f"MS{run.reporters.level}" for run in runs}))
    return Measurements(
        method=f"{tag.title.replace('6plex', '')} reporter ions in {levels}",
        layout=layout,
        ions=ions,
        assays=assays,
        quality=[_quality(run, of_run, layout) for run, of_run in zip(runs, heights, strict=True)],
        is_identified=np.ones((table.peptidoforms, len(layout.samples)), np.bool_),
        peak_owner=np.arange(table.peptidoforms),
        is_isobaric=True,
        ion_weights=ion_weights,
    )


def _corrected_heights(
    reporters: Reporters, channels: Channels, corrections: Corrections
) -> Floats:
    heights = channels.heights(reporters)
    if corrections.impurities:
        heights = without_impurities(heights, corrections.impurities, channels.names, channels.mz)
    if corrections.subtracts_interference and reporters.level == 2:
        heights = without_interference(heights, reporters.purity)
    return heights


def without_interference(heights: Floats, purity: Floats) -> Floats:
    """Take off the co-isolated share, as Savitski et al. (2013) do.

    `heights` are by PSM and channel. What is co-isolated is taken to be spread over the channels
    as a usual peptide of the run is.
    """
    totals = heights.sum(axis=1, keepdims=True)
    has_reporters = totals[:, 0] > 0
    if not has_reporters.any():
        return heights
    background = np.median(heights[has_reporters] / totals[has_reporters], axis=0)
    background /= max(background.sum(), 1e-9)
    interference = (1 - np.nan_to_num(purity, nan=1))[:, None] * totals * background
    return np.maximum(heights - interference, _LEAST_LEFT * heights)


def _psm_weights(run: RunReporters) -> Floats:
    purity = np.nan_to_num(run.reporters.purity, nan=1)
    return np.maximum(purity**_PURITY_POWER, _LEAST_WEIGHT)


def _ion_weights(runs: list[RunReporters], ions: int) -> Floats:
    weights = np.zeros(ions)
    for run in runs:
        has_ion = run.ion >= 0
        np.maximum.at(weights, run.ion[has_ion], _psm_weights(run)[has_ion])
    return weights


def _summed_by_ion(run: RunReporters, heights: Floats, ion_weights: Floats) -> Measured:
    has_ion = run.ion >= 0
    ion = run.ion[has_ion]
    weighted = heights[has_ion] * (_psm_weights(run)[has_ion] / ion_weights[ion])
    sums = np.bincount(ion, weighted).astype(float)
    with_signal = np.flatnonzero(sums)
    return Measured.of(with_signal, sums[with_signal])


def _quality(run: RunReporters, heights: Floats, layout: Layout) -> RunQuality:
    listed = np.where(heights > 0, heights, np.nan)[run.is_accepted]
    columns = {"purity": run.reporters.purity[run.is_accepted].round(3)}
    for channel in sorted({assay.channel for assay in layout.assays}):
        columns[f"reporter:{layout.channels[channel]}"] = listed[:, channel]
    if len(run.ion) and not heights.any():
        return RunQuality(problem="its spectra have no reporter ions", reporters=columns)
    return RunQuality(reporters=columns)

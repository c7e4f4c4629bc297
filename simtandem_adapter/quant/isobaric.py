"""Quantities from the reporter ions of TMT and iTRAQ."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.impurities import Impurities, without_impurities
from simtandem_adapter.quant.ions import Ions
from simtandem_adapter.quant.kits import Kit, Tag
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import Measured, Measurements, RunQuality
from simtandem_adapter.quant.reporters import Reporters, channels_in_use
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.observer import Observer, some_of

_PURITY_POWER = 3
"""A spectrum that is half another peptide's counts an eighth."""
_LEAST_WEIGHT = 0.01


@dataclass(frozen=True)
class RunReporters:
    """The reporter ions of one run's PSMs."""

    reporters: Reporters
    ion: Ints
    """By PSM. -1 if it gives no quantity."""
    is_accepted: Bools


class Channels(NamedTuple):
    names: list[str]
    mz: Floats
    is_nominal: bool
    """Whether N and C are not told apart."""

    def heights(self, reporters: Reporters) -> Floats:
        """By PSM and channel."""
        return reporters.nominal if self.is_nominal else reporters.fine[:, : len(self.names)]


def choose_channels(
    runs: list[RunReporters], named: set[str], tag: Tag, kit: Kit | None
) -> Channels:
    """Those of the kit. Without one, the design's `named` channels and the spectra tell."""
    design_has_twins = len({name[:3] for name in named}) < len(named)
    if kit:
        names = kit.channels
    elif design_has_twins or any(run.reporters.is_split for run in runs):
        names = tag.channels
    else:
        names = tag.nominal_channels
    if names == tag.nominal_channels:
        return Channels(list(names), tag.nominal_mz, is_nominal=True)
    return Channels(list(names), tag.mz[: len(names)], is_nominal=False)


def used_channels(runs: list[RunReporters], channels: Channels) -> Bools:
    """By run and channel: whether it holds a sample."""
    return np.array([channels_in_use(channels.heights(run.reporters), channels.mz) for run in runs])


def reporter_measurements(
    runs: list[RunReporters],
    ions: Ions,
    tag: Tag,
    channels: Channels,
    is_used: Bools,
    impurities: Impurities,
    layout: Layout,
) -> Measurements:
    """Sum the PSMs of each ion, weighted by their purity. An ion counts as its purest PSM does."""
    heights = [channels.heights(run.reporters) for run in runs]
    if impurities:
        heights = [
            without_impurities(of_run, impurities, channels.names, channels.mz)
            for of_run in heights
        ]
    ion_weights = _ion_weights(runs, len(ions.mz))
    assays = []
    for assay in layout.assays:
        if is_used[assay.run, assay.channel]:
            psm_heights = heights[assay.run][:, assay.channel]
            assays.append(_summed_by_ion(runs[assay.run], psm_heights, ion_weights))
        else:
            assays.append(Measured.nothing())
    quality = [
        _quality(run, heights[number], is_used[number], layout) for number, run in enumerate(runs)
    ]
    levels = " and ".join(sorted({f"MS{run.reporters.level}" for run in runs}))
    method = f"{tag.title.replace('6plex', '')} reporter ions in {levels}"
    return Measurements(
        method, layout, ions, assays, quality, is_isobaric=True, ion_weights=ion_weights
    )


def warn_of_empty_channels(
    layout: Layout, is_used: Bools, run_names: list[str], observer: Observer
) -> None:
    """Of channels that the design has and the spectra lack, and the other way round."""
    runs_by_empty_channel = defaultdict(list)
    for run, channel, _ in layout.assays:
        if is_used[run].any() and not is_used[run, channel]:
            runs_by_empty_channel[layout.channels[channel]].append(run_names[run])
    for channel_name, names in runs_by_empty_channel.items():
        observer.warn(
            f"The channel {channel_name} is empty in {some_of(names)}: it holds no more than its "
            "neighbours' isotopes, so it gets no values there. Check the labelling, -design and "
            "-quantify."
        )
    is_unlisted = is_used.copy()
    for run, channel, _ in layout.assays:
        is_unlisted[run, channel] = False
    if is_unlisted.any():
        unlisted = ", ".join(compress(layout.channels, np.any(is_unlisted, axis=0)))
        observer.warn(f"The channels {unlisted} hold signal, but -design has no row for them.")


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


def _quality(run: RunReporters, heights: Floats, is_used: Bools, layout: Layout) -> RunQuality:
    listed = np.where(heights > 0, heights, np.nan)[run.is_accepted]
    columns = {"purity": run.reporters.purity[run.is_accepted].round(3)}
    for channel in sorted({assay.channel for assay in layout.assays}):
        columns[f"reporter:{layout.channels[channel]}"] = listed[:, channel]
    if len(run.ion) and not is_used.any():
        return RunQuality(problem="its spectra have no reporter ions", reporters=columns)
    return RunQuality(reporters=columns)

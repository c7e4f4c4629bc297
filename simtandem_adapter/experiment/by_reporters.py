"""Quantities from the reporter ions of TMT and iTRAQ."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from simtandem_adapter.chemistry.masses import PROTON
from simtandem_adapter.engine.inputs import scans_of
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.experiment.layout import Layout, lay_out
from simtandem_adapter.experiment.measurements import (
    Measured,
    Measurements,
    Quality,
    distinct_ions,
)
from simtandem_adapter.experiment.pool import Pool
from simtandem_adapter.experiment.searches import lanes_for
from simtandem_adapter.quantification.kits import KITS, Tag
from simtandem_adapter.quantification.reporters import (
    Precursors,
    ReporterCollector,
    Reporters,
    channels_in_use,
)
from simtandem_adapter.readers.designs.design import Entry
from simtandem_adapter.readers.impurities import Leak
from simtandem_adapter.readers.spectra.centroiding import centroided
from simtandem_adapter.runtime.arrays import Bools, Floats, Records
from simtandem_adapter.runtime.observer import Observer, ignore_progress, some_of
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.spectrum import Scan
from simtandem_adapter.spectra.surveys import with_surveys

_COLUMNS = (
    "native_id",
    "rt",
    "charge",
    "mass",
    "mass_shift",
    "measured_error_ppm",
    "chimeric_rank",
)
_PURITY_POWER, _LEAST_WEIGHT = 3, 0.01
"""A spectrum that is half another peptide's counts an eighth."""


def measure_reporters(
    pool: Pool,
    rows: list[tuple[int, Entry]],
    tag: Tag,
    kit: str,
    impurities: dict[str, list[Leak]],
    engine: Engine,
) -> Measurements:
    """`kit` is empty if the spectra are to tell."""
    runs, observer = range(len(pool.runs)), engine.observer
    is_read = pool.inference.is_accepted | (pool.peptidoform >= 0)
    with (
        observer.step("Reading the reporter ions"),
        ThreadPoolExecutor(lanes_for(pool.runs, engine)) as lanes,
    ):
        psms, found = zip(*lanes.map(partial(_read, pool, is_read, tag, engine), runs), strict=True)
    named = {entry.channel for _, entry in rows}
    has_twins = len({name[:3] for name in named}) < len(named) or any(
        each.is_split for each in found
    )
    channels = KITS[kit][1] if kit else tag.channels if has_twins else tag.nominal_channels
    is_fine = channels != tag.nominal_channels
    mz = tag.mz[: len(channels)] if is_fine else tag.nominal_mz
    heights = [each.fine[:, : len(channels)] if is_fine else each.nominal for each in found]
    is_used = [channels_in_use(each, mz) for each in heights]
    expected = range(len(channels)) if kit else np.flatnonzero(np.any(is_used, axis=0)).tolist()
    layout = lay_out(rows, pool.runs, channels, expected or range(len(channels)))
    if impurities:
        unmixing = np.linalg.inv(_mixing(impurities, channels, mz))
        heights = [np.where(each > 0, np.maximum(each @ unmixing, 0), 0) for each in heights]
    _warn_of_empty_channels(layout, is_used, pool, observer)

    form, every = pool.peptidoform[is_read], np.concatenate(psms)
    counts = (form >= 0) & (every["mass_shift"] == 0)
    ions, ion = distinct_ions(
        form[counts], every["charge"][counts], np.zeros(counts.sum()), pool.peptidoforms["mass"]
    )
    purity = np.concatenate([each.purity for each in found])
    weight = np.maximum(np.nan_to_num(purity[counts], nan=1) ** _PURITY_POWER, _LEAST_WEIGHT)
    trust = np.zeros(len(ions.mz))
    np.maximum.at(trust, ion, weight)
    bounds = np.cumsum([0, *map(len, psms)])
    firsts = np.append(0, np.cumsum(counts))[bounds]
    assays = []
    for run, channel, _ in layout.assays:
        own, values = (
            slice(*firsts[run : run + 2]),
            heights[run][counts[bounds[run] : bounds[run + 1]], channel],
        )
        sums = np.bincount(ion[own], weight[own] / trust[ion[own]] * values) * is_used[run][channel]
        seen = np.flatnonzero(sums)
        assays.append(Measured(seen, sums[seen], np.zeros(len(seen), np.bool_)))
    quality = []
    for run in runs:
        listed = pool.inference.is_accepted[pool.hits_of(run)][is_read[pool.hits_of(run)]]
        shown = sorted({assay.channel for assay in layout.assays})
        columns = {
            f"reporter:{channels[c]}": np.where(heights[run][:, c] > 0, heights[run][:, c], np.nan)
            for c in shown
        }
        columns = {"purity": found[run].purity.round(3)} | columns
        problem = "its spectra have no reporter ions" * bool(
            len(psms[run]) and not is_used[run].any()
        )
        quality.append(
            Quality(problem, reporters={name: each[listed] for name, each in columns.items()})
        )
    levels = " and ".join(sorted({f"MS{each.level}" for each in found}))
    method = f"{tag.title.replace('6plex', '')} reporter ions in {levels}"
    return Measurements(method, layout, ions, assays, quality, True, trust)


def _read(
    pool: Pool, is_read: Bools, tag: Tag, engine: Engine, run: int
) -> tuple[Records, Reporters]:
    """A spectrum's reporter ions go to its first peptide, and to a co-isolated one only if that
    makes up most of the isolation window."""
    psms = pool.read(run, is_read, _COLUMNS)
    mz = (psms["mass"] / psms["charge"] + PROTON) * (
        1 + 1e-6 * np.nan_to_num(psms["measured_error_ppm"])
    )
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(psms["native_id"].tolist()):
        rows.setdefault(name, []).append(row)
    collector = ReporterCollector(tag, Precursors(rows, mz, psms["charge"], psms["rt"]))
    path = pool.runs[run].path
    levels = (2,) if path.is_dir() else (1, 2, 3)
    for item in with_surveys(
        scans_of(path, levels, engine.settings.reader, Observer(), ignore_progress)
    ):
        for each in item if isinstance(item, Batch) else [item]:
            if collector.wants(each):
                spectrum = each.spectrum if isinstance(each, Scan) else each
                collector.add(each, centroided(spectrum) or spectrum)
    found = collector.reporters()
    is_minor = (psms["chimeric_rank"] > 1) & ~(found.purity > 0.5)
    found.fine[is_minor] = found.nominal[is_minor] = 0
    return psms[["charge", "mass_shift"]].astype([("charge", int), ("mass_shift", float)]), found


def _mixing(impurities: dict[str, list[Leak]], channels: Sequence[str], mz: Floats) -> Floats:
    """By reagent and channel: the share of its signal that lands there."""

    def number(name: str) -> int | None:
        return next(
            (channels.index(n) for n in (name, f"{name}N", name[:3]) if n in channels), None
        )

    listed = {
        reagent: leaks
        for name, leaks in impurities.items()
        if (reagent := number(name)) is not None
    }
    if not listed:
        raise IncompatibleInput(
            f"The table of impurities has none of the channels {', '.join(channels)}."
        )
    mixing, reach = np.eye(len(channels)), 0.02 if np.diff(mz).min() > 0.5 else 0.003
    for reagent, leaks in listed.items():
        mixing[reagent] = 0
        for leak in leaks:
            gaps = np.abs(mz - mz[reagent] - leak.shift)
            target = (
                number(leak.channel)
                if leak.channel
                else gaps.argmin()
                if gaps.min() < reach
                else None
            )
            if target is not None:
                mixing[reagent, target] += leak.share
    return mixing


def _warn_of_empty_channels(
    layout: Layout, is_used: list[Bools], pool: Pool, observer: Observer
) -> None:
    empty: dict[str, list[str]] = {}
    for run, channel, _ in layout.assays:
        if is_used[run].any() and not is_used[run][channel]:
            empty.setdefault(layout.channels[channel], []).append(pool.runs[run].name)
    for channel_name, names in empty.items():
        observer.warn(
            f"The channel {channel_name} is empty in {some_of(names)}: it holds no more than its "
            "neighbours' isotopes, so it gets no values there. Check the labelling, -design and "
            "-quantify."
        )
    expected = {(run, channel) for run, channel, _ in layout.assays}
    if others := {
        int(c)
        for run, each in enumerate(is_used)
        for c in np.flatnonzero(each).tolist()
        if (run, c) not in expected
    }:
        unlisted = ", ".join(layout.channels[channel] for channel in sorted(others))
        observer.warn(f"The channels {unlisted} hold signal, but -design has no row for them.")

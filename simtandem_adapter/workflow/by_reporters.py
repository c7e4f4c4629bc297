"""Quantities from the reporter ions of TMT and iTRAQ."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.formats.designs.design import Entry
from simtandem_adapter.formats.impurities import Leak
from simtandem_adapter.formats.spectra.centroiding import centroided
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.quant.identified import Ions
from simtandem_adapter.quant.kits import KITS, Tag
from simtandem_adapter.quant.reporters import (
    Precursors,
    ReporterCollector,
    Reporters,
    channels_in_use,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Records
from simtandem_adapter.runtime.observer import Observer, ignore_progress, some_of
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.spectrum import Scan
from simtandem_adapter.spectra.surveys import with_surveys
from simtandem_adapter.workflow.inputs import scans_of
from simtandem_adapter.workflow.layout import Layout, lay_out
from simtandem_adapter.workflow.measurements import (
    Measured,
    Measurements,
    Quality,
    distinct_ions,
)
from simtandem_adapter.workflow.pool import Pool
from simtandem_adapter.workflow.searches import lanes_for

_COLUMNS = (
    "native_id",
    "rt",
    "charge",
    "mass",
    "mass_shift",
    "measured_error_ppm",
    "chimeric_rank",
)
_KEPT = np.dtype(
    [
        ("run", "i4"),
        ("peptidoform", "i8"),
        ("is_accepted", "?"),
        ("charge", "i8"),
        ("mass_shift", "f8"),
        ("purity", "f8"),
    ]
)
"""Of each PSM, until all runs are read."""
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
    with (
        observer.step("Reading the reporter ions"),
        ThreadPoolExecutor(lanes_for(pool.runs, engine)) as lanes,
    ):
        psms, found = zip(*lanes.map(partial(_read, pool, tag, engine), runs), strict=True)
    channels, mz, heights = _in_channels(found, {entry.channel for _, entry in rows}, tag, kit)
    is_used = [channels_in_use(each, mz) for each in heights]
    expected = [] if kit else np.flatnonzero(np.any(is_used, axis=0)).tolist()
    layout = lay_out(rows, pool.runs, channels, expected or range(len(channels)))
    _warn_of_empty_channels(layout, is_used, pool, observer)
    if impurities:
        unmixing = np.linalg.inv(_mixing(impurities, channels, mz))
        heights = [np.where(each > 0, np.maximum(each @ unmixing, 0), 0) for each in heights]

    usable = [own * used for own, used in zip(heights, is_used, strict=True)]
    ions, assays, trust = _summed_by_ion(np.concatenate(psms), usable, layout, pool)
    quality = [_quality(psms[run], heights[run], is_used[run], layout) for run in runs]
    levels = " and ".join(sorted({f"MS{each.level}" for each in found}))
    method = f"{tag.title.replace('6plex', '')} reporter ions in {levels}"
    return Measurements(method, layout, ions, assays, quality, True, trust)


def _in_channels(
    found: Sequence[Reporters], named: set[str], tag: Tag, kit: str
) -> tuple[Sequence[str], Floats, list[Floats]]:
    """The channels, their m/z, and each run's heights in them."""
    names_twins = len({name[:3] for name in named}) < len(named)
    has_twins = names_twins or any(each.is_split for each in found)
    channels = KITS[kit][1] if kit else tag.channels if has_twins else tag.nominal_channels
    if channels == tag.nominal_channels:
        return channels, tag.nominal_mz, [each.nominal for each in found]
    return channels, tag.mz[: len(channels)], [each.fine[:, : len(channels)] for each in found]


def _summed_by_ion(
    psms: Records, heights: list[Floats], layout: Layout, pool: Pool
) -> tuple[Ions, list[Measured], Floats]:
    """An ion's PSMs are weighted by their purity, and the ion is trusted as its purest one."""
    counts = (psms["peptidoform"] >= 0) & (psms["mass_shift"] == 0)
    own = psms[counts]
    masses = pool.peptidoforms["mass"]
    ions, ion = distinct_ions(own["peptidoform"], own["charge"], np.zeros(len(own)), masses)
    weight = np.maximum(np.nan_to_num(own["purity"], nan=1) ** _PURITY_POWER, _LEAST_WEIGHT)
    trust = np.zeros(len(ions.mz))
    np.maximum.at(trust, ion, weight)
    weighted = np.concatenate(heights)[counts] * (weight / trust[ion])[:, None]
    bounds, assays = np.searchsorted(own["run"], np.arange(len(heights) + 1)), []
    for run, channel, _ in layout.assays:
        rows = slice(*bounds[run : run + 2])
        sums = np.bincount(ion[rows], weighted[rows, channel]).astype(float)
        seen = np.flatnonzero(sums)
        assays.append(Measured(seen, sums[seen], np.zeros(len(seen), np.bool_)))
    return ions, assays, trust


def _quality(psms: Records, heights: Floats, is_used: Bools, layout: Layout) -> Quality:
    listed = np.where(heights > 0, heights, np.nan)[psms["is_accepted"]]
    columns = {"purity": psms["purity"][psms["is_accepted"]].round(3)}
    for channel in sorted({assay.channel for assay in layout.assays}):
        columns[f"reporter:{layout.channels[channel]}"] = listed[:, channel]
    is_blind = len(psms) and not is_used.any()
    return Quality("its spectra have no reporter ions" if is_blind else "", reporters=columns)


def _read(pool: Pool, tag: Tag, engine: Engine, run: int) -> tuple[Records, Reporters]:
    """A spectrum's reporter ions go to its first peptide, and to a co-isolated one only if that
    makes up most of the isolation window."""
    is_read = pool.inference.is_accepted | (pool.peptidoform >= 0)
    psms, path = pool.read(run, is_read, _COLUMNS), pool.runs[run].path
    collector = ReporterCollector(tag, _precursors(psms))
    levels = (2,) if path.is_dir() else (1, 2, 3)
    scans = scans_of(path, levels, engine.settings.reader, Observer(), ignore_progress)
    for item in with_surveys(scans):
        for each in filter(collector.wants, item if isinstance(item, Batch) else [item]):
            spectrum = each.spectrum if isinstance(each, Scan) else each
            collector.add(each, centroided(spectrum) or spectrum)
    found = collector.reporters()
    is_minor = (psms["chimeric_rank"] > 1) & ~(found.purity > 0.5)
    found.fine[is_minor] = found.nominal[is_minor] = 0
    hits = pool.offsets[run] + np.flatnonzero(is_read[pool.hits_of(run)])
    kept = np.empty(len(psms), _KEPT)
    kept["run"], kept["purity"] = run, found.purity
    kept["peptidoform"] = pool.peptidoform[hits]
    kept["is_accepted"] = pool.inference.is_accepted[hits]
    kept["charge"], kept["mass_shift"] = psms["charge"], psms["mass_shift"]
    return kept, found


def _precursors(psms: Records) -> Precursors:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(psms["native_id"].tolist()):
        rows.setdefault(name, []).append(row)
    error = 1e-6 * np.nan_to_num(psms["measured_error_ppm"])
    mz = (psms["mass"] / psms["charge"] + PROTON) * (1 + error)
    return Precursors(rows, mz, psms["charge"], psms["rt"])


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
            nearest = int(gaps.argmin()) if gaps.min() < reach else None
            if (target := number(leak.channel) if leak.channel else nearest) is not None:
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
    if others := {c for run, c in np.argwhere(is_used).tolist() if (run, c) not in expected}:
        unlisted = ", ".join(layout.channels[channel] for channel in sorted(others))
        observer.warn(f"The channels {unlisted} hold signal, but -design has no row for them.")

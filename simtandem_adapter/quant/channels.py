"""Which channels an isobaric experiment has, and which of them hold a sample."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from simtandem_adapter.quant.kits import Kit, Tag, channel_named, is_deuterated
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.reporters import Reporters, channels_in_use, channels_with_signal
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.observer import Observer, some_of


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
    resolution: Literal["nominal", "fine", "deuterated"]
    """Which of the `Reporters` they are."""
    columns: list[int]

    @classmethod
    def of(cls, tag: Tag, names: Sequence[str]) -> "Channels":
        if names == tag.nominal_channels:
            return cls(list(names), tag.nominal_mz, "nominal", list(range(len(names))))
        if any(map(is_deuterated, names)):
            columns = [tag.with_deuterium.channels.index(name) for name in names]
            return cls(list(names), tag.with_deuterium.mz[columns], "deuterated", columns)
        return cls(list(names), tag.mz[: len(names)], "fine", list(range(len(names))))

    def heights(self, reporters: Reporters) -> Floats:
        """By PSM and channel."""
        return getattr(reporters, self.resolution)[:, self.columns]


def choose_channels(
    runs: list[RunReporters], named: set[str], tag: Tag, kit: Kit | None, observer: Observer
) -> Channels:
    """Those of the kit. Without one, the design's `named` channels and the spectra tell."""
    has_deuterium = any(run.reporters.has_deuterium for run in runs)
    design_has_twins = len({name[:3] for name in named}) < len(named)
    if kit:
        names = kit.channels
    elif has_deuterium or any(map(is_deuterated, named)):
        names = tag.with_deuterium.channels
    elif design_has_twins or any(run.reporters.is_split for run in runs):
        names = tag.channels
    else:
        names = tag.nominal_channels
    channels = Channels.of(tag, names)
    if kit:
        _check_kit(runs, channels, tag, observer)
    if channels.resolution == "deuterated":
        observer.note(
            "Peptides with the deuterated reagents elute slightly earlier, which adds scatter to "
            "ratios between those channels and the others. Give both sets the same conditions."
        )
    return channels


def _check_kit(runs: list[RunReporters], channels: Channels, tag: Tag, observer: Observer) -> None:
    """Warn if the spectra hold samples in channels that the named kit lacks."""
    names = tag.nominal_channels
    if any(run.reporters.has_deuterium for run in runs):
        names = tag.with_deuterium.channels
    elif any(run.reporters.is_split for run in runs):
        names = tag.channels
    in_spectra = Channels.of(tag, names)
    used = list(compress(names, used_channels(runs, in_spectra).max(axis=0)))
    if in_spectra.resolution == "nominal":
        lacking = [name for name in used if channel_named(name, channels.names) is None]
    else:
        lacking = [name for name in used if name not in channels.names]
    if lacking:
        observer.warn(
            f"The channels {', '.join(lacking)} hold signal, but the kit of -quantify lacks them. "
            "Name the right kit, or give -quantify auto."
        )


def used_channels(runs: list[RunReporters], channels: Channels) -> Bools:
    """By run and channel: whether it holds a sample."""
    return np.array([channels_in_use(channels.heights(run.reporters), channels.mz) for run in runs])


def report_channels(
    runs: list[RunReporters],
    channels: Channels,
    holds_sample: Bools,
    layout: Layout,
    is_named: bool,
    run_names: list[str],
    observer: Observer,
) -> None:
    """Name every channel that is left out, or that has less in it than a sample should have.

    `is_named` says that the design names the channels, so that even weak ones keep their values.
    """
    is_listed = np.zeros_like(holds_sample)
    for assay in layout.assays:
        is_listed[assay.run, assay.channel] = True
    has_signal = np.array([channels_with_signal(channels.heights(run.reporters)) for run in runs])
    is_wanting = is_listed & ~holds_sample & holds_sample.any(axis=1, keepdims=True)
    is_weak = is_wanting & has_signal & is_named
    for names, where in _by_runs(is_weak, channels, run_names):
        observer.warn(
            f"{names} weak in {where}. The values are kept, but the neighbours' isotopes may make "
            "up much of them; -impurities takes those off."
        )
    for names, where in _by_runs(is_wanting & ~is_weak, channels, run_names):
        observer.warn(
            f"{names} empty in {where}, or no higher than the neighbours' isotopes. Check the "
            "labelling and -quantify. A weak channel keeps its values if -design names it."
        )
    for names, where in _by_runs(holds_sample & ~is_listed, channels, run_names):
        observer.warn(f"{names} in use in {where}, but -design has no row for that.")
    if not is_named and holds_sample.any():
        _report_left_out(channels, is_listed.max(axis=0), has_signal.max(axis=0), observer)


def _report_left_out(
    channels: Channels, is_listed: Bools, has_signal: Bools, observer: Observer
) -> None:
    """After the heaviest sample a smaller kit has ended. Before it, signal may be a sample."""
    is_suspect = ~is_listed & has_signal
    is_suspect[np.flatnonzero(is_listed)[-1] :] = False
    if is_suspect.any():
        observer.warn(
            f"{_subject(compress(channels.names, is_suspect))} left out, for being no higher than "
            "the neighbours' isotopes. If that is a weak sample, name its channel in -design."
        )
    is_empty = ~is_listed & ~is_suspect
    if is_empty.any():
        observer.note(
            f"{_subject(compress(channels.names, is_empty))} empty or very weak, and left out. "
            "A channel that -design names is kept."
        )


def _by_runs(is_meant: Bools, channels: Channels, run_names: list[str]) -> list[tuple[str, str]]:
    """The start of a sentence on some channels, and the runs for which it holds."""
    runs_by_subject = defaultdict(list)
    for name, of_run in zip(run_names, is_meant, strict=True):
        if of_run.any():
            runs_by_subject[_subject(compress(channels.names, of_run))].append(name)
    return [(subject, some_of(runs)) for subject, runs in runs_by_subject.items()]


def _subject(channel_names: Iterable[str]) -> str:
    names = list(channel_names)
    if len(names) == 1:
        return f"The channel {names[0]} is"
    return f"The channels {', '.join(names)} are"

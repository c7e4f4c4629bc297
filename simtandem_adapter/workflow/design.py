"""Fitting a design's rows to the runs and channels that an experiment really has."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.designs.design import Design, Entry
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.quant.kits import channel_named
from simtandem_adapter.quant.layout import (
    FILLER,
    ORDINARY,
    PERHAPS_REFERENCE,
    REFERENCE,
    Assay,
    Layout,
    Sample,
)
from simtandem_adapter.workflow.runs import RunFile
from simtandem_adapter.workflow.sample_names import with_sample_names

_PLACE_BY_WEIGHT = {"LIGHT": 0, "L": 0, "MEDIUM": 1, "M": 1, "HEAVY": -1, "H": -1}
_MOST_NAMED_RUNS = 5


class DesignRow(NamedTuple):
    run: int
    entry: Entry


def rows_without_design(runs: list[RunFile], are_fractions: bool = False) -> list[DesignRow]:
    """Each run is a sample, or else a fraction of the only one."""
    if are_fractions:
        entries = [
            Entry(0, run.name, "sample", fraction=str(number)) for number, run in enumerate(runs, 1)
        ]
    else:
        entries = [Entry(0, run.name) for run in runs]
    return [DesignRow(number, entry) for number, entry in enumerate(entries)]


def rows_of_design(design: Design, runs: list[RunFile]) -> list[DesignRow]:
    """Each row with its run, in the design's order. Refuses a design that does not fit the runs."""
    numbers = {run.name.lower(): number for number, run in enumerate(runs)}
    rows: dict[tuple[int, str], DesignRow] = {}
    for entry in with_sample_names(design):
        where = f"{design.path}, line {entry.line}"
        for row in _rows_of_entry(entry, numbers, where):
            earlier = rows.get((row.run, entry.channel))
            if earlier:
                raise IllegalParameter(
                    f"{where}: the run '{runs[row.run].name}' is in line {earlier.entry.line} "
                    "already. Give each run, or each of its channels, one row."
                )
            rows[row.run, entry.channel] = row
    listed = {row.run for row in rows.values()}
    missing = [str(run.path) for number, run in enumerate(runs) if number not in listed]
    if missing:
        named = ", ".join(missing[:_MOST_NAMED_RUNS])
        if len(missing) > _MOST_NAMED_RUNS:
            named += " and others"
        raise IllegalParameter(
            f"{design.path} has no row for {named}. Add one, or leave the run out of -in."
        )
    return list(rows.values())


def lay_out(
    rows: list[DesignRow],
    runs: list[RunFile],
    channels: Sequence[str] = ("",),
    in_use: Sequence[int] = (),
) -> Layout:
    """The samples and assays. A row without a channel stands for those `in_use`, or else all."""
    samples: list[Sample] = []
    first_mentions: dict[str, tuple[int, Entry]] = {}
    assays: dict[tuple[int, int], Assay] = {}
    fractions = ["1"] * len(runs)
    for run, entry in rows:
        fractions[run] = entry.fraction or "1"
        for channel in _channels_of_entry(entry, channels, in_use):
            sample = _sample(entry, runs[run].name, channels[channel])
            if sample.name not in first_mentions:
                first_mentions[sample.name] = (len(samples), entry)
                samples.append(sample)
            number, first_entry = first_mentions[sample.name]
            _check_is_same_sample(sample, entry, samples[number], first_entry)
            assays[run, channel] = Assay(run, channel, number)
    return _with_references(Layout(samples, list(assays.values()), list(channels), fractions))


def _rows_of_entry(entry: Entry, run_numbers: dict[str, int], where: str) -> list[DesignRow]:
    """An entry without a file holds for all runs, which are then fractions."""
    name = run_name(entry.file)
    if not name:
        return [
            DesignRow(run, entry._replace(fraction=str(run + 1))) for run in run_numbers.values()
        ]
    if name.lower() not in run_numbers:
        raise IllegalParameter(
            f"{where}: no run is named '{name}'. Add it to -in, or remove the row."
        )
    return [DesignRow(run_numbers[name.lower()], entry)]


def _channels_of_entry(
    entry: Entry, channels: Sequence[str], in_use: Sequence[int]
) -> Sequence[int]:
    is_labelled = bool(channels[0])
    if is_labelled and entry.channel:
        return [_named_channel(entry, channels)]
    return in_use or range(len(channels))


def _sample(entry: Entry, run_name: str, channel_name: str) -> Sample:
    if entry.channel and not channel_name:  # Without its channels, the whole run is one sample.
        return Sample(run_name, replicate=run_name)
    name = _sample_name(entry, run_name, channel_name)
    replicate = entry.subject or entry.replicate or name
    role = entry.role if entry.channel else ORDINARY
    return Sample(name, entry.condition, replicate, entry.subject, entry.batch, role)


def _sample_name(entry: Entry, run_name: str, channel_name: str) -> str:
    if entry.sample and entry.channel:
        return entry.sample
    name = entry.sample or run_name
    return f"{name}:{channel_name}" if channel_name else name


def _check_is_same_sample(sample: Sample, entry: Entry, first: Sample, first_entry: Entry) -> None:
    for column in ("condition", "subject"):
        if getattr(sample, column) != getattr(first, column):
            raise IllegalParameter(
                f"The design's lines {first_entry.line} and {entry.line} give the sample "
                f"'{sample.name}' two {column}s. Give each sample a name of its own."
            )


def _with_references(layout: Layout) -> Layout:
    """Settle which samples are there to join the plexes, whatever they are called."""
    samples = layout.samples
    plexes = layout.samples_by_plex if layout.channels[0] else []
    references = {number for number, sample in enumerate(samples) if sample.role == REFERENCE}
    if len(plexes) > 1:
        in_all = set(plexes[0]).intersection(*plexes)
        if 2 * len(in_all) <= min(map(len, plexes)):  # Else the plexes repeat each other.
            references |= {number for number in in_all if samples[number].role != FILLER}
        for plex in plexes:
            if references.isdisjoint(plex):
                references.update(_named_like_references(plex, samples))
    settled = []
    for number, sample in enumerate(samples):
        if number in references:
            settled.append(sample._replace(role=REFERENCE))
        elif sample.role == PERHAPS_REFERENCE:
            settled.append(sample._replace(role=ORDINARY))
        else:
            settled.append(sample)
    return replace(layout, samples=settled)


def _named_like_references(plex: list[int], samples: list[Sample]) -> list[int]:
    """None if a plex has replicates of a condition of that name, which is then a real one."""
    named = [number for number in plex if samples[number].role == PERHAPS_REFERENCE]
    conditions = Counter(samples[number].condition for number in plex)
    is_real_condition = any(conditions[samples[number].condition] > 1 for number in named)
    return [] if is_real_condition or 2 * len(named) > len(plex) else named


def _named_channel(entry: Entry, channels: Sequence[str]) -> int:
    """By its name, by its number as in '#2', or by a word for its weight."""
    names = [name.upper() for name in channels]
    wanted = entry.channel
    if wanted.startswith("#") and wanted[1:].isdecimal():
        place: int | None = int(wanted[1:]) - 1
    else:
        place = _PLACE_BY_WEIGHT.get(wanted)
    if wanted not in names and place is not None and -1 <= place < len(names):
        return place % len(names)
    channel = channel_named(wanted, names)
    if channel is None:
        raise IllegalParameter(
            f"The design's line {entry.line} names the channel '{wanted.lstrip('#')}', but the "
            f"label has {', '.join(channels)}. Correct the row, or name the label with -quantify "
            "or -labels."
        )
    return channel

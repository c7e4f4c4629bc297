"""The samples of an experiment, and the runs and channels that measure each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.designs.design import Design, Entry
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.workflow.runs import RunFile

_BY_WEIGHT = {"LIGHT": 0, "L": 0, "MEDIUM": 1, "M": 1, "HEAVY": -1, "H": -1}


class Sample(NamedTuple):
    name: str
    condition: str
    replicate: str
    is_reference: bool


class Assay(NamedTuple):
    """One channel of one run. Without labels, a run has one."""

    run: int
    channel: int
    sample: int


@dataclass(frozen=True)
class Layout:
    samples: list[Sample]
    assays: list[Assay]
    channels: Sequence[str]
    fractions: list[str]
    """By run."""

    @property
    def runs_by_fraction(self) -> list[list[int]]:
        runs = range(len(self.fractions))
        return [[n for n in runs if self.fractions[n] == f] for f in dict.fromkeys(self.fractions)]

    @property
    def plexes(self) -> list[int]:
        """By run. Runs that hold the same samples are fractions or repeats of one plex."""
        held: list[set[int]] = [set() for _ in self.fractions]
        for assay in self.assays:
            held[assay.run].add(assay.sample)
        numbers: dict[frozenset[int], int] = {}
        return [numbers.setdefault(frozenset(each), len(numbers)) for each in held]


def assigned(design: Design | None, runs: list[RunFile]) -> list[tuple[int, Entry]]:
    """Each row with its run, in the design's order. Refuses a design that does not fit the runs."""
    if design is None:
        return [(number, Entry(0, run.name)) for number, run in enumerate(runs)]
    numbers = {run.name.lower(): number for number, run in enumerate(runs)}
    found: dict[tuple[int, str], Entry] = {}
    for entry in design.entries:
        where, name = f"{design.path}, line {entry.line}", run_name(entry.file)
        if name and name.lower() not in numbers:
            raise IllegalParameter(
                f"{where}: no run is named '{name}'. Add it to -in, or remove the row."
            )
        for run in [numbers[name.lower()]] if name else range(len(runs)):
            own = entry if name else entry._replace(fraction=str(run + 1))
            if (first := found.setdefault((run, entry.channel), own)) is not own:
                raise IllegalParameter(
                    f"{where}: the run '{runs[run].name}' is in line {first.line} already. Give "
                    "each run, or each of its channels, one row."
                )
    if missing := sorted(set(numbers.values()) - {run for run, _ in found}):
        raise IllegalParameter(
            f"{design.path} has no row for {', '.join(str(runs[n].path) for n in missing[:5])}"
            f"{' and others' * (len(missing) > 5)}. Add one, or leave the run out of -in."
        )
    return [(run, entry) for (run, _), entry in found.items()]


def lay_out(
    rows: list[tuple[int, Entry]],
    runs: list[RunFile],
    channels: Sequence[str] = ("",),
    in_use: Sequence[int] = (0,),
) -> Layout:
    """A row that names no channel stands for all that are `in_use`."""
    samples: dict[str, tuple[int, Sample, Entry]] = {}
    assays: dict[tuple[int, int], Assay] = {}
    fractions = ["1"] * len(runs)
    for run, entry in rows:
        fractions[run] = entry.fraction or "1"
        is_named = bool(entry.channel and channels[0])
        for channel in [_channel(entry, channels)] if is_named else in_use:
            name = entry.sample if is_named or not entry.channel else ""
            if not name:  # Fractions join only through a name that they share.
                shared = entry.replicate or entry.condition or "sample"
                name = shared if entry.fraction and not entry.channel else runs[run].name
            if channels[0] and not (is_named and entry.sample):
                name = f"{name}:{channels[channel]}"
            sample = Sample(
                name, entry.condition or name, entry.replicate or name, entry.is_reference
            )
            number, first, source = samples.setdefault(name, (len(samples), sample, entry))
            if first.condition != sample.condition:
                raise IllegalParameter(
                    f"The design's lines {source.line} and {entry.line} give the sample '{name}' "
                    "two conditions. Give each sample a name of its own."
                )
            assays[run, channel] = Assay(run, channel, number)
    return Layout(
        [each[1] for each in samples.values()], list(assays.values()), channels, fractions
    )


def _channel(entry: Entry, channels: Sequence[str]) -> int:
    """Kits differ in whether they say 131 or 131N."""
    names, wanted = [name.upper() for name in channels], entry.channel
    place = (
        int(wanted[1:]) - 1
        if wanted[0] == "#" and wanted[1:].isdecimal()
        else _BY_WEIGHT.get(wanted)
    )
    if place is not None and -1 <= place < len(names) and wanted not in names:
        return place % len(names)
    for name in (wanted, f"{wanted}N", wanted[:3]):
        if name in names:
            return names.index(name)
    raise IllegalParameter(
        f"The design's line {entry.line} names the channel '{wanted.lstrip('#')}', but the label "
        f"has {', '.join(channels)}. Correct the row, or name the label with -quantify or -labels."
    )

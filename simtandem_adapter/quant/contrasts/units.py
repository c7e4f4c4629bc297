"""The biological samples of an experiment, which are the units of every test."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.layout import ORDINARY, Layout
from simtandem_adapter.runtime.arrays import Floats, Ints, mean_of_known


class Unit(NamedTuple):
    samples: list[int]
    """The columns of the quantities that measure it."""
    condition: str
    subject: str
    batch: str
    plex: str
    """Empty without labels."""


def biological_units(layout: Layout) -> list[Unit]:
    """Samples of one condition and one replicate or subject are repeats of one unit."""
    members = defaultdict(list)
    for number, sample in enumerate(layout.samples):
        if sample.stated_condition and sample.role == ORDINARY:
            members[sample.condition, sample.replicate].append(number)
    plexes_by_sample = defaultdict(set)
    if layout.channels[0]:
        for plex, samples in enumerate(layout.samples_by_plex):
            for number in samples:
                plexes_by_sample[number].add(str(plex))
    units = []
    for (condition, replicate), samples in members.items():
        batches = {layout.samples[number].batch for number in samples}
        plexes = set().union(*(plexes_by_sample[number] for number in samples))
        units.append(Unit(samples, condition, replicate, _joined(batches), _joined(plexes)))
    return units


def _joined(levels: set[str]) -> str:
    """A unit that was measured in several batches has their mean effect, as a level of its own."""
    return " ".join(sorted(levels))


def by_unit(values: Floats, units: Sequence[Unit]) -> Floats:
    """From columns of samples to columns of units, as the mean of the known values."""
    columns = [mean_of_known(values[:, unit.samples], axis=1) for unit in units]
    return np.column_stack(columns).astype(np.float32)


def levels_of(names: Sequence[Hashable]) -> Ints:
    """Numbers from 0, in the order of first appearance."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names], np.int64)

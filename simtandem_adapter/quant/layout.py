"""The samples of an experiment, and the runs and channels that measure each."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple


class Sample(NamedTuple):
    name: str
    condition: str
    replicate: str
    is_reference: bool


class Assay(NamedTuple):
    """One channel of one run, and the sample in it. Without labels, a run has one channel."""

    run: int
    channel: int
    sample: int


@dataclass(frozen=True)
class Layout:
    samples: list[Sample]
    assays: list[Assay]
    channels: list[str]
    """Their names. Without labels, the one name is empty."""
    fractions: list[str]
    """By run."""

    @property
    def runs_by_fraction(self) -> list[list[int]]:
        runs: defaultdict[str, list[int]] = defaultdict(list)
        for run, fraction in enumerate(self.fractions):
            runs[fraction].append(run)
        return list(runs.values())

    @property
    def plexes(self) -> list[int]:
        """By run: its plex. Runs with the same samples are fractions or repeats of one."""
        samples_by_run: list[set[int]] = [set() for _ in self.fractions]
        for assay in self.assays:
            samples_by_run[assay.run].add(assay.sample)
        numbers: dict[frozenset[int], int] = {}
        return [numbers.setdefault(frozenset(samples), len(numbers)) for samples in samples_by_run]


def samples_by_condition(samples: list[Sample]) -> dict[str, list[int]]:
    members: defaultdict[str, list[int]] = defaultdict(list)
    for number, sample in enumerate(samples):
        members[sample.condition].append(number)
    return dict(members)

"""The samples of an experiment, and the runs and channels that measure each."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

ORDINARY = ""
REFERENCE = "reference"
"""The role of a sample that is there to join the plexes: a bridge."""
PERHAPS_REFERENCE = "perhaps reference"
"""That of a sample that is named like one, until the plexes are known."""
FILLER = "filler"
"""That of a carrier, or of a channel that is meant to be empty."""


class Sample(NamedTuple):
    name: str
    stated_condition: str = ""
    replicate: str = ""
    """The biological unit. Samples of two conditions with the same one are paired."""
    subject: str = ""
    batch: str = ""
    role: str = ORDINARY

    @property
    def condition(self) -> str:
        """Without a stated one, each sample is its own."""
        return self.stated_condition or self.name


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
        numbers: dict[frozenset[int], int] = {}
        return [numbers.setdefault(samples, len(numbers)) for samples in self._samples_by_run]

    @property
    def samples_by_plex(self) -> list[list[int]]:
        return [sorted(samples) for samples in dict.fromkeys(self._samples_by_run)]

    @property
    def _samples_by_run(self) -> list[frozenset[int]]:
        samples: list[set[int]] = [set() for _ in self.fractions]
        for assay in self.assays:
            samples[assay.run].add(assay.sample)
        return list(map(frozenset, samples))


def samples_by_condition(samples: list[Sample]) -> dict[str, list[int]]:
    members: defaultdict[str, list[int]] = defaultdict(list)
    for number, sample in enumerate(samples):
        members[sample.condition].append(number)
    return dict(members)

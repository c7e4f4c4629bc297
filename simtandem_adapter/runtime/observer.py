"""How long-running work tells its caller what is happening, without printing."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

Advance = Callable[[float], None]
"""Takes the share of a step that is done, from 0 to 1."""


class Observer:
    """Keeps notes and warnings. The command line's subclass shows them too."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def status(self, text: str) -> None:
        """What is being done just now. It is not kept."""

    @contextmanager
    def step(self, name: str) -> Iterator[Advance]:
        yield ignore_progress


def ignore_progress(share: float) -> None:
    """An `Advance` for work too short to report."""


def part_of(advance: Advance, index: int, parts: int) -> Advance:
    """The progress of one of a step's equal parts."""
    return lambda share: advance((index + share) / parts)


def some_of(names: Sequence[str]) -> str:
    """For a message: the first few."""
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)

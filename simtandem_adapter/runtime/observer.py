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
    """The first three, for a message."""
    if len(names) <= 3:
        return ", ".join(names)
    return f"{', '.join(names[:3])} and {len(names) - 3} more"


def printable(text: str) -> str:
    """One line in which no character can steer a terminal."""
    return "".join(
        character if character.isprintable() else character.encode("unicode_escape").decode()
        for character in text
    )

"""Settings that were taken from the data, each with its reason."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.parameters import as_text, parameters_of


class Choice(NamedTuple):
    changes: Mapping[str, Any]
    """By the field of `Settings`."""
    reason: str
    before: int
    after: int
    """The sample's identified spectra, or peptides, without and with these changes."""

    @property
    def flags(self) -> str:
        parameters = parameters_of(Settings)
        words = []
        for name, value in self.changes.items():
            words.append(f"-{parameters[name].name}")
            items = value if isinstance(value, tuple) else (value,)
            words += [f"{item:g}" if isinstance(item, float) else as_text(item) for item in items]
        return shlex.join(words)


@dataclass(frozen=True)
class Tuning:
    settings: Settings
    """All that the data call for."""
    choices: list[Choice] = field(default_factory=list)
    sampled: int = 0
    mass_errors: list[float] = field(default_factory=list)
    """Of the sample's precursors, in Da, within a window wider than any tolerance."""
    mass_shifts: list[float] = field(default_factory=list)
    """Of the sample's open search."""
    hits: int = 0
    """The sample's confident PSMs in the end."""


def left_alone(settings: Settings, on_command_line: frozenset[str] = frozenset()) -> frozenset[str]:
    """The fields that the user did not set, and that tuning may therefore change."""
    fields = {
        name
        for name, parameter in parameters_of(Settings).items()
        if getattr(settings, name) == parameter.default and parameter.name not in on_command_line
    }
    if settings.cleavage_rule:
        fields -= {"enzyme", "second_enzyme"}
    return frozenset(fields)

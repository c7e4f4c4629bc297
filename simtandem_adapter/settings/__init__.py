"""The settings of a search. Each is a parameter of SimTandemAdapter, declared once in its topic."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from simtandem_adapter.errors import IllegalParameter, IncompatibleInput
from simtandem_adapter.runtime.reading import read_small_text
from simtandem_adapter.settings.digestion import DigestionSettings
from simtandem_adapter.settings.inputs import DecoySettings, ResourceSettings
from simtandem_adapter.settings.modifications import ModificationSettings
from simtandem_adapter.settings.open_search import OpenSettings
from simtandem_adapter.settings.parameters import convert_fields, parameters_of
from simtandem_adapter.settings.published import DistanceSettings, FilterSettings, TagSettings
from simtandem_adapter.settings.scoring import ModeSettings, ScoreSettings
from simtandem_adapter.settings.tolerances import ToleranceSettings

SECTIONS = {
    "distance": "The papers' distances",
    "open": "Open search",
    "tags": "The sequence tag score",
    "mtree": "The M-tree filter",
    "som": "The self-organising map filter",
}


# A dataclass lists the fields of its last base first, and so does an INI.
@dataclass(frozen=True, kw_only=True)
class Settings(
    FilterSettings,
    TagSettings,
    OpenSettings,
    DistanceSettings,
    ResourceSettings,
    DecoySettings,
    ModeSettings,
    ScoreSettings,
    ModificationSettings,
    ToleranceSettings,
    DigestionSettings,
):
    """Names and defaults are SimTandemAdapter's, with `_` for the `:` after a section."""

    @classmethod
    def from_ini(cls, path: str | os.PathLike[str]) -> Self:
        """The search settings in an INI or CTD file of SimTandemAdapter or SimTandemExperiment."""
        from simtandem_adapter.settings.ini_items import read_items

        items = read_items(read_small_text(Path(path)), Path(path))
        found = {
            field: items[key]
            for section in ("common", "SimTandemExperiment:1", "SimTandemAdapter:1")
            for field, parameter in parameters_of(cls).items()
            if (key := f"{section}:{parameter.name}") in items
        }
        if not found:
            raise IncompatibleInput(
                f"{path} has no settings of SimTandemAdapter or SimTandemExperiment."
            )
        try:
            return cls(**found)
        except IllegalParameter as error:
            raise IllegalParameter(f"{path}: {error}") from None

    def __repr__(self) -> str:
        """Only what differs from the defaults."""
        values = ((name, getattr(self, name), p.default) for name, p in parameters_of(self).items())
        return f"Settings({', '.join(f'{n}={v!r}' for n, v, usual in values if v != usual)})"

    @property
    def realigns(self) -> bool:
        """Whether a mass shift is tried on each residue."""
        return self.is_open and self.open_strategy == "shift" and not self.is_distance

    def __post_init__(self) -> None:
        convert_fields(self)
        for topic in Settings.__bases__:
            if check := vars(topic).get("_check"):
                check(self)

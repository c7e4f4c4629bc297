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
from simtandem_adapter.settings.parameters import Values, convert_fields, parameters_of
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
        """The search settings in an INI, CTD or JSON file of either tool that searches."""
        values = _values_in(Path(path))
        fields = {
            field: values[parameter.name]
            for field, parameter in parameters_of(cls).items()
            if parameter.name in values
        }
        if not fields:
            raise IncompatibleInput(
                f"{path} has no settings of SimTandemAdapter or SimTandemExperiment."
            )
        try:
            return cls(**fields)
        except IllegalParameter as error:
            raise IllegalParameter(f"{path}: {error}") from None

    def __repr__(self) -> str:
        """Only what differs from the defaults."""
        changed = [
            f"{field}={getattr(self, field)!r}"
            for field, parameter in parameters_of(self).items()
            if getattr(self, field) != parameter.default
        ]
        return f"Settings({', '.join(changed)})"

    @property
    def realigns(self) -> bool:
        """Whether a mass shift is tried on each residue."""
        return self.is_open and self.open_strategy == "shift" and not self.is_distance

    def __post_init__(self) -> None:
        convert_fields(self)
        for topic in Settings.__bases__:
            check = vars(topic).get("_check")
            if check is not None:
                check(self)


def _values_in(path: Path) -> Values:
    from simtandem_adapter.settings.ini_items import items_below, read_items
    from simtandem_adapter.settings.json_parameters import is_json, json_values

    text = read_small_text(path)
    if is_json(text, path):
        return json_values(text, path)
    items = read_items(text, path)
    values: Values = {}
    for section in ("common", "SimTandemExperiment:1", "SimTandemAdapter:1"):
        values |= items_below(items, section)
    return values

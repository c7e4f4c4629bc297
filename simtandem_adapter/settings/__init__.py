"""The settings of a search. Each is a parameter of SimTandemAdapter, declared once in its topic."""

from dataclasses import dataclass

from simtandem_adapter.parameters import convert_fields
from simtandem_adapter.settings.digestion import DigestionSettings
from simtandem_adapter.settings.inputs import DecoySettings, ResourceSettings
from simtandem_adapter.settings.modifications import ModificationSettings
from simtandem_adapter.settings.open_search import OpenSettings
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

    @property
    def realigns(self) -> bool:
        """Whether a mass shift is tried on each residue."""
        return self.is_open and self.open_strategy == "shift" and not self.is_distance

    def __post_init__(self) -> None:
        convert_fields(self)
        for topic in Settings.__bases__:
            if check := vars(topic).get("_check"):
                check(self)

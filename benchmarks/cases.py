"""The data sets, each with the settings that every engine gets for it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.data import database_path, spectra_path
from simtandem_adapter import Settings, search
from simtandem_adapter.api.search import SearchResult

PAPERS_MODIFICATIONS = (
    "Oxidation (M)",
    "Deamidated (N)",
    "Acetyl (N-term)",
    "Gln->pyro-Glu (N-term Q)",
    "Glu->pyro-Glu (N-term E)",
)


@dataclass(frozen=True)
class Case:
    name: str
    spectra_source: str | Path
    database_source: str | Path
    settings: Settings

    @property
    def spectra(self) -> Path:
        source = self.spectra_source
        return source if isinstance(source, Path) else spectra_path(source)

    @property
    def database(self) -> Path:
        source = self.database_source
        return source if isinstance(source, Path) else database_path(source)

    def search(self) -> SearchResult:
        return search(self.spectra, self.database, self.settings)

    def using(self, **changes: Any) -> "Case":
        return replace(self, settings=replace(self.settings, **changes))

    def with_traps(self, seed: int) -> "Case":
        return replace(self, database_source=database_path(str(self.database_source), seed))


def _case(name: str, database: str, precursor: str, fragment: str, **changes: Any) -> Case:
    precursor_width, precursor_unit = precursor.split()
    fragment_width, fragment_unit = fragment.split()
    settings = Settings(
        precursor_mass_tolerance=float(precursor_width),
        precursor_error_units=precursor_unit,
        fragment_mass_tolerance=float(fragment_width),
        fragment_error_units=fragment_unit,
        isotope_error="0/1" if precursor_unit == "ppm" else "off",
        missed_cleavages=2,
        threads=2,
        tune="off",
        **changes,
    )
    return Case(name, name, database, settings)


TMT = ("Carbamidomethyl (C)", "TMT6plex (K)", "TMT6plex (N-term)")
_ERWINIA = ("Methylthio (C)", *TMT[1:])
_PHOSPHO = ("Oxidation (M)", "Phospho (S)", "Phospho (T)", "Phospho (Y)")
CASES = {
    case.name: case
    for case in (
        _case("hek293", "human", "20 ppm", "20 ppm"),
        _case("hct116", "human", "20 ppm", "20 ppm"),
        _case("ups2_qtof", "human", "30 ppm", "50 ppm"),
        _case("yeast_ltq", "yeast", "3 Da", "0.5 Da"),
        _case("bsa", "bsa", "10 ppm", "0.5 Da"),
        _case("erwinia_tmt", "erwinia", "20 ppm", "50 ppm", fixed_modifications=_ERWINIA),
        _case("hela_1ng", "human", "20 ppm", "20 ppm"),
        _case("yeast_etd", "yeast", "3 Da", "0.5 Da"),
        _case("tmt10", "human", "20 ppm", "20 ppm", fixed_modifications=TMT),
        _case("phospho18", "human", "20 ppm", "20 ppm", variable_modifications=_PHOSPHO),
        _case("library500", "human", "20 ppm", "20 ppm"),
        _case("ecoli", "ecoli", "10 ppm", "0.5 Da"),
    )
}
MAIN_SETS = ("hek293", "hct116", "ups2_qtof", "yeast_ltq", "bsa", "erwinia_tmt", "hela_1ng")
SPECIAL_SETS = ("yeast_etd", "tmt10", "phospho18")


def tiled(thousands: int) -> Case:
    return _case(f"tiled{thousands}k", "human", "20 ppm", "20 ppm")

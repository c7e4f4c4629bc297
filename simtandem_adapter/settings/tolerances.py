"""How far precursors and fragments may lie from their calculated masses."""

from dataclasses import dataclass

from simtandem_adapter.settings.checks import parse_charges, require
from simtandem_adapter.settings.parameters import option


@dataclass(frozen=True, kw_only=True)
class ToleranceSettings:
    TOPIC = "Tolerances"

    precursor_mass_tolerance: float = option(
        10.0, "Largest error of a precursor's neutral mass", minimum=0.0, maximum=100_000.0
    )
    precursor_error_units: str = option(
        "ppm", "Unit of the precursor tolerance", choices=("ppm", "Da")
    )
    precursor_mass_offset: float = option(
        0.0, "Calibration error of the precursors in ppm, observed minus true",
        minimum=-1000.0, maximum=1000.0, advanced=True,
    )  # fmt: skip
    calibrate: bool = option(
        False, "Measure the run's mass error over time and m/z, and take it off before the search"
    )
    isotope_error: str = option(
        "0/1",
        "Isotope peaks that may have been taken for the monoisotopic precursor",
        choices=("off", "0/1", "0/1/2", "0/1/2/3", "-1/0/1/2/3"),
    )
    precursor_charge: str = option(
        "1:4", "Charges to try for a spectrum that states none, as min:max", advanced=True
    )
    override_charge: str = option(
        "keep known search unknown",
        "'ignore known' tries each charge of precursor_charge; 'ignore outside range' searches "
        "only the spectra of those charges",
        choices=("keep known search unknown", "ignore known", "ignore outside range"),
        advanced=True,
    )
    fragment_mass_tolerance: float = option(
        0.0,
        "Largest error of a fragment's m/z; 0 estimates it from the spectra",
        minimum=0.0,
        maximum=10_000.0,
    )
    fragment_error_units: str = option(
        "Da", "Unit of the fragment tolerance", choices=("Da", "ppm")
    )
    fragment_mass_offset: float = option(
        0.0, "Calibration error of the fragments in ppm, observed minus true",
        minimum=-1000.0, maximum=1000.0, advanced=True,
    )  # fmt: skip

    def _check(self) -> None:
        parse_charges("precursor_charge", self.precursor_charge)
        require(
            self.fragment_error_units == "ppm" or self.fragment_mass_tolerance <= 5,
            f"-fragment_mass_tolerance {self.fragment_mass_tolerance:g} Da would match every peak. "
            "Add -fragment_error_units ppm if that was meant.",
        )

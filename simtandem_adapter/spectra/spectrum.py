"""An MS2 spectrum as its file gives it, whatever the format."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from simtandem_adapter.peptides.chemistry.fragments import BOTH, COLLISION, ELECTRON
from simtandem_adapter.runtime.arrays import Floats

MAX_CHARGE = 50
MAX_MZ = 100_000.0
MAX_PEAKS = 5_000_000
FRAGMENTATIONS = {"": COLLISION, "CID": COLLISION, "HCD": COLLISION, "ETD": ELECTRON, "EThcD": BOTH}
"""By activation. An empty name says that the file states none."""
ION_TRAP = "ion trap"
FOURIER = "FT"
TIME_OF_FLIGHT = "TOF"
NO_WINDOW = (math.nan, math.nan)
EVERY_MZ = (0.0, math.inf)


class Precursor(NamedTuple):
    mz: float
    charges: tuple[int, ...] = ()
    """Those that it may have."""


class Spectrum(NamedTuple):
    native_id: str
    mz: Floats
    intensity: Floats
    precursor_mz: float | None
    charges: tuple[int, ...] = ()
    seconds: float = math.nan
    activation: str = ""
    isolation: tuple[float, float] = NO_WINDOW
    """The m/z range that the instrument isolated."""
    is_profile: bool | None = None
    title: str = ""
    analyser: str = ""
    ion_mobility: float = math.nan
    """1/K0 in V·s/cm², or a drift time in ms."""
    faims_cv: float = math.nan
    other_precursors: tuple[Precursor, ...] = ()
    survey: tuple[Floats, Floats] | None = None
    """The MS1 peaks around the isolation window, if they were asked for."""
    scan: int = 0
    """Its number in the raw file, where the native id does not hold that."""

    def with_precursors(self, precursors: list[Precursor]) -> "Spectrum":
        if not precursors:
            return self
        (mz, charges), *others = dict.fromkeys(precursors)
        return self._replace(precursor_mz=mz, charges=charges, other_precursors=tuple(others))

    def as_negative(self) -> "Spectrum":
        """Mark a scan of negative ions, which no search takes."""
        return self._replace(charges=(-1,))


class Scan(NamedTuple):
    """An MS1 or MS3 scan."""

    level: int
    spectrum: Spectrum
    parent: str = ""
    """The native id of the MS2 scan that an MS3 scan belongs to, if the file names it."""
    parent_mz: float = math.nan
    """The middle of that scan's isolation window."""
    mobility: Floats | None = None
    """By peak, for a whole mobility ramp."""
    window: tuple[float, float] = EVERY_MZ
    """The m/z range that an MS1 scan covers. It says nothing of the ions outside."""


def scan_window(ranges: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """What a scan covers, by the ranges that its file states. A multiplexed scan has several."""
    sound = [(low, high) for low, high in ranges if 0 <= low < high]
    if not sound:
        return EVERY_MZ
    return min(low for low, _ in sound), max(high for _, high in sound)


def activation_of(has_electrons: bool, has_beam: bool, has_collisions: bool) -> str:
    if has_electrons:
        return "EThcD" if has_beam else "ETD"
    if has_beam:
        return "HCD"
    return "CID" if has_collisions else ""

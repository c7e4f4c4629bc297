"""What either way of quantifying gives: the intensities of ions in assays."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.ions import Ions
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

CURVE_POINTS = 120


class Measured(NamedTuple):
    """The ions that have a value in one assay."""

    ion: Ints
    intensity: Floats
    is_transferred: Bools

    @classmethod
    def of(cls, ion: Ints, intensity: Floats, is_transferred: bool = False) -> "Measured":
        return cls(ion, intensity, np.full(len(ion), is_transferred))

    @classmethod
    def nothing(cls) -> "Measured":
        return cls.of(np.zeros(0, np.int64), np.zeros(0))

    def take(self, rows: Ints | Bools) -> "Measured":
        return Measured._make(column[rows] for column in self)

    def joined(self, other: "Measured") -> "Measured":
        return Measured._make(map(np.append, self, other))


class Curve(NamedTuple):
    """Something over the retention time."""

    seconds: Floats
    values: Floats


@dataclass(frozen=True)
class RunQuality:
    """How the measuring went in one run."""

    problem: str = ""
    """Why it has no values."""
    concerns: list[str] = field(default_factory=list)
    """What its values lack, or what speaks against them. Each is a clause."""
    chromatogram: Curve | None = None
    peak_width: float = np.nan
    shifts: Curve | None = None
    """How much later than the common time scale it elutes."""
    alignment_spread: float = np.nan
    decoy_transfers: int = 0
    """The number of decoy transfers that passed the same threshold as the transfers."""
    heavy_share: float = np.nan
    """With isotope labels: the heaviest channel's share of a usual peptide, before scaling."""
    incorporation: float = np.nan
    """The share of the labelled cells' residues that are heavy."""
    arg_to_pro: float = np.nan
    """The share of their prolines that were made from heavy arginine."""
    reporters: dict[str, Floats] = field(default_factory=dict)
    """More columns for its accepted PSMs."""


@dataclass(frozen=True)
class Measurements:
    method: str
    """In words."""
    layout: Layout
    ions: Ions
    """With labels, an ion stands for all its channels."""
    assays: list[Measured]
    quality: list[RunQuality]
    is_identified: Bools
    """By peptidoform and sample: whether a value rests on a PSM, and not only on transfers."""
    peak_owner: Ints
    """By peptidoform: the site isomer whose ions stand for both, or else itself."""
    is_isobaric: bool = False
    ion_weights: Floats | None = None
    """How much each ion counts for its protein."""

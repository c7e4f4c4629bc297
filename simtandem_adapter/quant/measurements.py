"""What either way of quantifying gives: the intensities of ions in assays."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.ions import Ions
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints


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
    chromatogram: Curve | None = None
    peak_width: float = np.nan
    shifts: Curve | None = None
    """How much later than the common time scale it elutes."""
    alignment_spread: float = np.nan
    decoy_transfers: int = 0
    """The number of decoy transfers that passed the same threshold as the transfers."""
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
    is_isobaric: bool = False
    ion_weights: Floats | None = None
    """How much each ion counts for its protein."""

"""What either way of quantifying gives: the intensities of ions in assays."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.quant.identified import Ions
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.workflow.layout import Layout


class Measured(NamedTuple):
    """One assay's ions that have a value."""

    ion: Ints
    intensity: Floats
    is_transferred: Bools


NOTHING = Measured(np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.bool_))


@dataclass
class Quality:
    """How a run's measuring went."""

    problem: str = ""
    """Why it has no values."""
    chromatogram: tuple[Floats, Floats] | None = None
    peak_width: float = np.nan
    shifts: tuple[Floats, Floats] | None = None
    """Times on the common scale, and how much later this run is there."""
    alignment_spread: float = np.nan
    decoy_transfers: int = 0
    reporters: dict[str, Floats] = field(default_factory=dict)
    """Columns for its accepted PSMs."""


@dataclass(frozen=True)
class Measurements:
    method: str
    """In words."""
    layout: Layout
    ions: Ions
    """With labels, an ion stands for all its channels."""
    assays: list[Measured]
    quality: list[Quality]
    is_isobaric: bool = False
    trust: Floats | None = None
    """By ion: how much it counts for its protein."""


def distinct_ions(
    peptidoform: Ints, charge: Ints, voltage: Floats, masses: Floats
) -> tuple[Ions, Ints]:
    """The ions of some PSMs, and each PSM's. `masses` are by peptidoform."""
    voltages, numbers = np.unique(np.nan_to_num(voltage), return_inverse=True)
    keys = (peptidoform.astype(np.int64) << 8 | charge) * len(voltages) + numbers
    _, first, ion = np.unique(keys, return_index=True, return_inverse=True)
    mz = masses[peptidoform[first]] / charge[first] + PROTON
    return Ions(peptidoform[first], mz, charge[first], voltages[numbers[first]]), ion

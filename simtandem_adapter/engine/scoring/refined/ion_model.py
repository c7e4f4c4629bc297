"""How intense each fragment ion of a peptide should be, and how far from its place.

An ion's strength is a sum of weights, one for each trait of its context. One trait is the height
that the network predicts, so a run can learn how far to trust it. An ordinal logistic link turns
the strength into the chance of each intensity level, and of the ion's absence.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.prediction.intensities import PREDICTED
from simtandem_adapter.engine.scoring.refined.grading import LEVELS
from simtandem_adapter.peptides.chemistry.fragments import BOTH, COLLISION, ELECTRON, series_of
from simtandem_adapter.peptides.chemistry.masses import ALPHABET
from simtandem_adapter.peptides.peptidoforms import FOLDS
from simtandem_adapter.runtime.arrays import Bools, Floats, offsets_of
from simtandem_adapter.runtime.compiled import inline

HIGHEST_CHARGE = 4
"""Higher precursor charges share its weights."""


class Ion(NamedTuple):
    name: str
    least_charge: int
    """Of the precursor."""
    strength: float = 0.0
    """Before anything is learned."""
    fragmentations: tuple[int, ...] = (COLLISION, BOTH)
    parent: str = ""
    """A satellite is looked for only where its parent was found, and only explains a peak."""
    sheds_modification: bool = False

    @property
    def predicted_as(self) -> int:
        """Its place among the ions that the network predicts, or -1."""
        name = self.name
        if self.sheds_modification:
            name = f"{name[0]}-H3PO4{name[1:]}"
        return PREDICTED.index(name) if name in PREDICTED else -1


_WITH_ELECTRONS = (ELECTRON, BOTH)
IONS = (
    Ion("y", 1, 0.5, (COLLISION, ELECTRON, BOTH)),
    Ion("b", 1, -0.8),
    Ion("y++", 2, -1.5),
    Ion("b++", 3, -2.0),
    Ion("y+++", 4, -2.0),
    Ion("b+++", 4, -2.5),
    Ion("c", 1, 0.3, _WITH_ELECTRONS),
    Ion("z", 1, 0.3, _WITH_ELECTRONS),
    Ion("z+H", 1, -1.2, _WITH_ELECTRONS),
    Ion("c++", 3, -1.8, _WITH_ELECTRONS),
    Ion("z++", 3, -1.8, _WITH_ELECTRONS),
    Ion("y", 1, -1.0, sheds_modification=True),
    Ion("b", 1, -1.5, sheds_modification=True),
    Ion("y++", 3, -2.0, sheds_modification=True),
    Ion("b++", 3, -2.2, sheds_modification=True),
    Ion("a", 1, parent="b"),
    Ion("b-H2O", 1, parent="b"),
    Ion("b-NH3", 1, parent="b"),
    Ion("y-H2O", 1, parent="y"),
    Ion("y-NH3", 1, parent="y"),
    Ion("y-H2O++", 2, parent="y++"),
    Ion("y-NH3++", 2, parent="y++"),
    Ion("b-H2O++", 3, parent="b++"),
)
SERIES = series_of([ion.name for ion in IONS])
_NAMES = [ion.name for ion in IONS]
PARENTS = np.array([_NAMES.index(ion.parent) if ion.parent else -1 for ion in IONS])
SHEDS = np.array([ion.sheds_modification for ion in IONS])
PREDICTED_AS = np.array([ion.predicted_as for ion in IONS])
LEVEL_SHARES = np.array([0.13, 0.14, 0.17, 0.17, 0.16, 0.12, 0.07, 0.04])
"""How a found ion's intensity falls into the levels."""

# Electrons make y ions too, but weak ones, so there y has weights of its own: the last kind.
KINDS = sum(not ion.parent for ion in IONS) + 1
_ELECTRON_Y_STRENGTH = -1.3
POSITIONS = 8
SIZES = 5
BASIC_COUNTS = 3
LENGTHS = 6
MZ_REGIONS = 12
PREDICTED_STEPS = 16
"""Of the network's height, from the highest down. One more is for the ions that it knows not."""
TRAITS = {
    "kind": (KINDS,),
    "precursor_charge": (KINDS, HIGHEST_CHARGE),
    "position": (KINDS, POSITIONS),
    "size": (KINDS, SIZES),
    "size_of_rest": (KINDS, SIZES),
    "basic_residues": (KINDS, BASIC_COUNTS, BASIC_COUNTS),
    "peptide_length": (KINDS, LENGTHS),
    "mz": (MZ_REGIONS,),
    "residue_before": (2, ALPHABET),
    "residue_after": (2, ALPHABET),
    "residue_before_by_mobility": (2, 2, ALPHABET),
    "residue_after_by_side": (2, 2, ALPHABET),
    "predicted": (2, PREDICTED_STEPS + 1),
}
"""The shape of each trait's weights. Residues act apart on collision and electron ions."""
TRAIT_STARTS = offsets_of([int(np.prod(shape)) for shape in TRAITS.values()])

STRENGTH_STEPS = 256
_STEPS_PER_UNIT = 16
ERROR_REGIONS = 48
ERROR_REGION = 64.0


class IonModel(NamedTuple):
    weights: Floats
    """By fold. A peptide's fold holds weights that were fitted without that peptide."""
    thresholds: Floats
    reached: Floats
    """By strength step: the chance of being stronger than each level, and of being seen at all."""
    error_centre: Floats
    """By m/z region, in units of the tolerance."""
    error_width: Floats
    """By m/z region and level, likewise."""

    @classmethod
    def of(cls, weights: Floats, thresholds: Floats) -> "IonModel":
        strengths = (np.arange(STRENGTH_STEPS) - STRENGTH_STEPS // 2 + 0.5) / _STEPS_PER_UNIT
        reached = np.zeros((STRENGTH_STEPS, LEVELS + 1))
        reached[:, 1:] = 1 / (1 + np.exp(-strengths[:, None] - thresholds))
        widths = np.tile(np.linspace(0.2, 0.34, LEVELS), (ERROR_REGIONS, 1))
        folds = np.tile(weights, (FOLDS, 1))
        return cls(folds, thresholds, reached, np.zeros(ERROR_REGIONS), widths)


def expected_ions(left_out: str) -> Bools:
    """By fragmentation, precursor charge and ion. `left_out` holds letters of series."""
    expected = np.zeros((len((COLLISION, ELECTRON, BOTH)), HIGHEST_CHARGE + 1, len(IONS)), np.bool_)
    for index, ion in enumerate(IONS):
        is_used = (ion.parent or ion.name)[0] not in left_out
        expected[list(ion.fragmentations), ion.least_charge :, index] = is_used
    return expected


def untrained_weights() -> Floats:
    weights = np.zeros(TRAIT_STARTS[-1])
    weights[:KINDS] = [ion.strength for ion in IONS if not ion.parent] + [_ELECTRON_Y_STRENGTH]
    return weights


@inline
def step_of(strength: float) -> int:
    return min(max(int(strength * _STEPS_PER_UNIT + STRENGTH_STEPS // 2), 0), STRENGTH_STEPS - 1)


@inline
def expected_height(reached: Floats, step: int) -> float:
    """Roughly proportional to the square root of the ion's intensity."""
    return 0.5 * reached[step, 1] + 0.3 * reached[step, 3] + 0.2 * reached[step, 6]


@inline
def error_region_of(mz: float) -> int:
    return min(max(int(mz / ERROR_REGION), 0), ERROR_REGIONS - 1)


@inline
def error_density(error: float, width: float) -> float:
    """Student's t with 3 degrees of freedom: real errors have heavy tails."""
    spread = 1 + (error / width) ** 2 / 3
    return 0.3676 / (width * spread * spread)


@inline
def occupancy(mz: float, charge: int, blur: float) -> float:
    """The share of the m/z axis on which peptide fragments can lie, seen through `blur`.

    Wrong ions and other peptides' peaks crowd into that share, so they meet more often than an
    even density says. It is smallest where few residues leave few possible masses.
    """
    return min(min(mz * mz / 2.5e6, 0.35) * charge + blur, 1.0)

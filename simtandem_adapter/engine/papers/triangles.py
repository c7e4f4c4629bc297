"""How far a power of the Hausdorff distance is from being a metric."""

import numpy as np

from simtandem_adapter.engine.papers.distances import Formula, distance
from simtandem_adapter.engine.papers.library import Library, spectrum_of
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import kernel

_TRIPLETS = 30_000
_POWERS = 2 ** np.arange(-4, 5.01, 0.125)


def sample_triplets(library: Library, formula: Formula) -> Floats:
    """The three distances within each of some triplets of spectra, ascending."""
    count = len(library.entries)
    if count < 3:
        return np.zeros((0, 3))
    picks = np.random.default_rng(0).integers(count, size=(_TRIPLETS, 3))
    return np.sort(_sides(library, formula, picks), axis=1)


def triangle_share(triplets: Floats, power: float) -> float:
    """The share of triplets that satisfy the triangle inequality."""
    short, middle, long = (triplets**power).T
    return float(np.mean(short + middle >= long)) if len(triplets) else 0.0


def highest_power(triplets: Floats, error: float) -> float:
    """The highest power at which at most `error` of the triplets are no triangles."""
    return float(
        max((power for power in _POWERS if triangle_share(triplets, power) >= 1 - error), default=1)
    )


@kernel
def _sides(library: Library, formula: Formula, picks: Ints) -> Floats:
    sides = np.zeros(picks.shape)
    for triplet in range(len(picks)):
        for side in range(3):
            first = spectrum_of(library, picks[triplet, side])
            second = spectrum_of(library, picks[triplet, (side + 1) % 3])
            sides[triplet, side] = distance(formula, first, second, np.inf)[0]
    return sides

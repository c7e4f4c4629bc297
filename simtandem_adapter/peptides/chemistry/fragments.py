"""Fragment ion series, and the theoretical spectrum of a mass ladder.

A ladder holds the masses of a peptide's prefixes: `ladder[i]` is the sum of its first i residues
with their modifications. Bond i lies between the residues i - 1 and i.
"""

from collections.abc import Sequence

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import (
    AMMONIA,
    CARBON,
    HYDROGEN,
    OXYGEN,
    PROTON,
    WATER,
)
from simtandem_adapter.runtime.arrays import Floats, Record, Records
from simtandem_adapter.runtime.compiled import inline, routine

COLLISION, ELECTRON, BOTH = range(3)
"""The ways of fragmentation: CID and HCD, ETD and ECD, EThcD."""

SERIES = np.dtype([("offset", "f8"), ("charge", "i4"), ("is_suffix", "?")], align=True)

_OFFSETS = {
    "a": -CARBON - OXYGEN,
    "b": 0.0,
    "c": AMMONIA,
    "x": CARBON + 2 * OXYGEN,
    "y": WATER,
    "z": WATER - AMMONIA + HYDROGEN,
}
_CHANGES = {"": 0.0, "-H2O": -WATER, "-NH3": -AMMONIA, "+H": HYDROGEN, "-H": -HYDROGEN}


def series_of(names: Sequence[str]) -> Records:
    """The series named like 'b', 'y++' or 'y-H2O'. 'z' is the radical z• of ETD."""
    rows = []
    for name in names:
        bare = name.rstrip("+")
        offset = _OFFSETS[bare[0]] + _CHANGES[bare[1:]]
        rows.append((offset, max(len(name) - len(bare), 1), bare[0] in "xyz"))
    return np.array(rows, SERIES)


@inline
def ion_mz(series: Record, piece: float) -> float:
    """The m/z of the ion whose residues weigh `piece`."""
    return (piece + series.offset) / series.charge + PROTON


@inline
def piece_of(series: Record, mz: float) -> float:
    return (mz - PROTON) * series.charge - series.offset


@routine
def theoretical_spectrum(
    ladder: Floats, longest: int, series: Records, low: float, high: float, out: Floats
) -> int:
    """Write the sorted m/z of the ions of 1 to `longest` residues; return how many there are.

    `out` needs room for one series more than it will hold.
    """
    length = len(ladder) - 1
    count = 0
    for s in range(len(series)):
        spare = len(out) - longest
        fresh = spare
        for size in range(1, longest + 1):
            piece = ladder[length] - ladder[length - size] if series[s].is_suffix else ladder[size]
            mz = ion_mz(series[s], piece)
            if low <= mz <= high:
                slot = fresh
                while slot > spare and out[slot - 1] > mz:  # Only after a large negative shift.
                    out[slot] = out[slot - 1]
                    slot -= 1
                out[slot] = mz
                fresh += 1
        old = count
        count += fresh - spare
        for slot in range(count - 1, -1, -1):
            if fresh == spare:
                break
            if old and out[old - 1] > out[fresh - 1]:
                old -= 1
                out[slot] = out[old]
            else:
                fresh -= 1
                out[slot] = out[fresh]
    return count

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

# The ways of fragmentation.
COLLISION = 0  # CID and HCD
ELECTRON = 1  # ETD and ECD
BOTH = 2  # EThcD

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
        uncharged = name.rstrip("+")
        letter = uncharged[0]
        offset = _OFFSETS[letter] + _CHANGES[uncharged[1:]]
        charge = max(len(name) - len(uncharged), 1)
        rows.append((offset, charge, letter in "xyz"))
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
    """Write the sorted m/z of the ions of 1 to `longest` residues, and return how many there are.

    `out` needs room for one series more than it will hold: each series is made at its far end.
    """
    count = 0
    spare = len(out) - longest
    for number in range(len(series)):
        end = _write_series(ladder, longest, series[number], low, high, out, spare)
        _merge_from_the_back(out, count, spare, end)
        count += end - spare
    return count


@inline
def _write_series(
    ladder: Floats, longest: int, series: Record, low: float, high: float, out: Floats, first: int
) -> int:
    """Write its sorted m/z from `first` on, and return where they end."""
    length = len(ladder) - 1
    end = first
    for size in range(1, longest + 1):
        piece = ladder[length] - ladder[length - size] if series.is_suffix else ladder[size]
        mz = ion_mz(series, piece)
        if low <= mz <= high:
            slot = end
            while slot > first and out[slot - 1] > mz:  # Only after a large negative shift.
                out[slot] = out[slot - 1]
                slot -= 1
            out[slot] = mz
            end += 1
    return end


@inline
def _merge_from_the_back(out: Floats, count: int, first: int, end: int) -> None:
    """Merge the sorted `out[first:end]` into the sorted `out[:count]`."""
    slot = count + end - first
    while end > first:
        slot -= 1
        if count and out[count - 1] > out[end - 1]:
            count -= 1
            out[slot] = out[count]
        else:
            end -= 1
            out[slot] = out[end]

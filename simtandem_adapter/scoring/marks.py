"""A query's peaks, painted onto the masses of the prefixes and suffixes that would explain them.

Adding up the marks under a candidate's bonds costs two look-ups per residue, however many ion
series there are. With a weight of 1 for each peak, this tally bounds the number of shared peaks.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.chemistry.fragments import piece_of
from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.runtime.compiled import inline, routine
from simtandem_adapter.spectra.peaks import Peaks

SATURATED = 255
_ROUNDING = 1e-6


class Probes(NamedTuple):
    """The peaks to paint, by query."""

    offsets: Ints
    mz: Floats
    intensity: Floats
    weight: Floats
    charge: Ints
    """0 where it is unknown."""
    series_weight: Floats
    """By query and series, added to a peak's weight."""

    @classmethod
    def counting(cls, peaks: Peaks, series: Records, low: float, high: float) -> "Probes":
        """Each peak from `low` to `high` counts 1 in each series."""
        weight = ((low <= peaks.mz) & (peaks.mz <= high)).astype(np.float32)
        charge = np.zeros(len(peaks.mz), np.int8)
        return cls(*peaks, weight, charge, np.zeros((len(peaks.offsets) - 1, len(series))))

    @property
    def peaks(self) -> Peaks:
        return Peaks(self.offsets, self.mz, self.intensity)


class Marks(NamedTuple):
    prefixes: Ints
    suffixes: Ints
    bins_per_da: float

    @classmethod
    def blank(cls, tolerance: Tolerance, heaviest: float) -> "Marks":
        # Finer bins would match more strictly, but fall out of the processor's cache.
        bins_per_da = float(np.clip(round(4 / max(tolerance.at(1000), 1e-3)), 8, 48))
        size = 1 << int(heaviest * bins_per_da + 1).bit_length()
        return cls(np.zeros(size, np.uint8), np.zeros(size, np.uint8), bins_per_da)


@routine
def paint(
    marks: Marks, probes: Probes, query: int, series: Records, tolerance: Tolerance, heaviest: float
) -> None:
    """Replace the marks up to the mass `heaviest` with this query's."""
    size = min(int(heaviest * marks.bins_per_da) + 1, len(marks.prefixes))
    marks.prefixes[:size] = 0
    marks.suffixes[:size] = 0
    down, up = 1 / (1 + tolerance.fraction), 1 / (1 - tolerance.fraction)
    for s in range(len(series)):
        if probes.series_weight[query, s] == -np.inf:
            continue
        bins = marks.suffixes if series[s].is_suffix else marks.prefixes
        for peak in range(probes.offsets[query], probes.offsets[query + 1]):
            weight = int(probes.weight[peak] + probes.series_weight[query, s] + 0.5)
            if weight <= 0 or (probes.charge[peak] and probes.charge[peak] != series[s].charge):
                continue
            mz = probes.mz[peak]
            low = piece_of(series[s], (mz - tolerance.da) * down)
            high = piece_of(series[s], (mz + tolerance.da) * up)
            first = max(int((low - _ROUNDING) * marks.bins_per_da), 0)
            last = min(int((high + _ROUNDING) * marks.bins_per_da), size - 1)
            for b in range(first, last + 1):
                bins[np.uint64(b)] = min(bins[np.uint64(b)] + weight, SATURATED)


@inline
def most_shared(probes: Probes, query: int, tally: int) -> tuple[int, int]:
    """How many of the query's peaks a peptidoform with this tally can match, and how many there are."""
    peaks = probes.offsets[query + 1] - probes.offsets[query]
    return peaks if tally >= SATURATED else min(tally, peaks), peaks


@inline
def marks_at(marks: Marks, prefix: float, suffix: float) -> int:
    mask = len(marks.prefixes) - 1
    return (
        marks.prefixes[np.uint64(int(prefix * marks.bins_per_da) & mask)]
        + marks.suffixes[np.uint64(int(suffix * marks.bins_per_da) & mask)]
    )


@inline
def tally_ladder(marks: Marks, ladder: Floats, length: int) -> int:
    tally = 0
    for bond in range(1, length):
        tally += marks_at(marks, ladder[np.uint64(bond)], ladder[length] - ladder[np.uint64(bond)])
    return tally


@inline
def tally_shifted(marks: Marks, ladder: Floats, length: int, shift: float, out: Ints) -> None:
    """`out[i]` becomes the tally with `shift` on residue i."""
    total = ladder[length]
    change, all_after = 0, 0
    out[0] = 0
    for bond in range(1, length):
        prefix = ladder[bond]
        after = marks_at(marks, prefix + shift, total - prefix)
        change += marks_at(marks, prefix, total - prefix + shift) - after
        all_after += after
        out[bond] = change
    for residue in range(length):
        out[residue] += all_after

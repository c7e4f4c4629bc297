"""A query's peaks in a look-up table, by the mass of the prefix or suffix that explains them.

Adding up the bins under a candidate's bonds costs two look-ups per residue, however many ion
series there are. With a weight of 1 for each peak, this tally bounds the number of shared peaks.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.fragments import piece_of
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.runtime.compiled import inline, routine
from simtandem_adapter.spectra.query_peaks import QueryPeaks

SATURATED = 255
_ROUNDING = 1e-6


class PeakTable(NamedTuple):
    prefixes: Ints
    suffixes: Ints
    bins_per_da: float

    @classmethod
    def blank(cls, tolerance: Tolerance, heaviest: float) -> "PeakTable":
        # Finer bins would match more strictly, but fall out of the processor's cache.
        bins_per_da = float(np.clip(round(4 / max(tolerance.at(1000), 1e-3)), 8, 48))
        size = 1 << int(heaviest * bins_per_da + 1).bit_length()
        return cls(np.zeros(size, np.uint8), np.zeros(size, np.uint8), bins_per_da)


@routine
def fill_peak_table(
    peak_table: PeakTable,
    query_peaks: QueryPeaks,
    query: int,
    series: Records,
    tolerance: Tolerance,
    heaviest: float,
) -> None:
    """Fill the table up to the mass `heaviest` with this query's peaks."""
    size = min(int(heaviest * peak_table.bins_per_da) + 1, len(peak_table.prefixes))
    peak_table.prefixes[:size] = 0
    peak_table.suffixes[:size] = 0
    down = 1 / (1 + tolerance.fraction)
    up = 1 / (1 - tolerance.fraction)
    for number in range(len(series)):
        if query_peaks.series_weight[query, number] == -np.inf:
            continue
        bins = peak_table.suffixes if series[number].is_suffix else peak_table.prefixes
        for peak in range(query_peaks.offsets[query], query_peaks.offsets[query + 1]):
            weight = int(query_peaks.weight[peak] + query_peaks.series_weight[query, number] + 0.5)
            if weight <= 0 or (
                query_peaks.charge[peak] and query_peaks.charge[peak] != series[number].charge
            ):
                continue
            mz = query_peaks.mz[peak]
            low = piece_of(series[number], (mz - tolerance.da) * down)
            high = piece_of(series[number], (mz + tolerance.da) * up)
            first = max(int((low - _ROUNDING) * peak_table.bins_per_da), 0)
            last = min(int((high + _ROUNDING) * peak_table.bins_per_da), size - 1)
            for mass_bin in range(first, last + 1):
                bins[np.uint64(mass_bin)] = min(bins[np.uint64(mass_bin)] + weight, SATURATED)


@inline
def most_shared(query_peaks: QueryPeaks, query: int, tally: int) -> tuple[int, int]:
    """How many of the query's peaks this tally can match, and how many there are."""
    peaks = query_peaks.offsets[query + 1] - query_peaks.offsets[query]
    shared = peaks if tally >= SATURATED else min(tally, peaks)
    return shared, peaks


@inline
def weight_at(peak_table: PeakTable, prefix: float, suffix: float) -> int:
    mask = len(peak_table.prefixes) - 1
    return (
        peak_table.prefixes[np.uint64(int(prefix * peak_table.bins_per_da) & mask)]
        + peak_table.suffixes[np.uint64(int(suffix * peak_table.bins_per_da) & mask)]
    )


@inline
def tally_ladder(peak_table: PeakTable, ladder: Floats, length: int) -> int:
    tally = 0
    for bond in range(1, length):
        tally += weight_at(
            peak_table, ladder[np.uint64(bond)], ladder[length] - ladder[np.uint64(bond)]
        )
    return tally


@inline
def tally_shifted(
    peak_table: PeakTable, ladder: Floats, length: int, shift: float, out: Ints
) -> None:
    """`out[i]` becomes the tally with `shift` on residue i."""
    total = ladder[length]
    change = 0
    all_after = 0
    out[0] = 0
    for bond in range(1, length):
        prefix = ladder[bond]
        after = weight_at(peak_table, prefix + shift, total - prefix)
        change += weight_at(peak_table, prefix, total - prefix + shift) - after
        all_after += after
        out[bond] = change
    for residue in range(length):
        out[residue] += all_after

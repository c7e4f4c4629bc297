"""A filter for open searches: the peptides that share most fragments with a query.

The index lists, for each m/z bin, the peptides with a singly charged b or y ion there. It is cut
into blocks of the table's rows, so that a block's counters stay in the processor's cache.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.precursor import MassWindows, as_candidates, with_rows
from simtandem_adapter.engine.candidates.spans import Candidates, merged
from simtandem_adapter.peptides.chemistry.fragments import ELECTRON, series_of
from simtandem_adapter.peptides.chemistry.masses import PROTON, WATER, Tolerance
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.digestion import BAND_SHIFT, BANDS, CELL_SHIFT, Digest, length_of
from simtandem_adapter.peptides.peptidoforms import terminal_shifts
from simtandem_adapter.peptides.table import CONTEXT_SHIFT, PeptideTable
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records, offsets_of, owners_of
from simtandem_adapter.runtime.compiled import bisect, inline, kernel, prefetch, routine, widened
from simtandem_adapter.runtime.sorting import order_within
from simtandem_adapter.runtime.vectors import LANES, bytes_at_least, lowest_bit
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.peaks import Selection, mark_strongest
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

_BLOCK = 1 << 16
_MOST_BINS = 1 << 18
_STRONGEST = Selection(100.0, 10, 80)
_FULL = 255
_IONS_AHEAD = 3
_FRAGMENTS_AHEAD = 16
_POSTINGS_PER_CACHE_LINE = 32
_MOST_FETCHED_AHEAD = 12 * _POSTINGS_PER_CACHE_LINE
_BANDS_IN_OPEN_SEARCH = 32
_ELECTRON_OFFSETS = series_of(["c", "z"])["offset"] - series_of(["b", "y"])["offset"]


class FragmentIndex(NamedTuple):
    offsets: Ints
    """By block and bin, from the block's start in `postings`."""
    block_starts: Ints
    postings: Ints
    """Rows, from the block's first."""
    band_starts: Ints
    bins_per_da: float
    tolerance: Tolerance


class _Ions(NamedTuple):
    """By query: the bins that its peaks reach."""

    offsets: Ints
    first_bin: Ints
    end_bin: Ints


class Quota(NamedTuple):
    least_shared: int
    most_per_band: int
    """Bands are fixed ranges of mass, so slicing the table changes nothing."""
    is_published: bool
    """Whether the query's peaks are counted just as they are."""


def bins_per_da(digest: Digest, tolerance: Tolerance) -> float:
    return min(2 / max(tolerance.at(700), 1e-3), 50.0, _MOST_BINS / (digest.max_mass + 2))


def index_fragments(
    table: PeptideTable,
    chemistry: Chemistry,
    digest: Digest,
    tolerance: Tolerance,
    workers: Workers,
) -> FragmentIndex:
    bins = bins_per_da(digest, tolerance)
    firsts = np.arange(0, len(table.keys), _BLOCK)
    block_starts = offsets_of(2 * np.add.reduceat(table.keys & 0xFF, firsts))
    lowest_keys = np.arange(BANDS) << (CELL_SHIFT + BAND_SHIFT)
    index = FragmentIndex(
        np.zeros((len(firsts), int((digest.max_mass + 2) * bins) + 3), np.uint32),
        block_starts,
        np.empty(block_starts[-1], np.uint16),
        np.append(np.searchsorted(table.keys, lowest_keys), len(table.keys)),
        bins,
        tolerance,
    )
    workers.map(lambda block: _index_block(index, block, table, chemistry), range(len(firsts)))
    return index


@kernel
def _index_block(
    index: FragmentIndex, block: int, table: PeptideTable, chemistry: Chemistry
) -> None:
    """A counting sort. Each loop does one thing, so that its waits for the memory overlap."""
    offsets = index.offsets[block]
    postings = index.postings[index.block_starts[block] : index.block_starts[block + 1]]
    first = block * _BLOCK
    end = min(first + _BLOCK, len(table.keys))
    bins = np.zeros(len(postings) + 2 * _FRAGMENTS_AHEAD, np.uint32)
    _list_bins(table, first, end, chemistry, index.bins_per_da, len(offsets) - 3, bins)
    counts = offsets[2:]
    for mz_bin in bins[: len(postings)]:
        counts[mz_bin] += 1
    for position in range(1, len(offsets)):
        offsets[position] += offsets[position - 1]
    _post_rows(table.keys[first:end], bins, offsets[1:-1], postings)


@routine
def _list_bins(
    table: PeptideTable,
    first: int,
    end: int,
    chemistry: Chemistry,
    bins_per_da: float,
    last_bin: int,
    bins: Ints,
) -> None:
    """Two for each residue of these rows: of the b ion that ends with it, and of the y ion left."""
    count = 0
    for row in range(first, end):
        start = widened(table.first_letter[row])
        stop = start + length_of(table.keys[row])
        context = table.traits[row] >> CONTEXT_SHIFT
        mass = table.mass[row]
        prefix = terminal_shifts(table.letters, start, stop, context, chemistry)[0]
        for position in range(start, stop - 1):
            prefix += chemistry.residue_mass[table.letters[np.uint64(position)]]
            bins[np.uint64(count)] = _bin_of(prefix, bins_per_da, last_bin)
            bins[np.uint64(count + 1)] = _bin_of(mass - prefix, bins_per_da, last_bin)
            count += 2
        bins[np.uint64(count)] = _bin_of(mass - WATER, bins_per_da, last_bin)
        bins[np.uint64(count + 1)] = _bin_of(mass, bins_per_da, last_bin)
        count += 2


@inline
def _bin_of(piece: float, bins_per_da: float, last_bin: int) -> int:
    return min(max(int((piece + PROTON) * bins_per_da), 0), last_bin)


@routine
def _post_rows(keys: Ints, bins: Ints, slots: Ints, postings: Ints) -> None:
    first = 0
    for row in range(len(keys)):
        end = first + 2 * length_of(keys[row])
        for fragment in range(first, end):
            prefetch(slots, bins[np.uint64(fragment + 2 * _FRAGMENTS_AHEAD)])
            prefetch(postings, slots[bins[np.uint64(fragment + _FRAGMENTS_AHEAD)]])
            mz_bin = bins[np.uint64(fragment)]
            postings[slots[mz_bin]] = row
            slots[mz_bin] += 1
        first = end


@dataclass(frozen=True)
class FragmentFilter:
    """In an open search, the peptides of the precursor's own windows all pass."""

    table: PeptideTable
    windows: MassWindows
    index: FragmentIndex
    quota: Quota
    realigns: bool

    @property
    def queries_at_once(self) -> int:
        room = 2000 * (1 if self.windows.shifts else _BANDS_IN_OPEN_SEARCH)
        return max(1, room // (self.quota.most_per_band * len(self.windows.combinations.mass)))

    def select(self, queries: Queries, query_peaks: QueryPeaks) -> Candidates:
        table = self.table
        windows = self.windows
        unshifted = as_candidates(with_rows(windows.unshifted(queries), table, windows))
        shifted = as_candidates(with_rows(windows.shifted(queries), table, windows))
        sifted = unshifted if windows.shifts is None else shifted
        ions = self._ions(queries, query_peaks)
        found = _sift(self.index, self.quota, ions, sifted, table, windows.combinations.letters)
        return (
            Candidates(*found) if windows.shifts is None else merged(unshifted, Candidates(*found))
        )

    def _ions(self, queries: Queries, query_peaks: QueryPeaks) -> _Ions:
        """The singly charged b and y ions that the peaks stand for, with their uncertainty."""
        query = owners_of(query_peaks.offsets)
        mz = query_peaks.mz
        charge = np.maximum(query_peaks.charge, 1)
        if not self.quota.is_published:
            kept = np.ones(len(mz), np.bool_)
            mark_strongest(query_peaks.peaks, _STRONGEST, kept)
            query = query[kept]
            mz = mz[kept]
            charge = charge[kept]
        tolerance = self.index.tolerance
        reach = charge * (tolerance.da + tolerance.fraction * mz) / (1 - tolerance.fraction) + 1e-6
        mz = (mz - PROTON) * charge + PROTON
        if not self.quota.is_published:
            is_electron = queries.fragmentation[query] == ELECTRON
            # A peak of ETD is listed twice: as the b ion if it is c, and as the y ion if it is z.
            c_offset, z_offset = _ELECTRON_OFFSETS
            mz = np.append(np.where(is_electron, mz - c_offset, mz), mz[is_electron] - z_offset)
            query = np.append(query, query[is_electron])
            reach = np.append(reach, reach[is_electron])
            if self.realigns:
                # The complement of an ion that holds the shift is an ion that does not.
                mz = np.append(mz, queries.mass[query] + 2 * PROTON - mz)
                query = np.tile(query, 2)
                reach = np.tile(reach, 2)
        order = order_within(query, mz)
        offsets = np.searchsorted(query[order], np.arange(len(queries.mass) + 1))
        return _Ions(offsets, self._bins_of(mz - reach)[order], self._bins_of(mz + reach, 1)[order])

    def _bins_of(self, mz: Floats, further: int = 0) -> Ints:
        bins = (mz * self.index.bins_per_da).astype(np.int64) + further
        return np.clip(bins, 0, self.index.offsets.shape[1] - 2)


@kernel
def _sift(
    index: FragmentIndex,
    quota: Quota,
    ions: _Ions,
    candidates: Candidates,
    table: PeptideTable,
    letters: Ints,
) -> tuple[Ints, Records]:
    """Spans of one row each, for the rows of `candidates` that meet the quota."""
    offsets = np.zeros(len(candidates.offsets), np.int64)
    out = np.empty(1024, candidates.spans.dtype)
    counts = np.empty(len(table.keys) + LANES, np.uint8)
    rows = np.empty(len(table.keys), np.int32)
    histogram = np.empty(_FULL + 2, np.int64)
    size = 0
    for query in range(len(offsets) - 1):
        spans = candidates.spans[candidates.offsets[query] : candidates.offsets[query + 1]]
        first = len(counts)
        last = 0
        for span in spans:
            first = min(first, span.first)
            last = max(last, span.last)
        first_bins = ions.first_bin[ions.offsets[query] : ions.offsets[query + 1]]
        end_bins = ions.end_bin[ions.offsets[query] : ions.offsets[query + 1]]
        if not quota.is_published:
            _part_overlaps(first_bins, end_bins)
        for block in range(first // _BLOCK, (last + _BLOCK - 1) // _BLOCK):
            low, high = _covered(spans, block * _BLOCK, (block + 1) * _BLOCK)
            if low < high:
                counts[low:high] = 0
                _count_block(index, block, first_bins, end_bins, counts, low, high)
        for band in range(BANDS):
            if index.band_starts[band] >= last or index.band_starts[band + 1] <= first:
                continue
            low, high = _covered(spans, index.band_starts[band], index.band_starts[band + 1])
            found = _best_rows(quota, counts, low, high, spans, table, letters, rows, histogram)
            if size + found * len(spans) > len(out):
                out = np.concatenate((out, np.empty(len(out) + found * len(spans), out.dtype)))
            for row in rows[:found]:
                for span in range(len(spans)):
                    if _holds(spans[span], row, table, letters):
                        out[size] = spans[span]
                        out[size].first = row
                        out[size].last = row + 1
                        size += 1
        offsets[query + 1] = size
    return offsets, out[:size]


@inline
def _covered(spans: Records, first: int, last: int) -> tuple[int, int]:
    """The part of these rows that the spans reach."""
    low = last
    high = first
    for span in spans:
        if span.first < last and span.last > first:
            low = min(low, max(span.first, first))
            high = max(high, min(span.last, last))
    return low, high


@inline
def _part_overlaps(first_bins: Ints, end_bins: Ints) -> None:
    """No bin counts twice. A peak and its complement's complement are one observation."""
    for ion in range(1, len(first_bins)):
        first_bins[ion] = max(first_bins[ion], end_bins[ion - 1])
        end_bins[ion] = max(end_bins[ion], first_bins[ion])


@routine
def _count_block(
    index: FragmentIndex,
    block: int,
    first_bins: Ints,
    end_bins: Ints,
    counts: Ints,
    first: int,
    end: int,
) -> None:
    """For the rows from `first` to `end`. An isolation window covers a tenth of a block."""
    first = first - block * _BLOCK
    end = end - block * _BLOCK
    offsets = index.offsets[block]
    postings = index.postings[index.block_starts[block] :]
    counters = counts[block * _BLOCK :]
    for first_bin in first_bins:
        prefetch(offsets, first_bin)
    for ion in range(len(first_bins)):
        coming = min(ion + _IONS_AHEAD, len(first_bins) - 1)
        _fetch_ahead(postings, offsets[first_bins[coming]], offsets[end_bins[coming]])
        if end - first == _BLOCK:
            _count_rows(postings[offsets[first_bins[ion]] : offsets[end_bins[ion]]], end, counters)
            continue
        for mz_bin in range(first_bins[ion], end_bins[ion]):
            rows = postings[offsets[mz_bin] : offsets[mz_bin + 1]]
            _count_rows(rows[bisect(rows, first) :], end, counters)


@inline
def _fetch_ahead(postings: Ints, first: int, end: int) -> None:
    """Counting would else spend most of its time waiting for the memory."""
    for posting in range(first, min(end, first + _MOST_FETCHED_AHEAD), _POSTINGS_PER_CACHE_LINE):
        prefetch(postings, posting)


@inline
def _count_rows(rows: Ints, end: int, counters: Ints) -> None:
    for row in rows:
        if row >= end:
            break
        counters[row] += counters[row] < _FULL


@routine
def _best_rows(
    quota: Quota,
    counts: Ints,
    low: int,
    high: int,
    spans: Records,
    table: PeptideTable,
    letters: Ints,
    rows: Ints,
    histogram: Ints,
) -> int:
    """Rows of equal counts pass or fail together: their order follows the database's."""
    if low >= high:
        return 0
    histogram[:] = 0
    threshold = quota.least_shared
    above = 0
    found = 0
    for first in range(low, high, LANES):
        high_enough = bytes_at_least(counts, (first,), min(threshold, _FULL))
        while high_enough:
            row = first + widened(lowest_bit(high_enough))
            high_enough &= high_enough - np.uint64(1)  # Clears that bit.
            count = counts[np.uint64(row)]
            if row < high and count >= threshold and _any_holds(spans, row, table, letters):
                rows[found] = row
                found += 1
                histogram[count] += 1
                above += count > threshold
                while above >= quota.most_per_band:
                    threshold += 1
                    above -= histogram[threshold]
    # A crowd at the threshold is chance, unless nothing stands above it.
    if above > 0 and histogram[threshold] > 2 * quota.most_per_band:
        threshold += 1
    kept = 0
    for row in rows[:found]:
        rows[kept] = row
        kept += counts[row] >= threshold
    return kept


@inline
def _any_holds(spans: Records, row: int, table: PeptideTable, letters: Ints) -> bool:
    for span in spans:
        if _holds(span, row, table, letters):
            return True
    return False


@inline
def _holds(span: Record, row: int, table: PeptideTable, letters: Ints) -> bool:
    needed = letters[span.combination]
    return span.low <= table.mass[row] <= span.high and (table.traits[row] & needed) == needed

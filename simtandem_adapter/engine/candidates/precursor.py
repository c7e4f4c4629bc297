"""The precursor mass filter of Novák et al. (2013), and the mass windows behind it."""

from dataclasses import dataclass

import numpy as np

from simtandem_adapter.engine.candidates.spans import SPAN, Candidates
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, Tolerance
from simtandem_adapter.peptides.chemistry.modifications import Combinations
from simtandem_adapter.peptides.digestion import CELL_SHIFT, CELLS, COARSE_SHIFT, Digest
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, offsets_of, take_rows
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

_WINDOWS_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class MassWindows:
    """The masses of the unmodified peptides that could explain a query."""

    tolerance: Tolerance
    isotopes: tuple[int, ...]
    """Consecutive and ascending."""
    combinations: Combinations
    digest: Digest
    shifts: tuple[float, float] | None = None
    """The range of an open search."""

    @property
    def queries_at_once(self) -> int:
        """As many as keep their windows within a few MiB."""
        return max(1, _WINDOWS_AT_ONCE // (len(self.combinations.mass) * (len(self.isotopes) + 2)))

    def unshifted(self, queries: Queries) -> Records:
        """Spans with their masses but without their rows, one row of them for each query."""
        return self._for_each_combination(*self._precursor_bounds(queries), self.isotopes, False)

    def shifted(self, queries: Queries) -> Records:
        """The rest of an open search's range: below and above the precursor's own windows."""
        if self.shifts is None:
            return np.zeros((len(queries.mass), 0), SPAN)
        low, high = self._precursor_bounds(queries)
        # A shift that is just an isotope error would repeat an unshifted candidate.
        starts = np.column_stack([np.full(len(low), -np.inf), np.nextafter(high[:, ::-1], np.inf)])
        ends = np.column_stack([np.nextafter(low[:, ::-1], -np.inf), np.full(len(low), np.inf)])
        starts = np.maximum(starts, queries.mass[:, None] - self.shifts[1])
        ends = np.minimum(ends, queries.mass[:, None] - self.shifts[0])
        return self._for_each_combination(starts, ends, (0,) * starts.shape[1], True)

    def all(self, queries: Queries) -> Records:
        return np.hstack([self.unshifted(queries), self.shifted(queries)], dtype=SPAN)

    def by_combination(self, queries: Queries) -> Records:
        """The same spans by query and combination."""
        shape = len(queries.mass), len(self.combinations.mass)
        kinds = [
            spans.reshape(*shape, spans.shape[1] // shape[1])
            for spans in (self.unshifted(queries), self.shifted(queries))
        ]
        return np.concatenate(kinds, axis=2, dtype=SPAN)

    def wanted_cells(self, queries: Queries, needs: Ints) -> Ints:
        """By coarse mass cell: the `needs` of the combinations with which some query reaches it."""
        wanted = np.zeros(CELLS >> COARSE_SHIFT, np.uint8)
        for first in range(0, len(queries.mass), self.queries_at_once):
            spans = self.all(queries.take(slice(first, first + self.queries_at_once))).ravel()
            spans = take_rows(spans, self.are_reachable(spans))
            low = self.digest.cells_of(spans["low"]) >> COARSE_SHIFT
            high = self.digest.cells_of(spans["high"]) >> COARSE_SHIFT
            order = np.argsort(low)
            _mark_cells(wanted, low[order], high[order], needs[spans["combination"][order]])
        return wanted

    def are_reachable(self, spans: Records) -> Bools:
        low = np.maximum(spans["low"], self.digest.min_mass)
        return low <= np.minimum(spans["high"], self.digest.max_mass)

    def _precursor_bounds(self, queries: Queries) -> tuple[Floats, Floats]:
        """By query and isotope. Where windows overlap, a mass belongs to the nearer isotope."""
        centre = queries.mass[:, None] - ISOTOPE_STEP * np.array(self.isotopes)
        reach = self.tolerance.da + queries.slack[:, None]
        low = (centre - reach) / (1 + self.tolerance.fraction)
        high = (centre + reach) / max(1 - self.tolerance.fraction, 1e-9)
        between = centre[:, :-1] - ISOTOPE_STEP / 2
        low[:, :-1] = np.maximum(low[:, :-1], between)
        high[:, 1:] = np.minimum(high[:, 1:], np.nextafter(between, -np.inf))
        # Nothing was picked in a window, so no wrong isotope was: the other ranges are left empty.
        rows = np.flatnonzero(queries.slack)
        if len(rows):
            mass = queries.mass[rows, None]
            reach = reach[rows]
            lowest = (mass - reach) / (1 + self.tolerance.fraction)
            highest = (mass + reach) / max(1 - self.tolerance.fraction, 1e-9)
            isotopes = np.array(self.isotopes)
            low[rows] = np.where(isotopes < 0, np.nextafter(highest, np.inf), lowest)
            high[rows] = np.where(isotopes > 0, np.nextafter(lowest, -np.inf), highest)
        return low, high

    def _for_each_combination(
        self, low: Floats, high: Floats, isotopes: tuple[int, ...], is_shifted: bool
    ) -> Records:
        masses = self.combinations.mass
        spans = np.zeros((len(low), len(masses), len(isotopes)), SPAN)
        spans["low"] = low[:, None, :] - masses[:, None]
        spans["high"] = high[:, None, :] - masses[:, None]
        spans["combination"] = np.arange(len(masses))[:, None]
        spans["isotope"] = isotopes
        spans["is_shifted"] = is_shifted
        return spans.reshape(len(low), len(masses) * len(isotopes))


@dataclass(frozen=True)
class PrecursorFilter:
    """Every peptide in a query's windows. In an open search, that is a sequential scan."""

    table: PeptideTable
    windows: MassWindows

    @property
    def queries_at_once(self) -> int:
        return self.windows.queries_at_once

    def select(self, queries: Queries, query_peaks: QueryPeaks) -> Candidates:
        return as_candidates(with_rows(self.windows.all(queries), self.table, self.windows))


def with_rows(spans: Records, table: PeptideTable, windows: MassWindows) -> Records:
    """Fill in the table rows that hold each span's masses."""
    low = windows.digest.cells_of(spans["low"].ravel())
    high = windows.digest.cells_of(spans["high"].ravel())
    spans["first"], spans["last"] = _rows_of(table.keys, low, high).reshape(2, *spans.shape)
    spans["last"][~windows.are_reachable(spans)] = 0
    return spans


def as_candidates(spans: Records) -> Candidates:
    """From one row of spans for each query."""
    has_rows = spans["last"] > spans["first"]
    return Candidates(offsets_of(has_rows.sum(axis=1)), spans[has_rows])


@kernel
def _mark_cells(cells: Ints, low: Ints, high: Ints, bits: Ints) -> None:
    """Set each range's bits in its cells. `low` ascends, so no overlap needs a second visit."""
    end_by_bits = np.zeros(256, np.int64)
    for span in range(len(low)):
        for cell in range(max(low[span], end_by_bits[bits[span]]), high[span] + 1):
            cells[np.uint64(cell)] |= bits[span]
        end_by_bits[bits[span]] = max(end_by_bits[bits[span]], high[span] + 1)


@kernel
def _rows_of(keys: Ints, low: Ints, high: Ints) -> Ints:
    """The first row in the cells from `low` to `high`, and the row after the last."""
    rows = np.zeros((2, len(low)), np.int64)
    # All bisections take each step together and without a jump, so their waits for memory overlap.
    size = len(keys)
    while size:
        half = max(size >> 1, 1)
        for span in range(len(low)):
            is_before_first = (keys[rows[0, span] + half - 1] >> CELL_SHIFT) < low[span]
            is_before_end = (keys[rows[1, span] + half - 1] >> CELL_SHIFT) <= high[span]
            rows[0, span] += half * is_before_first
            rows[1, span] += half * is_before_end
        size -= half
    return rows

"""The distinct peptides of a database in order of mass, without variable modifications."""

import hashlib
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.enzymes import Enzyme, follows_first_methionine, is_cut
from simtandem_adapter.peptides.chemistry.masses import END, MAX_LENGTH, WATER
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.chemistry.sites import AT_PROTEIN_END, AT_PROTEIN_START
from simtandem_adapter.peptides.digestion import (
    ANY_PEPTIDE,
    BANDS,
    CELL_SHIFT,
    CELLS,
    COARSE_SHIFT,
    SPARE_KEYS,
    Bands,
    Digest,
    Wanted,
    deal,
    digest,
    length_of,
    start_of,
)
from simtandem_adapter.peptides.peptidoforms import (
    EXCESS_SHIFT,
    FULLY_SPECIFIC,
    MOST_EXCESS,
    mix,
    terminal_shifts,
)
from simtandem_adapter.peptides.proteome import PADDING, Proteome
from simtandem_adapter.runtime.arrays import Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel, prefetch, routine
from simtandem_adapter.runtime.workers import Workers

CONTEXT_SHIFT = 27
_RESIDUES_PER_TASK = 1 << 20
_KEYS_IN_PASSING = 1 << 12
_LOOK_AHEAD = 16
_ROW_BYTES = 24
_LIGHT_RESIDUE = 100.0
_FACTORS = np.frombuffer(hashlib.shake_128().digest(8 * MAX_LENGTH), "<i8") >> 13
"""By place in a peptide, for a hash whose steps neither wait for each other nor overflow."""


class PeptideTable(NamedTuple):
    keys: Ints
    """Sorted, so masses ascend from cell to cell, though not within one."""
    mass: Floats
    traits: Ints
    """A bit for each residue code in the peptide, and its context from CONTEXT_SHIFT up."""
    first_letter: Ints
    letters: Ints
    """The sequences once more, in the table's order: jumping about the proteome for them would
    take longer than scoring."""


def every_mass() -> Ints:
    return np.full(CELLS >> COARSE_SHIFT, ANY_PEPTIDE, np.uint8)


class TableBuilder:
    """Counts the `wanted` peptides at once, and builds their table in slices on demand."""

    def __init__(
        self,
        proteome: Proteome,
        rules: Digest,
        chemistry: Chemistry,
        wanted: Ints,
        workers: Workers,
        budget: int,
    ) -> None:
        """`wanted` has the bits of each coarse cell. `budget` is in bytes, for one slice."""
        self._residues = proteome.residues
        self._rules = rules
        self._chemistry = chemistry
        self._wanted = wanted
        self._workers = workers
        self._pieces = proteome.pieces(_RESIDUES_PER_TASK)
        self._counts = np.zeros((len(self._pieces), BANDS), np.int64)
        self._budget = min(budget, 2**31)  # So that `first_letter` fits 32 bits.
        # A table of one slice is built from the keys that counting has found. A row's letters
        # take as much again as the row, and keys held in vain would stay with the process.
        room = min(_RESIDUES_PER_TASK, self._budget // (2 * _ROW_BYTES) // len(self._pieces))
        self._keys_by_piece = self._digest(wanted, self._counts, np.empty(0, np.int64), room)

    @property
    def size(self) -> int:
        """The number of peptides, repeats included."""
        return int(self._counts.sum())

    def plan(self, extra_per_residue: int = 0) -> list[range]:
        """The slices: runs of bands that each fit into the budget, or are just one band."""
        lengths = np.linspace(self._rules.min_mass, self._rules.max_mass, BANDS) / _LIGHT_RESIDUE
        row_bytes = _ROW_BYTES + lengths * (1 + extra_per_residue)
        band_bytes = self._counts.sum(axis=0) * row_bytes
        first_bands = [0]
        filled = 0
        for band, size in enumerate(band_bytes.tolist()):
            if filled and filled + size > self._budget:
                first_bands.append(band)
                filled = 0
            filled += size
        return [range(first, end) for first, end in pairwise([*first_bands, BANDS])]

    def build(self, bands: range) -> PeptideTable:
        keys, rows_by_band = self._keys_by_band(bands)

        def sort_and_count_letters(rows: slice) -> int:
            keys[rows].sort()
            return int(np.sum(keys[rows] & 0xFF))

        first_letters = offsets_of(self._workers.map(sort_and_count_letters, rows_by_band))
        columns = [
            keys,
            np.empty(len(keys), "f8"),
            np.empty(len(keys), "u4"),
            np.empty(len(keys), "u4"),
        ]
        letters = np.empty(first_letters[-1], np.uint8)

        def describe(band: int) -> int:
            part = PeptideTable._make(
                [*(column[rows_by_band[band]] for column in columns), letters]
            )
            return _describe(
                part, first_letters[band], self._residues, self._rules, self._chemistry
            )

        distinct_counts = self._workers.map(describe, range(BANDS))
        closed_up = self._workers.map(partial(_closed_up, rows_by_band, distinct_counts), columns)
        return PeptideTable._make([*closed_up, letters])

    def _keys_by_band(self, bands: range) -> tuple[Ints, list[slice]]:
        """The keys of these bands, and the rows that each of all bands has among them."""
        counts = np.zeros_like(self._counts)
        counts[:, bands] = self._counts[:, bands]
        # Each piece of the proteome gets its own stretch of each band.
        ends = np.cumsum(counts.T).reshape(BANDS, -1).T
        next_slots = np.ascontiguousarray(ends - counts)
        keys = np.empty(counts.sum(), np.int64)
        if len(keys) and self._keys_by_piece and len(bands) == BANDS:
            self._workers.map(
                lambda piece: deal(self._keys_by_piece[piece], Bands(next_slots[piece], keys)),
                range(len(self._pieces)),
            )
        elif len(keys):
            cells_per_band = len(self._wanted) // BANDS
            cells = slice(bands.start * cells_per_band, bands.stop * cells_per_band)
            wanted = np.zeros_like(self._wanted)
            wanted[cells] = self._wanted[cells]
            self._digest(wanted, next_slots, keys, 0)
        self._keys_by_piece = []
        return keys, [slice(first, end) for first, end in pairwise([0, *ends[-1].tolist()])]

    def _digest(self, by_cell: Ints, next_slots: Ints, keys: Ints, room: int) -> list[Ints]:
        """Returns the keys by piece if each piece has fewer than `room`, and else nothing."""
        wanted = Wanted.of(by_cell, self._chemistry)

        def digest_piece(piece: int) -> Ints | None:
            found = np.empty(max(room, _KEYS_IN_PASSING) + SPARE_KEYS, np.int64)
            bands = Bands(next_slots[piece], keys)
            starts = self._pieces[piece]
            count = digest(
                self._residues, starts, self._rules, self._chemistry, wanted, found, bands
            )
            return found[:count] if count < room else None

        by_piece = self._workers.map(digest_piece, range(len(self._pieces)))
        complete = [found for found in by_piece if found is not None]
        return complete if len(complete) == len(by_piece) else []


def _closed_up(rows_by_band: list[slice], kept_counts: list[int], column: Ints) -> Ints:
    """Move the first rows of each band together, in place."""
    end = 0
    for rows, count in zip(rows_by_band, kept_counts, strict=True):
        column[end : end + count] = column[rows][:count]
        end += count
    return column[:end]


@kernel
def _describe(
    band: PeptideTable, letter: int, residues: Ints, rules: Digest, chemistry: Chemistry
) -> int:
    """Fill in the other columns, move the distinct peptides to the front, and count them."""
    keys = band.keys
    largest_cell = 1
    rows_before_in_cell = 0
    for row in range(1, len(keys)):
        rows_before_in_cell = (
            rows_before_in_cell + 1 if keys[row] >> CELL_SHIFT == keys[row - 1] >> CELL_SHIFT else 0
        )
        largest_cell = max(largest_cell, rows_before_in_cell + 1)
    room = 1024
    while room < 4 * largest_cell:
        room *= 2
    seen = np.full((room, 2), -1, np.int64)
    return _keep_distinct(band, letter, residues, rules, chemistry, seen)


@routine
def _keep_distinct(
    band: PeptideTable,
    letter: int,
    residues: Ints,
    rules: Digest,
    chemistry: Chemistry,
    seen: Ints,
) -> int:
    """`seen` is a hash table of (hash, row). Rows of earlier cells count as free slots."""
    keys, masses, traits, first_letter, letters = band
    kept = 0
    cell = -1
    cell_start = 0
    mask = len(seen) - 1
    for row in range(len(keys)):
        later = keys[min(row + _LOOK_AHEAD, len(keys) - 1)]
        prefetch(residues, start_of(later) - PADDING)
        prefetch(residues, start_of(later) + length_of(later))
        key = keys[row]
        if key >> CELL_SHIFT != cell:
            cell = key >> CELL_SHIFT
            cell_start = kept
        start = start_of(key)
        stop = start_of(key) + length_of(key)
        context = _context(residues, start, stop, rules.enzyme)
        if rules.spare_cleavages:
            context |= _excess_cleavages(residues, start, stop, rules) << EXCESS_SHIFT
        n_shift, c_shift = terminal_shifts(residues, start, stop, context, chemistry)
        mass = n_shift + c_shift
        trait = context << CONTEXT_SHIFT
        hashed = 0
        for position in range(start, stop):
            code = residues[np.uint64(position)]
            letters[np.uint64(letter + position - start)] = code
            mass += chemistry.residue_mass[code]
            trait |= 1 << code
            hashed += _FACTORS[np.uint64(position - start)] * code
        mass = mass + WATER
        hashed = mix(hashed, 0)

        slot = (hashed >> 20) & mask
        while seen[slot, 1] >= cell_start:
            if seen[slot, 0] == hashed and masses[seen[slot, 1]] == mass:
                traits[seen[slot, 1]] |= trait
                break
            slot = (slot + 1) & mask
        else:
            seen[slot, 0] = hashed
            seen[slot, 1] = kept
            keys[kept] = key
            masses[kept] = mass
            traits[kept] = trait
            first_letter[kept] = letter
            letter += stop - start
            kept += 1
    return kept


@inline
def _excess_cleavages(residues: Ints, start: int, stop: int, rules: Digest) -> int:
    sites = 0
    for position in range(start + 1, stop):
        sites += is_cut(rules.enzyme.cuts, residues, position)
    return min(max(sites - rules.missed_cleavages, 0), MOST_EXCESS)


@inline
def _context(residues: Ints, start: int, stop: int, enzyme: Enzyme) -> int:
    context = 0
    is_clipped = enzyme.clips_methionine and follows_first_methionine(residues, start)
    starts_protein = residues[start - 1] == END or is_clipped
    if starts_protein:
        context |= AT_PROTEIN_START
    if residues[stop] == END:
        context |= AT_PROTEIN_END
    if enzyme.termini == 2:
        return context | FULLY_SPECIFIC
    has_enzymatic_start = starts_protein or is_cut(enzyme.cuts, residues, start)
    if has_enzymatic_start and is_cut(enzyme.cuts, residues, stop):
        context |= FULLY_SPECIFIC
    return context

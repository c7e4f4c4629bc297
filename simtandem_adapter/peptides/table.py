"""The distinct peptides of a database in order of mass, without variable modifications."""

import hashlib
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.enzymes import Enzyme, follows_first_methionine, is_cut
from simtandem_adapter.peptides.chemistry.masses import END, MAX_LENGTH, WATER
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.chemistry.sites import AT_PROTEIN_END, AT_PROTEIN_START
from simtandem_adapter.peptides.digestion import (
    BAND_SHIFT,
    BANDS,
    CELL_SHIFT,
    CELLS,
    COARSE_SHIFT,
    SPARE_KEYS,
    Bands,
    Digest,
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
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel, prefetch, routine
from simtandem_adapter.runtime.workers import Workers

CONTEXT_SHIFT = 27
_RESIDUES_PER_TASK = 1 << 20
_KEYS_IN_PASSING = 1 << 12
_LOOK_AHEAD = 12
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


def every_mass() -> Bools:
    return np.ones(CELLS >> COARSE_SHIFT, np.bool_)


class TableBuilder:
    """Counts the `wanted` peptides at once, and builds their table in slices on demand."""

    def __init__(
        self,
        proteome: Proteome,
        rules: Digest,
        chemistry: Chemistry,
        wanted: Bools,
        workers: Workers,
        budget: int,
    ) -> None:
        """`budget` is in bytes, for one slice."""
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
        self._found = self._digest(wanted, self._counts, np.empty(0, np.int64), room)

    @property
    def size(self) -> int:
        """The number of peptides, repeats included."""
        return int(self._counts.sum())

    def plan(self, extra_per_residue: int = 0) -> list[range]:
        """Runs of bands that each fit into the budget, or are just one band."""
        lengths = np.linspace(self._rules.min_mass, self._rules.max_mass, BANDS) / _LIGHT_RESIDUE
        sizes = self._counts.sum(axis=0) * (_ROW_BYTES + lengths * (1 + extra_per_residue))
        bounds = [0]
        filled = 0
        for band, size in enumerate(sizes.tolist()):
            if filled and filled + size > self._budget:
                bounds.append(band)
                filled = 0
            filled += size
        return [range(*pair) for pair in pairwise([*bounds, BANDS])]

    def build(self, bands: range) -> PeptideTable:
        counts = np.zeros_like(self._counts)
        counts[:, bands] = self._counts[:, bands]
        wanted = np.zeros_like(self._wanted)
        cells = slice(*(band << BAND_SHIFT - COARSE_SHIFT for band in (bands.start, bands.stop)))
        wanted[cells] = self._wanted[cells]

        # Each piece of the proteome gets its own stretch of each band.
        ends = np.cumsum(counts.T).reshape(BANDS, -1).T
        keys = np.empty(counts.sum(), np.int64)
        slots = np.ascontiguousarray(ends - counts)
        if len(keys) and self._found and len(bands) == BANDS:
            dealt = [Bands(each, keys) for each in slots]
            self._workers.map(lambda n: deal(self._found[n], dealt[n]), range(len(dealt)))
        elif len(keys):
            self._digest(wanted, slots, keys, 0)
        self._found = []
        stretches = [slice(*pair) for pair in pairwise([0, *ends[-1].tolist()])]

        def sort(stretch: slice) -> int:
            keys[stretch].sort()
            return int(np.sum(keys[stretch] & 0xFF))

        first_letters = offsets_of(self._workers.map(sort, stretches))
        columns = keys, *(np.empty(len(keys), kind) for kind in ("f8", "u4", "u4"))
        letters = np.empty(first_letters[-1], np.uint8)

        def describe(band: int) -> int:
            part = PeptideTable._make([*(column[stretches[band]] for column in columns), letters])
            return _describe(
                part, first_letters[band], self._residues, self._rules, self._chemistry
            )

        sizes = self._workers.map(describe, range(BANDS))
        bounds = offsets_of(sizes).tolist()

        def close_up(column: Ints) -> Ints:
            for stretch, first, size in zip(stretches, bounds, sizes, strict=False):
                column[first : first + size] = column[stretch][:size]
            return column[: bounds[-1]]

        return PeptideTable._make([*self._workers.map(close_up, columns), letters])

    def _digest(self, wanted: Bools, next_slot: Ints, keys: Ints, room: int) -> list[Ints]:
        """Returns the keys by piece, if each piece has fewer than `room`."""

        def cut(piece: int) -> Ints | None:
            found = np.empty(max(room, _KEYS_IN_PASSING) + SPARE_KEYS, np.int64)
            starts = self._pieces[piece]
            bands = Bands(next_slot[piece], keys)
            count = digest(
                self._residues, starts, self._rules, self._chemistry, wanted, found, bands
            )
            return found[:count] if count < room else None

        whole = [k for k in self._workers.map(cut, range(len(self._pieces))) if k is not None]
        return whole if len(whole) == len(self._pieces) else []


@kernel
def _describe(
    band: PeptideTable, letter: int, residues: Ints, rules: Digest, chemistry: Chemistry
) -> int:
    """Fill in the other columns, move the distinct peptides to the front, and count them."""
    keys = band.keys
    longest = 1
    run = 0
    for i in range(1, len(keys)):
        run = run + 1 if keys[i] >> CELL_SHIFT == keys[i - 1] >> CELL_SHIFT else 0
        longest = max(longest, run + 1)
    room = 1024
    while room < 4 * longest:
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
    """`seen` is a hash table of (digest, row). Rows of earlier cells count as free slots."""
    keys, masses, traits, first_letter, letters = band
    kept = 0
    cell = -1
    cell_start = 0
    mask = len(seen) - 1
    for i in range(len(keys)):
        prefetch(residues, start_of(keys[min(i + _LOOK_AHEAD, len(keys) - 1)]))
        key = keys[i]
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
        digest = 0
        for position in range(start, stop):
            code = residues[np.uint64(position)]
            letters[np.uint64(letter + position - start)] = code
            mass += chemistry.residue_mass[code]
            trait |= 1 << code
            digest += _FACTORS[np.uint64(position - start)] * code
        mass = mass + WATER
        digest = mix(digest, 0)

        slot = digest >> 20 & mask
        while seen[slot, 1] >= cell_start:
            if seen[slot, 0] == digest and masses[seen[slot, 1]] == mass:
                traits[seen[slot, 1]] |= trait
                break
            slot = slot + 1 & mask
        else:
            seen[slot, 0] = digest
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
    leads = residues[start - 1] == END or (
        enzyme.clips_methionine and follows_first_methionine(residues, start)
    )
    is_specific = enzyme.termini == 2 or (
        (leads or is_cut(enzyme.cuts, residues, start)) and is_cut(enzyme.cuts, residues, stop)
    )
    return (
        leads * AT_PROTEIN_START
        + (residues[stop] == END) * AT_PROTEIN_END
        + is_specific * FULLY_SPECIFIC
    )

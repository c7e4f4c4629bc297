"""Cutting proteins into peptides, each packed into one sortable 64-bit key."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.enzymes import Enzyme, follows_first_methionine
from simtandem_adapter.peptides.chemistry.masses import MAX_LENGTH, WATER
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.chemistry.sites import (
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.peptides.proteome import PADDING
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.compiled import inline, kernel, routine

CELL_SHIFT = 40
START_SHIFT = 8
"""A key holds, from its top: the mass's cell (23 bits), the start (32) and the length (8)."""
CELLS = 1 << 23
BAND_SHIFT = 15
"""Cells form 256 bands. A table too large for the memory is built some bands at a time."""
BANDS = CELLS >> BAND_SHIFT
COARSE_SHIFT = 3
SPARE_KEYS = MAX_LENGTH + 1
"""Room for the peptides of one start."""


class Digest(NamedTuple):
    """Which peptides a search considers."""

    enzyme: Enzyme
    missed_cleavages: int
    min_length: int
    max_length: int
    min_mass: float
    max_mass: float
    spare_cleavages: int = 0
    """Further sites that a peptide may hold if modifications block them."""

    def cells_of(self, masses: Floats) -> Ints:
        """As `digest` computes them, clipped to the mass range."""
        scale = (CELLS - 1) / (self.max_mass - self.min_mass)
        cells = np.clip((masses - self.min_mass) * scale, 0, CELLS - 1)
        return cells.astype(np.int64)


class Bands(NamedTuple):
    """A key advances `next_slot` of its band, and goes there unless `keys` is empty."""

    next_slot: Ints
    keys: Ints


class _RunningSums(NamedTuple):
    """Room for one protein's running sums. Positions count from its start."""

    mass_before: Floats
    unknown_before: Ints
    sites: Ints


@inline
def start_of(key: int) -> int:
    return (key >> START_SHIFT) & 0xFFFFFFFF


@inline
def length_of(key: int) -> int:
    return key & 0xFF


@kernel
def digest(
    residues: Ints,
    starts: Ints,
    rules: Digest,
    chemistry: Chemistry,
    wanted: Bools,
    found: Ints,
    bands: Bands,
) -> int:
    """Find the peptides of the proteins at `starts` whose coarse cell is `wanted`, for `bands`.

    Their keys pass through `found`. Returns their number; if that is under
    `len(found) - SPARE_KEYS`, all are still there.
    """
    room = 2
    for protein in range(len(starts) - 1):
        room = max(room, starts[protein + 1] - starts[protein] + 1)
    sums = _RunningSums(np.zeros(room), np.zeros(room, np.int64), np.zeros(room, np.int64))
    before = _keys_dealt(bands)
    count = 0
    for protein in range(len(starts) - 1):
        chain = residues[starts[protein] - PADDING : starts[protein + 1]]
        count = _digest_protein(
            chain, starts[protein], rules, chemistry, wanted, sums, found, count, bands
        )
    _deal(found[:count], bands)
    return _keys_dealt(bands) - before


@kernel
def deal(keys: Ints, bands: Bands) -> None:
    _deal(keys, bands)


@inline
def _deal(keys: Ints, bands: Bands) -> None:
    for key in keys:
        band = np.uint64(key >> CELL_SHIFT + BAND_SHIFT)
        if len(bands.keys):
            bands.keys[np.uint64(bands.next_slot[band])] = key
        bands.next_slot[band] += 1


@inline
def _keys_dealt(bands: Bands) -> int:
    total = 0
    for slot in bands.next_slot:
        total += slot
    return total


@routine
def _digest_protein(
    chain: Ints,
    protein_start: int,
    rules: Digest,
    chemistry: Chemistry,
    wanted: Bools,
    sums: _RunningSums,
    found: Ints,
    count: int,
    bands: Bands,
) -> int:
    """`chain` is the protein between PADDING and an END. `count` keys wait in `found`."""
    mass_before, unknown_before, sites = sums
    size = len(chain) - PADDING - 1
    codes = chain[PADDING:]
    site_count = _fill_running_sums(chain, size, rules.enzyme, chemistry.residue_mass, sums)
    is_methionine_clipped = rules.enzyme.clips_methionine and follows_first_methionine(
        chain, PADDING + 1
    )
    termini = rules.enzyme.termini
    missed = rules.missed_cleavages + rules.spare_cleavages
    scale = (CELLS - 1) / (rules.max_mass - rules.min_mass)

    start = 0
    next_site = 0
    while start + rules.min_length <= size:
        if count >= len(found) - SPARE_KEYS:
            _deal(found[:count], bands)
            count = 0
        if sites[next_site] <= start:
            next_site += 1
        starts_protein = start == 0 or (is_methionine_clipped and start == 1)
        may_end_anywhere = termini == 0 or (
            termini == 1 and (starts_protein or sites[next_site - 1] == start)
        )
        last_site = min(next_site + missed, site_count - 1) if termini else next_site
        last = min(sites[last_site] if termini else size, start + rules.max_length)
        n_term = PROTEIN_N_TERM if starts_protein else N_TERM
        mass_offset = chemistry.fixed_shift[n_term, codes[start]] - mass_before[start]
        ends = (
            range(start + rules.min_length, last + 1)
            if may_end_anywhere
            else range(next_site, last_site + 1)
        )
        # Every key is written, and only a wanted one is counted. An `if` here would be a jump
        # that the processor cannot foresee.
        for step in ends:
            stop = step if may_end_anywhere else sites[np.uint64(step)]
            c_term = PROTEIN_C_TERM if stop == size else C_TERM
            mass = mass_offset + mass_before[np.uint64(stop)]
            mass += chemistry.fixed_shift[c_term, codes[np.uint64(stop - 1)]]
            mass += WATER
            cell = int((mass - rules.min_mass) * scale)
            key = cell << CELL_SHIFT | (protein_start + start) << START_SHIFT | (stop - start)
            found[np.uint64(count)] = key
            count += (
                (start + rules.min_length <= stop)
                & (stop <= last)
                & (unknown_before[np.uint64(stop)] == unknown_before[np.uint64(start)])
                & (rules.min_mass <= mass)
                & (mass <= rules.max_mass)
                & wanted[np.uint64((cell & CELLS - 1) >> COARSE_SHIFT)]
            )
        if termini < 2 or (is_methionine_clipped and start == 0):
            start += 1
        else:
            start = sites[next_site]
    return count


@inline
def _fill_running_sums(
    chain: Ints, size: int, enzyme: Enzyme, residue_mass: Floats, sums: _RunningSums
) -> int:
    """Fill `sums`, and return the number of cleavage sites, both ends included."""
    mass = 0.0
    unknown = 0
    site_count = 1
    second_last = chain[PADDING - 1]
    last = chain[PADDING]
    for position in range(1, size + 1):
        step = residue_mass[last]
        following = chain[np.uint64(PADDING + position)]
        mass += step
        unknown += step == 0
        sums.mass_before[np.uint64(position)] = mass
        sums.unknown_before[np.uint64(position)] = unknown
        sums.sites[np.uint64(site_count)] = position
        site_count += enzyme.cuts[second_last, last, following]
        second_last = last
        last = following
    return site_count

"""Cutting proteins into peptides, each packed into one sortable 64-bit key."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.enzymes import Enzyme, follows_first_methionine
from simtandem_adapter.peptides.chemistry.masses import END, MAX_LENGTH, WATER
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.peptides.proteome import PADDING
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import bisect, inline, kernel, routine

CELL_SHIFT = 40
START_SHIFT = 8
"""A key holds, from its top: the mass's cell (23 bits), the start (32) and the length (8)."""
CELLS = 1 << 23
BAND_SHIFT = 15
"""Cells form 256 bands. A table too large for the memory is built some bands at a time."""
BANDS = CELLS >> BAND_SHIFT
COARSE_SHIFT = 3
SPARE_KEYS = 8 * (MAX_LENGTH + 1)
"""Room for the peptides that are listed at a time. One start has at most MAX_LENGTH."""
ANY_PEPTIDE = 1
"""A coarse cell is wanted for any peptide, or by `carrier_bits` for those with certain sites."""
_AS_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view("<u8")
"""Each of 8 bits as a byte of its own. A sum of such numbers is eight counts at once."""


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


def carrier_bits(chemistry: Chemistry) -> Ints:
    """By variable modification: the bit for the peptides that can carry it. Some may share one."""
    return (2 << np.arange(len(chemistry.variable_sites)) % 7).astype(np.uint8)


class Wanted(NamedTuple):
    """Which peptides go into a table. A mass that only a modified form can explain is not wanted
    of the peptides that have no site for the modification."""

    by_cell: Ints
    by_site: Ints
    """By place and residue code: the bits that it gives to a peptide, _AS_BYTES."""

    @classmethod
    def of(cls, by_cell: Ints, chemistry: Chemistry) -> "Wanted":
        bits = np.where(chemistry.variable_sites, carrier_bits(chemistry)[:, None, None], 0)
        return cls(by_cell, _AS_BYTES[np.bitwise_or.reduce(bits, axis=0)])

    def covers(self, other: "Wanted") -> bool:
        """Whether a table of these peptides holds all of the other's."""
        missing = other.by_cell
        if np.array_equal(self.by_site, other.by_site):  # Else the bits mean other sites.
            missing = missing & ~self.by_cell
        return not np.any((missing > 0) & (self.by_cell & ANY_PEPTIDE == 0))


@inline
def start_of(key: int) -> int:
    return (key >> START_SHIFT) & 0xFFFFFFFF


@inline
def length_of(key: int) -> int:
    return key & 0xFF


class _Scratch(NamedTuple):
    """Room for one protein. Positions count from its start."""

    mass_before: Floats
    mass_until: Floats
    """With the fixed modification of a peptide that ends there."""
    next_unknown: Ints
    """The first position from here on whose residue has no mass."""
    sites: Ints
    carriers_before: Ints
    """The running sum of `Wanted.by_site`. It may overflow, which no difference notices."""


@kernel
def digest(
    residues: Ints,
    starts: Ints,
    rules: Digest,
    chemistry: Chemistry,
    wanted: Wanted,
    found: Ints,
    bands: Bands,
) -> int:
    """Find the `wanted` peptides of the proteins at `starts`, for `bands`.

    Their keys pass through `found`. Returns their number; if that is under
    `len(found) - SPARE_KEYS`, all are still there.
    """
    room = 2
    for protein in range(len(starts) - 1):
        room = max(room, starts[protein + 1] - starts[protein] + 1)
    scratch = _Scratch(
        np.zeros(room),
        np.zeros(room),
        np.zeros(room, np.int64),
        np.zeros(room, np.int64),
        np.zeros(room, np.uint64),
    )
    before = _keys_dealt(bands)
    count = 0
    for protein in range(len(starts) - 1):
        chain = residues[starts[protein] - PADDING : starts[protein + 1]]
        site_count = _fill_running_sums(chain, rules.enzyme, chemistry, wanted, scratch)
        start = 0
        while start >= 0:
            if count >= len(found) - SPARE_KEYS:
                _deal(found[:count], bands)
                count = 0
            keys = found[count : count + SPARE_KEYS]
            listed, start = _list_peptides(
                chain, start, site_count, rules, chemistry, wanted, scratch, keys
            )
            count += _keep_carriers(keys[:listed], chain, starts[protein], rules, wanted, scratch)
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
def _list_peptides(
    chain: Ints,
    start: int,
    site_count: int,
    rules: Digest,
    chemistry: Chemistry,
    wanted: Wanted,
    scratch: _Scratch,
    keys: Ints,
) -> tuple[int, int]:
    """Fill `keys` with the peptides from `start` on that lie in a wanted cell.

    `chain` is a protein between PADDING and END, and the keys count from its start. Returns their
    number, and the start to go on from, or -1 at the protein's end.
    """
    mass_before, mass_until, next_unknown, sites, _ = scratch
    size = len(chain) - PADDING - 1
    is_methionine_clipped = _is_methionine_clipped(chain, rules.enzyme)
    termini = rules.enzyme.termini
    missed = rules.missed_cleavages + rules.spare_cleavages
    scale = (CELLS - 1) / (rules.max_mass - rules.min_mass)

    count = 0
    next_site = bisect(sites[:site_count], start)
    while start + rules.min_length <= size:
        if count + MAX_LENGTH >= len(keys):
            return count, start
        next_site += sites[np.uint64(next_site)] <= start
        starts_protein = start == 0 or (is_methionine_clipped and start == 1)
        may_end_anywhere = termini == 0 or (
            termini == 1 and (starts_protein or sites[np.uint64(next_site - 1)] == start)
        )
        last_site = min(next_site + missed, site_count - 1)
        last = min(start + rules.max_length, next_unknown[np.uint64(start)])
        if termini:
            last = min(last, sites[np.uint64(last_site)])
        n_term = PROTEIN_N_TERM if starts_protein else N_TERM
        mass_offset = chemistry.fixed_shift[n_term, chain[np.uint64(PADDING + start)]]
        mass_offset -= mass_before[np.uint64(start)]
        first_step = start + rules.min_length if may_end_anywhere else next_site
        last_step = last if may_end_anywhere else last_site
        for step in range(first_step, last_step + 1):
            stop = step if may_end_anywhere else sites[np.uint64(step)]
            mass = mass_offset + mass_until[np.uint64(stop)] + WATER
            cell = int((mass - rules.min_mass) * scale)
            # A mass out of range looks up some cell, and fails another test.
            needed = wanted.by_cell[np.uint64((cell & (CELLS - 1)) >> COARSE_SHIFT)]
            has_length = (start + rules.min_length <= stop) & (stop <= last)
            has_mass = (rules.min_mass <= mass) & (mass <= rules.max_mass)
            # A key stays only if it is counted. That saves a jump.
            keys[np.uint64(count)] = cell << CELL_SHIFT | start << START_SHIFT | (stop - start)
            count += has_length & has_mass & (needed > 0)
        if termini < 2 or (is_methionine_clipped and start == 0):
            start += 1
        else:
            start = sites[np.uint64(next_site)]
    return count, -1


@routine
def _keep_carriers(
    keys: Ints, chain: Ints, protein_start: int, rules: Digest, wanted: Wanted, scratch: _Scratch
) -> int:
    """Count the wanted keys, and move them to the front with their places in the proteome."""
    last_protein_start = int(_is_methionine_clipped(chain, rules.enzyme))
    count = 0
    for key in keys:
        start = start_of(key)
        n_term = PROTEIN_N_TERM if start <= last_protein_start else N_TERM
        needed = wanted.by_cell[np.uint64(key >> CELL_SHIFT + COARSE_SHIFT)]
        keys[np.uint64(count)] = key + (protein_start << START_SHIFT)
        count += _is_carrier(chain, start, start + length_of(key), n_term, needed, wanted, scratch)
    return count


@inline
def _is_methionine_clipped(chain: Ints, enzyme: Enzyme) -> bool:
    return enzyme.clips_methionine and follows_first_methionine(chain, PADDING + 1)


@inline
def _is_carrier(
    chain: Ints, start: int, stop: int, n_term: int, needed: int, wanted: Wanted, scratch: _Scratch
) -> bool:
    """Whether the peptide has one of the `needed` bits."""
    c_term = PROTEIN_C_TERM if chain[np.uint64(PADDING + stop)] == END else C_TERM
    counts = scratch.carriers_before[np.uint64(stop)] - scratch.carriers_before[np.uint64(start)]
    counts |= wanted.by_site[n_term, chain[np.uint64(PADDING + start)]]
    counts |= wanted.by_site[c_term, chain[np.uint64(PADDING + stop - 1)]]
    counts |= _AS_BYTES[ANY_PEPTIDE]
    needed_bytes = _AS_BYTES[needed] * np.uint64(0xFF)
    return (counts & needed_bytes) > 0


@inline
def _fill_running_sums(
    chain: Ints, enzyme: Enzyme, chemistry: Chemistry, wanted: Wanted, scratch: _Scratch
) -> int:
    """Fill `scratch` for one protein. Returns its number of cleavage sites, with both ends."""
    size = len(chain) - PADDING - 1
    mass = 0.0
    carriers = np.uint64(0)
    site_count = 1
    known_from = 0
    second_last = chain[PADDING - 1]
    last = chain[PADDING]
    for position in range(1, size + 1):
        step = chemistry.residue_mass[last]
        following = chain[np.uint64(PADDING + position)]
        if step == 0:
            scratch.next_unknown[known_from:position] = position - 1
            known_from = position
        mass += step
        carriers += wanted.by_site[ANYWHERE, last]
        scratch.carriers_before[np.uint64(position)] = carriers
        c_term = PROTEIN_C_TERM if position == size else C_TERM
        scratch.mass_before[np.uint64(position)] = mass
        scratch.mass_until[np.uint64(position)] = mass + chemistry.fixed_shift[c_term, last]
        scratch.sites[np.uint64(site_count)] = position
        site_count += enzyme.cuts[second_last, last, following]
        second_last = last
        last = following
    scratch.next_unknown[known_from : size + 1] = size
    return site_count

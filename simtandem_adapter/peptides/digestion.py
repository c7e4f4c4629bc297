"""Cutting proteins into peptides, each packed into one sortable 64-bit key."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.chemistry.enzymes import Enzyme, follows_first_methionine, is_cut
from simtandem_adapter.chemistry.masses import WATER
from simtandem_adapter.chemistry.modifications import Chemistry
from simtandem_adapter.chemistry.sites import C_TERM, N_TERM, PROTEIN_C_TERM, PROTEIN_N_TERM
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.compiled import inline, kernel, routine

CELL_SHIFT, START_SHIFT = 40, 8
"""A key holds, from its top: the mass's cell (23 bits), the start (32) and the length (8)."""
CELLS = 1 << 23
BAND_SHIFT = 15
"""Cells form 256 bands. A table too large for the memory is built some bands at a time."""
BANDS = CELLS >> BAND_SHIFT
COARSE_SHIFT = 3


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


class _Protein(NamedTuple):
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
    next_slot: Ints,
    keys: Ints,
) -> None:
    """Find the peptides of the proteins at `starts` whose coarse cell is `wanted`.

    Each advances `next_slot` of its band, and its key goes there unless `keys` is empty.
    """
    room = 2
    for protein in range(len(starts) - 1):
        room = max(room, starts[protein + 1] - starts[protein] + 1)
    sums = _Protein(np.zeros(room), np.zeros(room, np.int64), np.zeros(room, np.int64))
    for protein in range(len(starts) - 1):
        first, end = starts[protein], starts[protein + 1] - 1
        _digest_protein(residues, first, end, rules, chemistry, wanted, next_slot, keys, sums)


@routine
def _digest_protein(
    residues: Ints,
    first: int,
    end: int,
    rules: Digest,
    chemistry: Chemistry,
    wanted: Bools,
    next_slot: Ints,
    keys: Ints,
    sums: _Protein,
) -> None:
    mass_before, unknown_before, sites = sums
    size = end - first
    site_count = _measure(residues, first, size, rules.enzyme, chemistry.residue_mass, sums)
    clipped = rules.enzyme.clips_methionine and follows_first_methionine(residues, first + 1)
    termini, missed = rules.enzyme.termini, rules.missed_cleavages + rules.spare_cleavages
    scale = (CELLS - 1) / (rules.max_mass - rules.min_mass)

    start, after = 0, 0
    while start + rules.min_length <= size:
        while sites[after] <= start:
            after += 1
        leads = start == 0 or (clipped and start == 1)
        any_end = termini == 0 or (termini == 1 and (leads or sites[after - 1] == start))
        last_site = min(after + missed, site_count - 1) if termini else after
        last = min(sites[last_site] if termini else size, start + rules.max_length)
        n_term = PROTEIN_N_TERM if leads else N_TERM
        base = chemistry.fixed_shift[n_term, residues[first + start]] - mass_before[start]
        ends = range(start + rules.min_length, last + 1) if any_end else range(after, last_site + 1)
        for step in ends:
            stop = step if any_end else sites[step]
            if stop > last or unknown_before[stop] != unknown_before[start]:
                break
            c_term = PROTEIN_C_TERM if stop == size else C_TERM
            mass = base + mass_before[stop]
            mass += chemistry.fixed_shift[c_term, residues[first + stop - 1]]
            mass += WATER
            if stop - start >= rules.min_length and rules.min_mass <= mass <= rules.max_mass:
                cell = int((mass - rules.min_mass) * scale)
                is_wanted = wanted[cell >> COARSE_SHIFT]
                if len(keys) and is_wanted:
                    key = cell << CELL_SHIFT | (first + start) << START_SHIFT | (stop - start)
                    keys[next_slot[cell >> BAND_SHIFT]] = key
                next_slot[cell >> BAND_SHIFT] += is_wanted
        start = start + 1 if termini < 2 or (clipped and start == 0) else sites[after]


@inline
def _measure(
    residues: Ints, first: int, size: int, enzyme: Enzyme, residue_mass: Floats, sums: _Protein
) -> int:
    """Fill `sums`, and return the number of cleavage sites, both ends included."""
    mass, unknown, site_count = 0.0, 0, 1
    for i in range(1, size + 1):
        step = residue_mass[residues[np.uint64(first + i - 1)]]
        mass += step
        unknown += step == 0
        sums.mass_before[np.uint64(i)] = mass
        sums.unknown_before[np.uint64(i)] = unknown
        sums.sites[np.uint64(site_count)] = i
        site_count += is_cut(enzyme.cuts, residues, first + i)
    return site_count

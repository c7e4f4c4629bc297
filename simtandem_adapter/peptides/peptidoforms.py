"""A peptidoform is a peptide with its variable modifications in place, and perhaps a mass shift.

Modifications sit in slots: 0 is the N-terminus, 1 to length the residues, then the C-terminus.
"""

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import code_of
from simtandem_adapter.peptides.chemistry.modifications import MAX_PER_PEPTIDE, Chemistry
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    AT_PROTEIN_END,
    AT_PROTEIN_START,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, kernel, prefetch, routine, widened

FULLY_SPECIFIC = 4
"""With the protein's ends, the bits of a context. Each is set if it holds in any protein."""
EXCESS_SHIFT = 3
MOST_EXCESS = 3
"""Above these bits: the cleavage sites beyond the allowed ones, which modifications must block."""

NOWHERE = -1
FOLDS = 3
"""Each sequence belongs to one, and is judged by what was learned from the others."""
_LOOK_AHEAD = 6
_MULTIPLIER = np.uint64(0x2545F4914F6CDD1D)
_I = code_of("I")
_J = code_of("J")
_L = code_of("L")

PEPTIDOFORM = np.dtype(
    [
        ("score", "f8"),  # Higher is better, so a distance is negated.
        ("tie_break", "i8"),
        ("mass", "f8"),  # With its modifications, without the shift.
        ("shift", "f8"),  # What an open search adds to reach the precursor's mass.
        ("start", "u4"),
        ("query", "i4"),
        ("slots", "i2", MAX_PER_PEPTIDE),
        ("modifications", "i1", MAX_PER_PEPTIDE),
        ("length", "i2"),
        ("shifted_residue", "i2"),  # NOWHERE if the shift moves no fragment.
        ("matches", "i2"),
        ("modified", "i1"),  # How many of the slots are in use.
        ("isotope", "i1"),
        ("context", "i1"),
        ("channel", "i1"),
        ("has_shed", "?"),  # Whether its fragments have lost their labile modifications.
    ],
    align=True,
)


@inline
def mix(hashed: int, value: int) -> int:
    """One step of a 64-bit hash. A signed product that overflows is the compiler's to choose."""
    product = (np.uint64(hashed) ^ np.uint64(value)) * _MULTIPLIER
    return widened(product ^ (product >> np.uint64(29)))


@inline
def terminal_shifts(
    residues: Ints, start: int, stop: int, context: int, chemistry: Chemistry
) -> tuple[float, float]:
    """The masses of the fixed modifications on a peptide's two ends."""
    n_term = PROTEIN_N_TERM if context & AT_PROTEIN_START else N_TERM
    c_term = PROTEIN_C_TERM if context & AT_PROTEIN_END else C_TERM
    shifts = chemistry.fixed_shift
    return shifts[n_term, residues[start]], shifts[c_term, residues[stop - 1]]


@inline
def residue_at(peptidoform: Record, slot: int) -> int:
    """The index of the residue that carries `slot`."""
    return min(max(slot - 1, 0), peptidoform.length - 1)


@inline
def _fits(peptidoform: Record, index: int, slot: int, residues: Ints, chemistry: Chemistry) -> bool:
    place = ANYWHERE
    if slot == 0:
        place = PROTEIN_N_TERM if peptidoform.context & AT_PROTEIN_START else N_TERM
    elif slot > peptidoform.length:
        place = PROTEIN_C_TERM if peptidoform.context & AT_PROTEIN_END else C_TERM
    code = residues[peptidoform.start + residue_at(peptidoform, slot)]
    if not chemistry.variable_sites[peptidoform.modifications[index], place, code]:
        return False
    # An enzyme that cuts after K at all does so before L.
    is_cleaved = slot == peptidoform.length and not peptidoform.context & AT_PROTEIN_END
    if is_cleaved and chemistry.variable_blocks[peptidoform.modifications[index], _L]:
        return False
    for earlier in range(index):
        if peptidoform.slots[earlier] == slot:
            return False
    return True


@inline
def blocked_sites(peptidoform: Record, residues: Ints, chemistry: Chemistry) -> int:
    """How many of the cleavage sites inside the peptide its modifications block."""
    count = 0
    for index in range(peptidoform.modified):
        slot = peptidoform.slots[index]
        if 0 < slot < peptidoform.length:
            following = residues[peptidoform.start + slot]
            count += chemistry.variable_blocks[peptidoform.modifications[index], following]
    return count


@inline
def next_placement(
    peptidoform: Record, is_first: bool, residues: Ints, chemistry: Chemistry
) -> bool:
    """Move the modifications to their next slots, by backtracking. False if none are left.

    The modifications must be sorted.
    """
    if peptidoform.modified == 0:
        return is_first and peptidoform.context >> EXCESS_SHIFT == 0
    index = 0 if is_first else peptidoform.modified - 1
    slot = 0 if is_first else peptidoform.slots[index] + 1
    while True:
        if slot > peptidoform.length + 1:
            if index == 0:
                return False
            index -= 1
            slot = peptidoform.slots[index] + 1
        elif _fits(peptidoform, index, slot, residues, chemistry):
            peptidoform.slots[index] = slot
            index += 1
            if index == peptidoform.modified:
                excess = peptidoform.context >> EXCESS_SHIFT
                if excess == 0 or blocked_sites(peptidoform, residues, chemistry) >= excess:
                    return True
                index -= 1
                slot += 1
                continue
            # Equal modifications keep their order, or each placement would come up twice.
            is_repeat = peptidoform.modifications[index] == peptidoform.modifications[index - 1]
            slot = slot + 1 if is_repeat else 0
        else:
            slot += 1


@inline
def can_shed(peptidoform: Record, chemistry: Chemistry) -> bool:
    for index in range(peptidoform.modified):
        if chemistry.variable_is_labile[peptidoform.modifications[index]]:
            return True
    return False


@inline
def is_on_fragments(peptidoform: Record, index: int, chemistry: Chemistry) -> bool:
    return not (
        peptidoform.has_shed and chemistry.variable_is_labile[peptidoform.modifications[index]]
    )


@inline
def _add_labels(peptidoform: Record, residues: Ints, chemistry: Chemistry, masses: Floats) -> None:
    shifts = chemistry.channel_shift[peptidoform.channel]
    start = widened(peptidoform.start)
    for i in range(peptidoform.length):
        masses[i + 1] += shifts[ANYWHERE, residues[start + i]]
    n_term = PROTEIN_N_TERM if peptidoform.context & AT_PROTEIN_START else N_TERM
    masses[1] += shifts[n_term, residues[start]]


@routine
def fill_ladder(peptidoform: Record, residues: Ints, chemistry: Chemistry, ladder: Floats) -> None:
    """Write the masses of the peptidoform's prefixes to `ladder[: peptidoform.length + 1]`."""
    start = widened(peptidoform.start)
    length = peptidoform.length
    for i in range(length):
        ladder[i + 1] = chemistry.residue_mass[residues[start + i]]
    n_shift, c_shift = terminal_shifts(
        residues, start, start + length, peptidoform.context, chemistry
    )
    ladder[1] += n_shift
    ladder[length] += c_shift
    if peptidoform.channel:
        _add_labels(peptidoform, residues, chemistry, ladder)
    for index in range(peptidoform.modified):
        if is_on_fragments(peptidoform, index, chemistry):
            variant = peptidoform.modifications[index]
            shift = chemistry.variable_shift[variant]
            shift += chemistry.channel_variable_shift[peptidoform.channel, variant]
            ladder[residue_at(peptidoform, peptidoform.slots[index]) + 1] += shift
    if peptidoform.shifted_residue != NOWHERE:
        ladder[peptidoform.shifted_residue + 1] += peptidoform.shift
    ladder[0] = 0.0
    for i in range(length):
        ladder[i + 1] += ladder[i]


@inline
def fetch_ahead(peptidoforms: Records, row: int, residues: Ints) -> None:
    """Matches lie all over the proteome, so a loop asks early for the residues of later ones."""
    later = peptidoforms[min(row + _LOOK_AHEAD, len(peptidoforms) - 1)]
    prefetch(residues, widened(later.start))
    prefetch(residues, widened(later.start) + later.length)


@routine
def sequence_hash(peptidoform: Record, residues: Ints) -> int:
    """A hash of the unmodified sequence, in which I and L are the same."""
    hashed = 0
    for position in range(peptidoform.start, peptidoform.start + peptidoform.length):
        code = residues[position]
        hashed = mix(hashed, _L if code == _I or code == _J else code)
    return hashed


@inline
def fold_of(sequence: int) -> int:
    """From its `sequence_hash`."""
    return (sequence >> 8 & 0xFFFFFF) % FOLDS


@routine
def tie_break(peptidoform: Record, residues: Ints) -> int:
    """Of equal scores the lowest wins: no shift, few modifications, then a hash of the peptidoform.

    The hash knows neither the protein nor its place in the database.
    """
    hashed = 0
    for position in range(peptidoform.start, peptidoform.start + peptidoform.length):
        hashed = mix(hashed, residues[position])
    for index in range(peptidoform.modified):
        hashed = mix(hashed, peptidoform.slots[index] << 8 | peptidoform.modifications[index])
    is_shifted = peptidoform.shift != 0
    return (is_shifted << 60) | (peptidoform.modified << 56) | (hashed & ((1 << 56) - 1))


@kernel
def sequence_hashes(peptidoforms: Records, residues: Ints) -> Ints:
    hashes = np.zeros(len(peptidoforms), np.int64)
    for row in range(len(peptidoforms)):
        hashes[row] = sequence_hash(peptidoforms[row], residues)
    return hashes

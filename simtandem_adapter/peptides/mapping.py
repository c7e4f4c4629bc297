"""From peptides back to the proteins that contain them, as PeptideIndexer finds them with I = L."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.enzymes import Enzyme, follows_first_methionine, is_cut
from simtandem_adapter.peptides.chemistry.masses import END, code_of
from simtandem_adapter.peptides.chemistry.sites import AT_PROTEIN_END, AT_PROTEIN_START
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Bools, Ints, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel, routine, widened
from simtandem_adapter.runtime.workers import Workers

_BITS_PER_RESIDUE = 5
_LONGEST_SEED = 12
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_RESIDUES_PER_TASK = 1 << 21


class Stretches(NamedTuple):
    starts: Ints
    lengths: Ints
    protein_ends: Ints
    """The ends of a protein at which it must lie, as bits."""


class Occurrences(NamedTuple):
    offsets: Ints
    """By peptide."""
    protein: Ints
    position: Ints
    """In the proteome's array of residues."""


class _Index(NamedTuple):
    """Peptides chained by the hash of their first residues."""

    starts: Ints
    lengths: Ints
    first: Ints
    following: Ints
    is_seed: Ints
    """A bit for each hash. It fits the processor's cache, and rules out nearly every place."""
    seed_length: int
    alike: Ints


def locate(
    stretches: Stretches, proteome: Proteome, enzyme: Enzyme, alike: Ints, workers: Workers
) -> Occurrences:
    """All places where the enzyme could have cut out each of these stretches of the proteome."""
    starts, lengths, protein_ends = stretches
    index = _Index(
        starts=starts.astype(np.int64),
        lengths=lengths.astype(np.int64),
        first=np.full(1 << (4 * len(starts)).bit_length(), -1, np.int32),
        following=np.empty(len(starts), np.int32),
        is_seed=np.zeros(1 << max((8 * len(starts)).bit_length(), 15), np.uint8),
        seed_length=int(lengths.min(initial=_LONGEST_SEED)),
        alike=alike,
    )
    _chain(index, proteome.residues)

    def scan(piece: Ints) -> Ints:
        found = np.empty((len(starts) + 1, 2), np.int64)
        count = _scan(index, proteome.residues, piece, enzyme, found)
        if count > len(found):  # Once more, with room for all.
            found = np.empty((count, 2), np.int64)
            _scan(index, proteome.residues, piece, enzyme, found)
        return found[:count].copy()

    pairs = np.concatenate(workers.map(scan, proteome.pieces(_RESIDUES_PER_TASK)))
    peptide, position = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    reached = _protein_ends(position, lengths[peptide], proteome.residues)
    fits = (protein_ends[peptide] & ~reached) == 0
    peptide = peptide[fits]
    position = position[fits]
    return Occurrences(
        offsets_of(np.bincount(peptide, minlength=len(starts))),
        proteome.protein_at(position),
        position,
    )


def _protein_ends(starts: Ints, lengths: Ints, residues: Ints) -> Ints:
    """The ends of its protein that each stretch reaches, as bits."""
    is_at_start = (residues[starts - 1] == END) | _follow_first_methionine(residues, starts)
    is_at_end = residues[starts + lengths] == END
    return np.where(is_at_start, AT_PROTEIN_START, 0) + np.where(is_at_end, AT_PROTEIN_END, 0)


def _follow_first_methionine(residues: Ints, positions: Ints) -> Bools:
    return (residues[positions - 2] == END) & (residues[positions - 1] == code_of("M"))


def enzymatic_ends(starts: Ints, lengths: Ints, residues: Ints, stops: Ints, cuts: Bools) -> Ints:
    """How many ends of each stretch PeptideIndexer takes for cut, once it has dropped the stops."""
    if len(stops):
        residues = np.delete(residues, stops)
        starts = starts - np.searchsorted(stops, starts)

    def are_cut(bonds: Ints) -> Bools:
        return cuts[residues[bonds - 2], residues[bonds - 1], residues[bonds]]

    n_term = are_cut(starts)
    n_term |= _follow_first_methionine(residues, starts)
    n_term |= _follow_first_methionine(residues, starts - 1)
    return n_term.astype(np.int64) + are_cut(starts + lengths)


@inline
def _extended(index: _Index, seed: int, code: int) -> int:
    """The seed without its first residue, and with one more at its end."""
    kept_bits = _BITS_PER_RESIDUE * (index.seed_length - 1)
    kept = seed & ((1 << kept_bits) - 1)
    return (kept << _BITS_PER_RESIDUE) | index.alike[code]


@inline
def _hashed(seed: int) -> int:
    return widened(np.uint64(seed) * _GOLDEN >> np.uint64(32))


@inline
def _bucket(index: _Index, key: int) -> np.uint64:
    return np.uint64(key & (len(index.first) - 1))


@inline
def _seed_byte(index: _Index, key: int) -> np.uint64:
    """The byte of `is_seed` that holds the key's bit."""
    return np.uint64((key >> 3) & (len(index.is_seed) - 1))


@kernel
def _chain(index: _Index, residues: Ints) -> None:
    for peptide, start in enumerate(index.starts):
        seed = 0
        for position in range(start, start + index.seed_length):
            seed = _extended(index, seed, residues[position])
        key = _hashed(seed)
        index.following[peptide] = index.first[_bucket(index, key)]
        index.first[_bucket(index, key)] = peptide
        index.is_seed[_seed_byte(index, key)] |= 1 << (key & 7)


@kernel
def _scan(index: _Index, residues: Ints, piece: Ints, enzyme: Enzyme, found: Ints) -> int:
    return _scan_piece(index, residues, piece[0], piece[-1], enzyme, found)


@routine
def _scan_piece(
    index: _Index, residues: Ints, first: int, end: int, enzyme: Enzyme, found: Ints
) -> int:
    """Count the (peptide, position) pairs, and write as many as `found` has room for."""
    count = 0
    seed = 0
    for last in range(first, end):
        seed = _extended(index, seed, residues[np.uint64(last)])
        key = _hashed(seed)
        if not (index.is_seed[_seed_byte(index, key)] >> (key & 7)) & 1:
            continue
        peptide = index.first[_bucket(index, key)]
        position = last + 1 - index.seed_length
        while peptide >= 0 and position >= first:
            if _occurs(index, peptide, position, residues, enzyme):
                if count < len(found):
                    found[count, 0] = peptide
                    found[count, 1] = position
                count += 1
            peptide = index.following[peptide]
    return count


@inline
def _occurs(index: _Index, peptide: int, position: int, residues: Ints, enzyme: Enzyme) -> bool:
    start = index.starts[peptide]
    length = index.lengths[peptide]
    for offset in range(length):  # No peptide holds END, so this stops inside the array.
        if index.alike[residues[position + offset]] != index.alike[residues[start + offset]]:
            return False
    # PeptideIndexer forgives the loss of a first methionine, and of one more residue.
    starts_protein = follows_first_methionine(residues, position) or (
        residues[position - 1] != END and follows_first_methionine(residues, position - 1)
    )
    n_term = starts_protein or is_cut(enzyme.cuts, residues, position)
    return n_term + is_cut(enzyme.cuts, residues, position + length) >= enzyme.termini

"""From peptides back to the proteins that contain them, as PeptideIndexer finds them with I = L."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.enzymes import Enzyme, follows_first_methionine, is_cut
from simtandem_adapter.peptides.chemistry.masses import END, code_of
from simtandem_adapter.peptides.chemistry.sites import AT_PROTEIN_END, AT_PROTEIN_START
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Bools, Ints, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel, prefetch, routine, widened
from simtandem_adapter.runtime.workers import Workers

_BITS_PER_RESIDUE = 5
_LONGEST_SEED = 12
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_RESIDUES_PER_TASK = 1 << 21
_POSITIONS_AT_ONCE = 4096
# The columns of a list of seeds.
_POSITION = 0
_KEY = 1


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
    keys: Ints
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
        keys=np.empty(len(starts), np.uint32),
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
    is_at_start = residues[starts - 1] == END
    is_at_start |= _are_first_methionine(residues[starts - 2], residues[starts - 1])
    is_at_end = residues[starts + lengths] == END
    return np.where(is_at_start, AT_PROTEIN_START, 0) + np.where(is_at_end, AT_PROTEIN_END, 0)


def _are_first_methionine(codes_before: Ints, codes: Ints) -> Bools:
    return (codes_before == END) & (codes == code_of("M"))


def enzymatic_ends(starts: Ints, lengths: Ints, residues: Ints, stops: Ints, cuts: Bools) -> Ints:
    """How many ends of each stretch PeptideIndexer takes for cut, once it has dropped the stops."""
    kept_before_stops = stops - np.arange(len(stops))

    def residues_at(places: Ints) -> Ints:
        """The places count no stops."""
        return residues[places + np.searchsorted(kept_before_stops, places, "right")]

    def are_cut(bonds: Ints) -> Bools:
        return cuts[residues_at(bonds - 2), residues_at(bonds - 1), residues_at(bonds)]

    starts = starts - np.searchsorted(stops, starts)
    n_term = are_cut(starts)
    for lost in (1, 2):  # A first methionine, and one more residue.
        n_term |= _are_first_methionine(residues_at(starts - lost - 1), residues_at(starts - lost))
    return n_term.astype(np.int64) + are_cut(starts + lengths)


@inline
def _extended(index: _Index, seed: int, code: int) -> int:
    """The seed with one more residue at its end."""
    return widened(np.uint64(seed) << np.uint64(_BITS_PER_RESIDUE)) | index.alike[code]


@inline
def _hashed(index: _Index, seed: int) -> int:
    """Of the seed's last `seed_length` residues."""
    last_residues = seed & ((1 << _BITS_PER_RESIDUE * index.seed_length) - 1)
    return widened(np.uint64(last_residues) * _GOLDEN >> np.uint64(32))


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
        key = _hashed(index, seed)
        index.keys[peptide] = key
        index.following[peptide] = index.first[_bucket(index, key)]
        index.first[_bucket(index, key)] = peptide
        index.is_seed[_seed_byte(index, key)] |= 1 << (key & 7)


@kernel
def _scan(index: _Index, residues: Ints, piece: Ints, enzyme: Enzyme, found: Ints) -> int:
    """Count the (peptide, position) pairs, and write as many as `found` has room for."""
    seeds = np.empty((_POSITIONS_AT_ONCE + 1, 2), np.int64)
    end = piece[-1] - index.seed_length + 1
    count = 0
    for first in range(piece[0], end, _POSITIONS_AT_ONCE):
        listed = _list_seeds(index, residues, first, min(first + _POSITIONS_AT_ONCE, end), seeds)
        count = _add_occurrences(index, residues, seeds[:listed], enzyme, found, count)
    return count


@routine
def _list_seeds(index: _Index, residues: Ints, first: int, end: int, seeds: Ints) -> int:
    """The positions at which some peptide may start, each with its key."""
    ahead = index.seed_length - 1
    seed = 0
    for position in range(first, first + ahead):
        seed = _extended(index, seed, residues[np.uint64(position)])
    count = 0
    for position in range(first, end):
        seed = _extended(index, seed, residues[np.uint64(position + ahead)])
        key = _hashed(index, seed)
        # They stay only if they are counted. That saves a jump.
        seeds[np.uint64(count), _POSITION] = position
        seeds[np.uint64(count), _KEY] = key
        count += (index.is_seed[_seed_byte(index, key)] >> (key & 7)) & 1
    return count


@routine
def _add_occurrences(
    index: _Index, residues: Ints, seeds: Ints, enzyme: Enzyme, found: Ints, count: int
) -> int:
    for seed in seeds:
        prefetch(index.first, widened(_bucket(index, seed[_KEY])))
    for seed in seeds:
        peptide = index.first[_bucket(index, seed[_KEY])]
        while peptide >= 0:
            is_same_seed = index.keys[peptide] == seed[_KEY]
            if is_same_seed and _occurs(index, peptide, seed[_POSITION], residues, enzyme):
                if count < len(found):
                    found[count, 0] = peptide
                    found[count, 1] = seed[_POSITION]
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

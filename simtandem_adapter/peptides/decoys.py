"""Decoy sequences: making them, and recognising those that carry no mark."""

import operator
from collections.abc import Callable, Iterator

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, encode
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Bools, Ints, evenly_spaced
from simtandem_adapter.runtime.compiled import kernel

_LONGEST_PEPTIDE = 50
_TELLING_LENGTH = 30
"""From here on, two entries do not share their composition by chance."""
_COMPARED = 200
_SMALLEST_SHARE = 0.2
_FEWEST_PEPTIDE_PAIRS = 10
_SAMPLED = 500
_REVERSALS: tuple[Callable[[bytes], bytes], ...] = (
    lambda peptide: peptide[::-1],
    lambda peptide: peptide[-2::-1] + peptide[-1:],
    lambda peptide: peptide[:1] + peptide[:0:-1],
    lambda peptide: peptide[:1] + peptide[-2:0:-1] + peptide[-1:],
)
"""Whole, or with the last residue, the first or both in their places."""
_OTHER_ORDERS: tuple[Callable[[bytes], bytes], ...] = (
    lambda peptide: peptide[:2] + peptide[3:-2] + peptide[2:3] + peptide[-2:],
    lambda peptide: peptide[:2] + peptide[3:4] + peptide[2:3] + peptide[4:],
)
"""With the inner residues rotated, or with two of them swapped."""
_COMPOSITION_TERMS = np.random.default_rng(0).integers(1 << 40, size=ALPHABET)
_COMPOSITION_TERMS[encode("M")] = 0  # Some tools drop or keep the first methionine.


def decoy_of(sequence: bytes, is_cleaved: bool) -> bytes:
    """A protein reversed, as OpenMS's DecoyDatabase does by default.

    An entry that is a peptide itself keeps both its ends. They show the enzyme that made it, and
    a decoy without the K or R of its target would be too easy to beat.
    """
    if b"*" in sequence:
        return b"*".join(decoy_of(chain, is_cleaved) for chain in sequence.split(b"*"))
    if len(sequence) < 4 or (is_cleaved and len(sequence) > _LONGEST_PEPTIDE):
        return sequence[::-1]
    inner = sequence[-2:0:-1]
    if inner.replace(b"I", b"L") == sequence[1:-1].replace(b"I", b"L"):
        inner = inner[1:] + inner[:1]
    return sequence[:1] + inner + sequence[-1:]


def find_unmarked_decoys(proteome: Proteome) -> Bools:
    """The entries that are another one reversed or shuffled, if there are many of them."""
    is_decoy = np.zeros(len(proteome), np.bool_)
    sequences = proteome.sequences()
    pairs = [*_protein_pairs(proteome, sequences), *_peptide_pairs(sequences)]
    if 2 * len(pairs) < _SMALLEST_SHARE * len(proteome):
        return is_decoy
    looks_real = np.array([_looks_real(sequence) for sequence in sequences], int)
    earlier, later = np.array(pairs).T
    votes_for_earlier = looks_real[earlier] - looks_real[later]
    # Where the votes mostly agree, the file has one order for all pairs.
    if abs(votes_for_earlier.sum()) >= 0.6 * np.count_nonzero(votes_for_earlier):
        votes_for_earlier[:] = votes_for_earlier.sum()
    is_decoy[np.where(votes_for_earlier >= 0, later, earlier)] = True
    return is_decoy


def _looks_real(sequence: bytes) -> bool:
    """Most proteins start with M, and most listed peptides end in K or R."""
    if len(sequence) >= _TELLING_LENGTH:
        return sequence.startswith(b"M")
    return sequence.endswith((b"K", b"R"))


def _protein_pairs(proteome: Proteome, sequences: list[bytes]) -> Iterator[tuple[int, int]]:
    """Entries of one composition that differ throughout, unlike a protein and its variant."""
    waiting: dict[int, list[int]] = {}
    compositions = _compositions(proteome.residues, proteome.starts, _COMPOSITION_TERMS)
    long_ones = np.flatnonzero(np.diff(proteome.starts) > _TELLING_LENGTH)
    for entry, composition in zip(
        long_ones.tolist(), compositions[long_ones].tolist(), strict=True
    ):
        others = waiting.setdefault(composition, [])
        if others and _differ(sequences[others[0]], sequences[entry]):
            yield others.pop(0), entry
        else:
            others.append(entry)


def _differ(first: bytes, second: bytes) -> bool:
    """In over a third of their first residues."""
    first = first[:_COMPARED].replace(b"I", b"L")
    second = second[:_COMPARED].replace(b"I", b"L")
    return 3 * sum(map(operator.ne, first, second)) > len(first)


def _peptide_pairs(sequences: list[bytes]) -> list[tuple[int, int]]:
    """Short entries of which one is the other reversed, in the way that is commonest."""
    entries = {
        sequence: entry
        for entry, sequence in enumerate(sequences)
        if len(sequence) < _TELLING_LENGTH
    }
    peptides = list(entries)
    sample = [peptides[number] for number in evenly_spaced(len(peptides), _SAMPLED)]

    def count_listed(rearrange: Callable[[bytes], bytes]) -> int:
        return sum(
            rearrange(peptide) != peptide and rearrange(peptide) in entries for peptide in sample
        )

    reverse = max(_REVERSALS, key=count_listed)
    reversed_count = count_listed(reverse)
    if reversed_count < max(_SMALLEST_SHARE * len(sample), 2 * _FEWEST_PEPTIDE_PAIRS):
        return []
    # A combinatorial library holds its peptides in other orders as readily as reversed.
    if 2 * max(map(count_listed, _OTHER_ORDERS)) >= reversed_count:
        return []
    pairs = ((entry, entries.get(reverse(peptide), -1)) for peptide, entry in entries.items())
    return [(earlier, later) for earlier, later in pairs if earlier < later]


@kernel
def _compositions(residues: Ints, starts: Ints, terms: Ints) -> Ints:
    """A hash of each protein that ignores the order of its residues."""
    hashes = np.zeros(len(starts) - 1, np.int64)
    for protein in range(len(hashes)):
        total = 0
        for position in range(starts[protein], starts[protein + 1] - 1):
            total += terms[residues[np.uint64(position)]]
        hashes[protein] = total
    return hashes

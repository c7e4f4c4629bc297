"""Decoy sequences: making them, and recognising those that carry no mark."""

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
    # Most proteins start with M, and most listed peptides end in K or R.
    looks_real = np.array(
        [s[:1] == b"M" if len(s) >= _TELLING_LENGTH else s[-1:] in b"KR" for s in sequences], int
    )
    earlier, later = np.array(pairs).T
    votes = looks_real[earlier] - looks_real[later]
    is_ordered = abs(votes.sum()) >= 0.6 * np.count_nonzero(votes)
    later_is_decoy = np.full(len(pairs), votes.sum() >= 0) if is_ordered else votes >= 0
    is_decoy[np.where(later_is_decoy, later, earlier)] = True
    return is_decoy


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
    one, other = (each[:_COMPARED].replace(b"I", b"L") for each in (first, second))
    return 3 * sum(a != b for a, b in zip(one, other, strict=False)) > len(one)


def _peptide_pairs(sequences: list[bytes]) -> list[tuple[int, int]]:
    entries = {s: entry for entry, s in enumerate(sequences) if len(s) < _TELLING_LENGTH}
    peptides = list(entries)
    sample = [peptides[i] for i in evenly_spaced(len(peptides), _SAMPLED)]
    counts = [sum(s != turn(s) and turn(s) in entries for s in sample) for turn in _REVERSALS]
    if max(counts) < max(_SMALLEST_SHARE * len(sample), 2 * _FEWEST_PEPTIDE_PAIRS):
        return []
    if _is_combinatorial(sample, entries, max(counts)):
        return []
    turn = _REVERSALS[counts.index(max(counts))]
    pairs = ((entry, entries.get(turn(peptide), -1)) for peptide, entry in entries.items())
    return [(earlier, later) for earlier, later in pairs if earlier < later]


def _is_combinatorial(sample: list[bytes], entries: dict[bytes, int], reversals: int) -> bool:
    """A combinatorial library holds its peptides in other orders as readily as reversed."""
    rotations = ((s, s[:2] + s[3:-2] + s[2:3] + s[-2:]) for s in sample)
    swaps = ((s, s[:2] + s[3:4] + s[2:3] + s[4:]) for s in sample)
    found = (
        sum(s != other and other in entries for s, other in each) for each in (rotations, swaps)
    )
    return 2 * max(found) >= reversals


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

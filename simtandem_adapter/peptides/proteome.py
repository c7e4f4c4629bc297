"""A protein database as one array of residue codes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import END, encode
from simtandem_adapter.peptides.headers import Header, parse_header
from simtandem_adapter.runtime.arrays import Ints, offsets_of

MAX_RESIDUES = 2**32 - 2**10
PADDING = 2
"""An enzyme looks two residues back, so two ENDs lead the array."""
_SEQUENCES_AT_ONCE = 1000
_LETTERS = b"*ABCDEFGHIJKLMNOPQRSTUVWXYZ".ljust(256, b"X")


@dataclass(frozen=True)
class Proteome:
    headers: list[str]
    residues: Ints
    """All proteins, each followed by END. A stop inside one is an END too."""
    starts: Ints
    """Where each protein starts, and where one more would."""
    passed_over: int = 0
    """Entries of its file that were empty or repeats."""

    @classmethod
    def of(cls, headers: list[str], sequences: list[bytes], passed_over: int = 0) -> "Proteome":
        """`sequences` hold upper-case letters, and `*` for a stop between two of them."""
        starts = PADDING + offsets_of([len(sequence) + 1 for sequence in sequences])
        # NumPy's own memory has large pages, which makes jumping about in it much quicker.
        residues = np.zeros(starts[-1], np.uint8)
        for first in range(0, len(sequences), _SEQUENCES_AT_ONCE):
            text = b"\0".join(sequences[first : first + _SEQUENCES_AT_ONCE]).replace(b"*", b"\0")
            residues[starts[first] : starts[first] + len(text)] = encode(text)
        return cls(headers, residues, starts, passed_over)

    def __len__(self) -> int:
        return len(self.headers)

    @cached_property
    def accessions(self) -> list[str]:
        return [header.split(None, 1)[0] for header in self.headers]

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The number of the first protein that has each accession."""
        return dict(zip(self.accessions[::-1], range(len(self))[::-1], strict=True))

    @cached_property
    def about(self) -> Callable[[str], Header]:
        """Looks up the parsed header of an accession."""
        headers = self.headers
        numbers = self.numbers
        return cache(lambda accession: parse_header(headers[numbers[accession]]))

    def genes(self, accessions: Iterable[str]) -> tuple[str, ...]:
        """The distinct genes that the proteins' headers name."""
        genes = [self.about(accession).gene for accession in accessions]
        return tuple(dict.fromkeys(filter(None, genes)))

    def sequence(self, protein: int) -> bytes:
        codes = self.residues[self.starts[protein] : self.starts[protein + 1] - 1]
        return codes.tobytes().translate(_LETTERS)

    def letters(self, accession: str) -> str:
        """A protein's sequence as positions count it, which is without its stops."""
        return self.sequence(self.numbers[accession]).decode().replace("*", "")

    def coverage(self, protein: int, peptides: Iterable[str]) -> float:
        """The percent of its residues that lie in one of the peptides, with I = L."""
        sequence = self.sequence(protein).decode().replace("I", "L")
        is_covered = bytearray(len(sequence))
        for peptide in peptides:
            letters = peptide.replace("I", "L")
            start = sequence.find(letters)
            while start >= 0:
                is_covered[start : start + len(letters)] = b"\1" * len(letters)
                start = sequence.find(letters, start + 1)
        return round(100 * is_covered.count(1) / len(is_covered), 1)

    def sequences(self) -> list[bytes]:
        text = self.residues.tobytes().translate(_LETTERS)
        return [text[start : end - 1] for start, end in pairwise(self.starts.tolist())]

    def protein_at(self, positions: Ints) -> Ints:
        return np.searchsorted(self.starts, positions, side="right") - 1

    @cached_property
    def stops(self) -> Ints:
        """The positions of the stops inside proteins."""
        if len(self.residues) - np.count_nonzero(self.residues) == len(self) + PADDING:
            return np.zeros(0, np.int64)
        return np.setdiff1d(np.flatnonzero(self.residues == END)[PADDING:], self.starts - 1)

    def offset_in_protein(self, positions: Ints) -> Ints:
        """Positions within their proteins, from 0. Stops do not count, as in PeptideIndexer."""
        starts = self.starts[self.protein_at(positions)]
        stops = np.searchsorted(self.stops, positions) - np.searchsorted(self.stops, starts)
        return positions - starts - stops

    def pieces(self, residues_each: int) -> list[Ints]:
        """Where the chains between stops start, in overlapping runs for threads to share."""
        starts = np.sort(np.append(self.starts, self.stops + 1))
        cuts = np.searchsorted(starts, np.arange(0, starts[-1], residues_each))
        bounds = np.unique(np.append(cuts, len(starts) - 1)).tolist()
        return [starts[first : last + 1] for first, last in pairwise(bounds)]

    def flanks(self, start: int, length: int) -> tuple[str, str]:
        """The residues before and after a peptide. A dash stands for the end of the protein."""
        codes = self.residues[[start - 1, start + length]]
        letters = codes.tobytes().translate(_LETTERS).decode().replace("*", "-")
        return letters[0], letters[1]

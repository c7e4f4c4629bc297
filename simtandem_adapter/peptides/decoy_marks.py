"""Recognising decoys by a mark in their accessions, wherever it stands."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools

_WORDS = "decoy|dec|reversed|reverse|rev|__id_decoy|xxx|shuffled|shuffle|pseudo|random"
_WORD = rf"(?:{_WORDS})"
_MARKS = {
    "prefix": re.compile(rf"^#*{_WORD}\d?[#_|:.-]+", re.IGNORECASE),
    "suffix": re.compile(rf"[#_|:.-]+{_WORD}#*$", re.IGNORECASE),
    "inside": re.compile(rf"[#_:.-]+{_WORD}(?=[|:._-])|(?<=[|:]){_WORD}[#_|:.-]+", re.IGNORECASE),
}
_STEMS = ("dec", "rev", "xxx", "shuffle", "pseudo", "random")
_SMALLEST_SHARE = 0.1
"""A few real accessions look like decoys', such as REV_HV1H2."""
_KNOWN_TO_INDEXER = re.compile("(?:decoy|dec|reverse|rev|xxx|shuffled|shuffle|pseudo|random)_+")


class DecoyMark(NamedTuple):
    text: str
    position: str
    """'prefix', 'suffix' or 'inside'."""

    def find_in(self, accessions: Sequence[str]) -> Bools:
        tests = {"prefix": str.startswith, "suffix": str.endswith, "inside": str.__contains__}
        has = tests[self.position]
        return np.array([has(accession, self.text) for accession in accessions], np.bool_)

    def removed_from(self, accession: str) -> str:
        if self.position == "suffix":
            return accession.removesuffix(self.text)
        if self.position == "prefix":
            return accession.removeprefix(self.text)
        return accession.replace(self.text, "", 1)

    def added_to(self, header: str) -> str:
        if self.position == "prefix":
            return self.text + header
        accession = header.split(None, 1)[0]
        return accession + self.text + header.removeprefix(accession)

    @property
    def is_known_to_indexer(self) -> bool:
        """Whether every OpenMS's PeptideIndexer finds it by itself."""
        word = self.text.lower()
        if self.position == "suffix":
            word = word.lstrip("_") + "_" * word.startswith("_")
        return self.position != "inside" and bool(_KNOWN_TO_INDEXER.fullmatch(word))

    def __str__(self) -> str:
        return f"{self.position} '{self.text}'"


DEFAULT_MARK = DecoyMark("DECOY_", "prefix")


def detect_marks(accessions: Sequence[str]) -> dict[DecoyMark, list[int]]:
    """The usual marks that are in use, commonest first, and the entries that each marks.

    A rare mark, or one inside the accession, counts only if its entries' targets are there too.
    """
    marked: defaultdict[DecoyMark, list[int]] = defaultdict(list)
    joined = "\n".join(accessions).lower()
    stems = [stem for stem in _STEMS if stem in joined]
    for entry, lower in enumerate(joined.split("\n")):
        for stem in stems:
            if stem in lower:
                if mark := usual_mark_of(accessions[entry]):
                    marked[mark].append(entry)
                break

    known = set(accessions)
    least = _SMALLEST_SHARE * len(accessions)
    found = {}
    for mark, entries in sorted(marked.items(), key=lambda item: (-len(item[1]), item[0])):
        is_common = len(entries) >= least and mark.position != "inside"
        with_targets = (mark.removed_from(accessions[entry]) in known for entry in entries)
        if is_common or 2 * sum(with_targets) >= len(entries):
            found[mark] = entries
    return found if sum(map(len, found.values())) >= least else {}


def usual_mark_of(accession: str) -> DecoyMark | None:
    for position, pattern in _MARKS.items():
        if match := pattern.search(accession):
            return DecoyMark(match[0], position)
    return None

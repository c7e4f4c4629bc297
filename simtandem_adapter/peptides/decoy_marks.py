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
        if self.position == "suffix" and word.startswith("_"):
            word = word.lstrip("_") + "_"
        return self.position != "inside" and bool(_KNOWN_TO_INDEXER.fullmatch(word))

    def __str__(self) -> str:
        return f"{self.position} '{self.text}'"


DEFAULT_MARK = DecoyMark("DECOY_", "prefix")


def detect_marks(accessions: Sequence[str]) -> dict[DecoyMark, list[int]]:
    """The usual marks that are in use, commonest first, and the entries that each marks.

    A rare mark, or one inside the accession, counts only if its entries' targets are there too.
    """
    entries_by_mark = _entries_by_mark(accessions)
    known = set(accessions)
    fewest = _SMALLEST_SHARE * len(accessions)
    in_use = {}
    for mark in sorted(entries_by_mark, key=lambda mark: (-len(entries_by_mark[mark]), mark)):
        entries = entries_by_mark[mark]
        is_common = len(entries) >= fewest and mark.position != "inside"
        has_target = (mark.removed_from(accessions[entry]) in known for entry in entries)
        if is_common or 2 * sum(has_target) >= len(entries):
            in_use[mark] = entries
    return in_use if sum(map(len, in_use.values())) >= fewest else {}


def _entries_by_mark(accessions: Sequence[str]) -> dict[DecoyMark, list[int]]:
    """The patterns are slow, so only accessions with the stem of a mark are tried."""
    all_text = "\n".join(accessions).lower()
    stems = [stem for stem in _STEMS if stem in all_text]
    lower_case = all_text.split("\n")
    suspects = {entry for stem in stems for entry, text in enumerate(lower_case) if stem in text}
    entries_by_mark = defaultdict(list)
    for entry in sorted(suspects):
        if mark := usual_mark_of(accessions[entry]):
            entries_by_mark[mark].append(entry)
    return entries_by_mark


def usual_mark_of(accession: str) -> DecoyMark | None:
    for position, pattern in _MARKS.items():
        if match := pattern.search(accession):
            return DecoyMark(match[0], position)
    return None

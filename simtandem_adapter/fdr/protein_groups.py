"""The fewest protein groups that explain the peptides, with q-values by picked competition.

OpenMS's inference takes its own objects, and making those would take as long as the search.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.q_values import q_values


class PeptideEvidence(NamedTuple):
    score: float
    """Of its best hit. Higher is better."""
    is_confident: bool
    proteins: Sequence[str]
    random_match: float = 0.0


class ProteinGroup(NamedTuple):
    proteins: tuple[str, ...]
    """Those that its peptides do not tell apart."""
    peptides: list[int]
    """A shared peptide counts for the group that explains most."""
    score: float
    is_decoy: bool
    q_value: float = np.nan


def protein_groups(
    peptides: Sequence[PeptideEvidence], decoys: Mapping[str, str]
) -> list[ProteinGroup]:
    """The best first. `decoys` gives each decoy's target, or else its own name."""
    holders = [[p for p in each.proteins if p not in decoys] or each.proteins for each in peptides]
    confident = [row for row, each in enumerate(peptides) if each.is_confident and each.proteins]
    # A doubtful peptide must neither split a group, nor make a known protein count again.
    known = {protein for row in confident for protein in holders[row]}
    doubtful = [
        row for row, proteins in enumerate(holders) if proteins and known.isdisjoint(proteins)
    ]
    groups = [
        ProteinGroup(
            proteins, rows, max(peptides[row].score for row in rows), proteins[0] in decoys
        )
        for some in (confident, doubtful)
        for proteins, rows in _parsimonious(some, holders, peptides)
    ]
    groups = list(_picked(sorted(groups, key=lambda group: (-group.score, group.proteins)), decoys))
    levels = q_values(
        np.array([g.score for g in groups]),
        np.array([g.is_decoy for g in groups], bool),
        np.array([min(peptides[row].random_match for row in g.peptides) for g in groups]),
    )
    return [ProteinGroup(*group[:-1], q) for group, q in zip(groups, levels.tolist(), strict=True)]


def _parsimonious(
    rows: list[int], holders: Sequence[Sequence[str]], peptides: Sequence[PeptideEvidence]
) -> Iterator[tuple[tuple[str, ...], list[int]]]:
    """Again and again, the proteins that explain most of the peptides that are left."""
    held: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        for protein in holders[row]:
            held[protein].append(row)
    alike: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for protein in sorted(held):
        alike[tuple(held[protein])].append(protein)

    def merit(own: Sequence[int]) -> tuple[int, float]:
        return -len(own), -max(peptides[row].score for row in own)

    queue = [(merit(own), tuple(names), list(own)) for own, names in alike.items()]
    heapq.heapify(queue)
    explained: set[int] = set()
    while queue:
        _, proteins, own = heapq.heappop(queue)
        if explained.isdisjoint(own):
            explained.update(own)
            yield proteins, own
        elif left := [row for row in own if row not in explained]:
            heapq.heappush(queue, (merit(left), proteins, left))


def _picked(groups: list[ProteinGroup], decoys: Mapping[str, str]) -> Iterator[ProteinGroup]:
    """Of a protein and its decoy, only the better one counts."""
    won: set[str] = set()
    for group in groups:
        targets = [decoys.get(protein, protein) for protein in group.proteins]
        if won.isdisjoint(targets):
            won.update(targets)
            yield group

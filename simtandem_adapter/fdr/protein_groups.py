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
    """Those that contain it, and those of the sequences that fit its spectrum as well."""
    containing: Sequence[str]
    """Only those that contain it."""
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
    """The groups, the best first. `decoys` gives each decoy's target, or else its own name."""
    proteins_of = [_targets_if_any(peptide.proteins, decoys) for peptide in peptides]
    confident = [
        row for row, peptide in enumerate(peptides) if peptide.is_confident and peptide.proteins
    ]
    # An uncertain peptide must neither split a group, nor make a known protein count again.
    known = {protein for row in confident for protein in proteins_of[row]}
    uncertain = [
        row for row, proteins in enumerate(proteins_of) if proteins and known.isdisjoint(proteins)
    ]
    scores = [peptide.score for peptide in peptides]
    groups = []
    for rows in (confident, uncertain):
        parsimonious = list(_parsimonious(rows, proteins_of, scores))
        for proteins, explained in _with_contained_peptides(parsimonious, peptides):
            best_score = max(scores[row] for row in explained)
            groups.append(ProteinGroup(proteins, explained, best_score, proteins[0] in decoys))
    groups.sort(key=lambda group: (-group.score, group.proteins))
    return _with_q_values(list(_picked(groups, decoys)), peptides)


def _targets_if_any(proteins: Sequence[str], decoys: Mapping[str, str]) -> Sequence[str]:
    return [protein for protein in proteins if protein not in decoys] or proteins


def _parsimonious(
    rows: list[int], proteins_of: Sequence[Sequence[str]], scores: Sequence[float]
) -> Iterator[tuple[tuple[str, ...], list[int]]]:
    """Again and again: the proteins that explain most of the peptides left, and those peptides."""
    peptides_of: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        for protein in proteins_of[row]:
            peptides_of[protein].append(row)
    indistinguishable: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for protein in sorted(peptides_of):
        indistinguishable[tuple(peptides_of[protein])].append(protein)

    def priority(peptides: Sequence[int]) -> tuple[int, float]:
        return -len(peptides), -max(scores[row] for row in peptides)

    queue = [
        (priority(peptides), tuple(proteins), list(peptides))
        for peptides, proteins in indistinguishable.items()
    ]
    heapq.heapify(queue)
    explained: set[int] = set()
    while queue:
        _, proteins, peptides = heapq.heappop(queue)
        if explained.isdisjoint(peptides):
            explained.update(peptides)
            yield proteins, peptides
        elif left := [row for row in peptides if row not in explained]:
            heapq.heappush(queue, (priority(left), proteins, left))


def _with_contained_peptides(
    groups: list[tuple[tuple[str, ...], list[int]]], peptides: Sequence[PeptideEvidence]
) -> list[tuple[tuple[str, ...], list[int]]]:
    """A peptide counts for the first group that contains it, or else for none.

    A near tie with another sequence keeps a peptide from proving its own protein. But it is no
    evidence for the other sequence's protein.
    """
    group_of = {protein: place for place, (names, _) in enumerate(groups) for protein in names}
    members: list[list[int]] = [[] for _ in groups]
    for place, (_, explained) in enumerate(groups):
        for row in explained:
            places = [group_of[name] for name in peptides[row].containing if name in group_of]
            if places:
                members[place if place in places else min(places)].append(row)
    return [(names, sorted(rows)) for (names, _), rows in zip(groups, members, strict=True) if rows]


def _with_q_values(
    groups: list[ProteinGroup], peptides: Sequence[PeptideEvidence]
) -> list[ProteinGroup]:
    scores = np.array([group.score for group in groups])
    is_decoy = np.array([group.is_decoy for group in groups], bool)
    random_match = np.array(
        [min(peptides[row].random_match for row in group.peptides) for group in groups]
    )
    levels = q_values(scores, is_decoy, random_match).tolist()
    return [group._replace(q_value=level) for group, level in zip(groups, levels, strict=True)]


def _picked(groups: list[ProteinGroup], decoys: Mapping[str, str]) -> Iterator[ProteinGroup]:
    """Of a protein and its decoy, only the better one counts."""
    won: set[str] = set()
    for group in groups:
        targets = [decoys.get(protein, protein) for protein in group.proteins]
        if won.isdisjoint(targets):
            won.update(targets)
            yield group

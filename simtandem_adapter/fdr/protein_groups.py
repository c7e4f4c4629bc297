"""The fewest protein groups that explain the peptides, with q-values by picked competition.

OpenMS's inference takes its own objects, and making those would take as long as the search.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.runtime.arrays import Floats, offsets_of


class PeptideEvidence(NamedTuple):
    score: float
    """Of its best hit. Higher is better."""
    is_confident: bool
    proteins: Sequence[str]
    """Those that contain it, and those of the sequences that fit its spectrum as well."""
    containing: Sequence[str]
    """Only those that contain it."""
    random_match: float = 0.0
    q_value: float = 0.0


class ProteinGroup(NamedTuple):
    proteins: tuple[str, ...]
    """Those that its peptides do not tell apart."""
    peptides: list[int]
    """A shared peptide counts for the group that explains most."""
    score: float
    is_decoy: bool
    q_value: float


_Members = tuple[tuple[str, ...], list[int]]
"""A group's proteins and peptides."""
_Candidate = tuple[int, float, tuple[str, ...], list[int]]
"""The same after two numbers, by which the one with most and best peptides sorts first."""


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
        groups += _with_contained_peptides(parsimonious, peptides)
    best_scores = [max(map(scores.__getitem__, rows)) for _, rows in groups]
    order = sorted(range(len(groups)), key=lambda group: (-best_scores[group], groups[group][0]))
    picked = [order[place] for place in _picked([groups[group][0] for group in order], decoys)]
    return _with_q_values(
        [groups[group] for group in picked], np.array(best_scores)[picked], peptides, decoys
    )


def _targets_if_any(proteins: Sequence[str], decoys: Mapping[str, str]) -> Sequence[str]:
    if len(proteins) == 1:
        return proteins
    return [protein for protein in proteins if protein not in decoys] or proteins


def _parsimonious(
    rows: list[int], proteins_of: Sequence[Sequence[str]], scores: Sequence[float]
) -> Iterator[_Members]:
    """Again and again: the proteins that explain most of the peptides left, and those peptides."""
    peptides_of: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        for protein in proteins_of[row]:
            peptides_of[protein].append(row)
    indistinguishable: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for protein in sorted(peptides_of):
        indistinguishable[tuple(peptides_of[protein])].append(protein)

    def entry(proteins: Sequence[str], peptides: Sequence[int]) -> _Candidate:
        best_score = max(map(scores.__getitem__, peptides))
        return -len(peptides), -best_score, tuple(proteins), list(peptides)

    queue = [entry(proteins, peptides) for peptides, proteins in indistinguishable.items()]
    heapq.heapify(queue)
    explained: set[int] = set()
    while queue:
        _, _, proteins, peptides = heapq.heappop(queue)
        if explained.isdisjoint(peptides):
            explained.update(peptides)
            yield proteins, peptides
        elif left := [row for row in peptides if row not in explained]:
            heapq.heappush(queue, entry(proteins, left))


def _with_contained_peptides(
    groups: list[_Members], peptides: Sequence[PeptideEvidence]
) -> list[_Members]:
    """A peptide counts for the first group that contains it, or else for none.

    A near tie with another sequence keeps a peptide from proving its own protein. But it is no
    evidence for the other sequence's protein.
    """
    group_of = {protein: place for place, (names, _) in enumerate(groups) for protein in names}
    members: list[list[int]] = [[] for _ in groups]
    for place, (_, explained) in enumerate(groups):
        for row in explained:
            containing = peptides[row].containing
            if place in map(group_of.get, containing):
                members[place].append(row)
            elif others := [group_of[name] for name in containing if name in group_of]:
                members[min(others)].append(row)
    return [(names, sorted(rows)) for (names, _), rows in zip(groups, members, strict=True) if rows]


def _with_q_values(
    groups: list[_Members],
    scores: Floats,
    peptides: Sequence[PeptideEvidence],
    decoys: Mapping[str, str],
) -> list[ProteinGroup]:
    """No group is surer than its surest peptide, so an accepted one has an accepted peptide."""
    proteins = [names for names, _ in groups]
    members = [rows for _, rows in groups]
    rows = list(chain.from_iterable(members))
    starts = offsets_of(list(map(len, members)))[:-1]

    def lowest_of_each(by_peptide: list[float]) -> Floats:
        return np.minimum.reduceat(np.array(by_peptide, float)[rows], starts)

    is_decoy = [names[0] in decoys for names in proteins]
    random_match = lowest_of_each([peptide.random_match for peptide in peptides])
    surest_peptide = lowest_of_each([peptide.q_value for peptide in peptides])
    levels = np.maximum(q_values(scores, np.array(is_decoy, bool), random_match), surest_peptide)
    return list(map(ProteinGroup, proteins, members, scores.tolist(), is_decoy, levels.tolist()))


def _picked(proteins_by_group: list[tuple[str, ...]], decoys: Mapping[str, str]) -> Iterator[int]:
    """Of a protein and its decoy, only the earlier one counts. Gives the places of those groups."""
    won: set[str] = set()
    for place, proteins in enumerate(proteins_by_group):
        targets = list(map(decoys.get, proteins, proteins))
        if won.isdisjoint(targets):
            won.update(targets)
            yield place

"""PSMs, peptides and protein groups, each at its own FDR. Every count comes from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.protein_groups import (
    PeptideEvidence,
    ProteinGroup,
    protein_groups,
)
from simtandem_adapter.fdr.q_values import q_values_within
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, best_of_each

CO_ISOLATED, UNSPECIFIC, SHIFTED = 1, 2, 4
"""The bits of an FDR class. Such hits face other odds, so each class is counted apart."""


class Evidence(NamedTuple):
    """The top hits of one or more runs, as far as their FDR depends on them."""

    score: Floats
    """Higher is better."""
    is_decoy: Bools
    random_match: Floats
    """The probability that the hit is a chance match."""
    fdr_class: Ints
    sequence: Ints
    """Equal for the hits of one peptide: without modifications, and with I = L."""
    proteins: Sequence[Sequence[str]]
    """Those of the hit, and of the sequences that fit its spectrum as well."""

    @classmethod
    def join(cls, parts: Sequence["Evidence"]) -> "Evidence":
        *columns, proteins = zip(*parts, strict=True)
        return cls._make([*map(np.concatenate, columns), [p for each in proteins for p in each]])


class Counts(NamedTuple):
    psms: int
    """Of each spectrum's first peptide."""
    co_isolated_psms: int
    peptides: int
    protein_groups: int


@dataclass(frozen=True)
class Inference:
    evidence: Evidence
    decoys: Mapping[str, str]
    """By a decoy's accession: that of its target, or else its own."""
    level: float = 0.01

    @cached_property
    def q_value(self) -> Floats:
        return q_values_within(*self.evidence[:4])

    @cached_property
    def best_of_peptides(self) -> Ints:
        """The best hit of each peptide, in the order of `sequence`."""
        score, sequence = self.evidence.score, self.evidence.sequence
        return best_of_each(sequence, score, np.arange(len(score)))

    @cached_property
    def peptide(self) -> Ints:
        """By hit: its peptide's place in `best_of_peptides`."""
        sequence = self.evidence.sequence
        return np.searchsorted(sequence[self.best_of_peptides], sequence)

    @cached_property
    def peptide_q_value(self) -> Floats:
        """By hit."""
        score, is_decoy, random_match, fdr_class, *_ = self.evidence
        best = self.best_of_peptides
        levels = q_values_within(score[best], is_decoy[best], random_match[best], fdr_class[best])
        return levels[self.peptide]

    @cached_property
    def groups(self) -> list[ProteinGroup]:
        """The best first. Their peptides are places in `best_of_peptides`.

        No group is surer than its surest peptide, so an accepted one has an accepted peptide.
        """
        best, evidence = self.best_of_peptides, self.evidence
        levels = self.peptide_q_value[best].tolist()
        peptides = map(
            PeptideEvidence,
            evidence.score[best].tolist(),
            (each <= self.level for each in levels),
            (evidence.proteins[hit] for hit in best.tolist()),
            evidence.random_match[best].tolist(),
        )
        return [
            group._replace(q_value=max(group.q_value, min(map(levels.__getitem__, group.peptides))))
            for group in protein_groups(list(peptides), self.decoys)
        ]

    @cached_property
    def is_accepted(self) -> Bools:
        return (self.q_value <= self.level) & ~self.evidence.is_decoy

    @property
    def is_of_accepted_peptide(self) -> Bools:
        return (self.peptide_q_value <= self.level) & ~self.evidence.is_decoy

    @cached_property
    def accepted_groups(self) -> list[ProteinGroup]:
        return [each for each in self.groups if each.q_value <= self.level and not each.is_decoy]

    def count_psms(self, hits: slice = slice(None)) -> tuple[int, int]:
        """Those of the spectra's first peptides, and the co-isolated ones."""
        is_co_isolated = self.evidence.fdr_class[hits][self.is_accepted[hits]] & CO_ISOLATED > 0
        return int(np.sum(~is_co_isolated)), int(is_co_isolated.sum())

    @property
    def counts(self) -> Counts:
        peptides = int(self.is_of_accepted_peptide[self.best_of_peptides].sum())
        return Counts(*self.count_psms(), peptides, len(self.accepted_groups))

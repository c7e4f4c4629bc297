"""PSMs, peptides and protein groups, each at its own FDR. Every count comes from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.protein_groups import PeptideEvidence, ProteinGroup, protein_groups
from simtandem_adapter.fdr.q_values import q_values_within
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, best_of_each

USUAL_FDR = 0.01
# The bits of an FDR class. Such hits face other odds, so each class is counted apart.
CO_ISOLATED = 1
UNSPECIFIC = 2
SHIFTED = 4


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
    containing: Sequence[Sequence[str]]
    """Only those of the hit."""

    @classmethod
    def join(cls, parts: Sequence["Evidence"]) -> "Evidence":
        *arrays, proteins, containing = zip(*parts, strict=True)
        lists = [list(chain.from_iterable(column)) for column in (proteins, containing)]
        return cls._make([*map(np.concatenate, arrays), *lists])

    def q_values(self, hits: Ints | slice) -> Floats:
        """Of these hits, if only they competed."""
        return q_values_within(
            self.score[hits], self.is_decoy[hits], self.random_match[hits], self.fdr_class[hits]
        )


class Counts(NamedTuple):
    """The accepted targets at each level."""

    psms: int
    """Of each spectrum's first peptide."""
    co_isolated_psms: int
    peptides: int
    protein_groups: int


@dataclass(frozen=True)
class Inference:
    """What follows from the evidence. An array is by hit, unless its description says otherwise."""

    evidence: Evidence
    decoys: Mapping[str, str]
    """By a decoy's accession: that of its target, or else its own."""
    fdr: float = USUAL_FDR
    has_decoys: bool = True
    """Whether the database has any. Without them, no q-value means anything."""

    @cached_property
    def q_value(self) -> Floats:
        return self.evidence.q_values(slice(None))

    @cached_property
    def is_accepted(self) -> Bools:
        return (self.q_value <= self.fdr) & ~self.evidence.is_decoy

    @cached_property
    def best_of_peptides(self) -> Ints:
        """By peptide, in the order of `sequence`: its best hit."""
        scores = self.evidence.score
        return best_of_each(self.evidence.sequence, scores, np.arange(len(scores)))

    @cached_property
    def peptide(self) -> Ints:
        """The hit's peptide, as a place in `best_of_peptides`."""
        sequence = self.evidence.sequence
        return np.searchsorted(sequence[self.best_of_peptides], sequence)

    @cached_property
    def peptide_q_value(self) -> Floats:
        return self.evidence.q_values(self.best_of_peptides)[self.peptide]

    @property
    def is_of_accepted_peptide(self) -> Bools:
        return (self.peptide_q_value <= self.fdr) & ~self.evidence.is_decoy

    @cached_property
    def is_counted(self) -> Bools:
        """Whether the hit is among the PSMs of its peptide, and so of its protein group.

        Those are the hits that pass the FDR, and at least the peptide's best one.
        """
        is_counted = (self.q_value <= self.fdr) & self.has_decoys
        is_counted[self.best_of_peptides] = True
        return is_counted

    @cached_property
    def groups(self) -> list[ProteinGroup]:
        """The protein groups, the best first. Their peptides are places in `best_of_peptides`."""
        best = self.best_of_peptides
        peptides = map(
            PeptideEvidence,
            self.evidence.score[best].tolist(),
            (self.peptide_q_value[best] <= self.fdr).tolist(),
            [self.evidence.proteins[hit] for hit in best.tolist()],
            [self.evidence.containing[hit] for hit in best.tolist()],
            self.evidence.random_match[best].tolist(),
            self.peptide_q_value[best].tolist(),
        )
        return protein_groups(list(peptides), self.decoys)

    @cached_property
    def accepted_groups(self) -> list[ProteinGroup]:
        return [group for group in self.groups if group.q_value <= self.fdr and not group.is_decoy]

    def group_of_peptides(self, groups: Sequence[ProteinGroup]) -> Ints:
        """By peptide: the place among `groups` of the one that it counts for, or -1."""
        places = np.full(len(self.best_of_peptides), -1)
        for place, group in enumerate(groups):
            places[group.peptides] = place
        return places

    def count_psms(self, hits: slice = slice(None)) -> tuple[int, int]:
        """The accepted PSMs of the spectra's first peptides, and the co-isolated ones."""
        classes = self.evidence.fdr_class[hits][self.is_accepted[hits]]
        co_isolated = int(np.count_nonzero(classes & CO_ISOLATED))
        return len(classes) - co_isolated, co_isolated

    @property
    def counts(self) -> Counts:
        peptides = int(self.is_of_accepted_peptide[self.best_of_peptides].sum())
        return Counts(*self.count_psms(), peptides, len(self.accepted_groups))

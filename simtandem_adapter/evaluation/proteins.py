"""Peptides and protein groups of any engine's matches, each with q-values of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.confidence.protein_groups import (
    PeptideEvidence,
    ProteinGroup,
    protein_groups,
)
from simtandem_adapter.confidence.q_values import q_values
from simtandem_adapter.evaluation.engines import Engine, Match
from simtandem_adapter.peptides.decoy_marks import usual_mark_of


class Inference(NamedTuple):
    best: list[Match]
    """Of each peptide, with the peptide's q-value."""
    groups: list[ProteinGroup]
    """Their peptides are rows of `best`."""

    def peptides_at(self, level: float) -> int:
        return sum(match.q_value <= level and not match.is_decoy for match in self.best)

    def proteins_at(self, level: float) -> int:
        return sum(group.q_value <= level and not group.is_decoy for group in self.groups)


def infer(engines: Sequence[Engine], plus_one: bool) -> Inference:
    """Of all together. Where no decoy is left, a peptide or group has its best PSM's q-value."""
    matches = sorted((m for each in engines for m in each.matches), key=lambda m: m.hit.score)
    best = [m for m in {m.peptide: m for m in matches}.values() if m.hit.accessions]
    is_decoy = np.array([match.is_decoy for match in best], np.bool_)
    if is_decoy.any():
        levels = q_values(
            np.array([match.hit.score for match in best]), is_decoy, int(plus_one)
        ).tolist()
        best = [match._replace(q_value=q) for match, q in zip(best, levels, strict=True)]
    decoys = {name for match in best if match.is_decoy for name in match.hit.accessions}
    decoys = decoys.union(*(each.submission.decoys for each in engines))
    groups = protein_groups(
        [
            PeptideEvidence(m.hit.score, m.q_value <= 0.01, sorted({*m.hit.accessions}))
            for m in best
        ],
        {n: mark.removed_from(n) if (mark := usual_mark_of(n)) else n for n in decoys},
        int(plus_one),
    )
    if not is_decoy.any():
        groups = [g._replace(q_value=min(best[r].q_value for r in g.peptides)) for g in groups]
    return Inference(best, groups)

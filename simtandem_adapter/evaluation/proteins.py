"""Any engine's matches as evidence for peptides and protein groups."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from simtandem_adapter.evaluation.engines import EngineResult
from simtandem_adapter.fdr.inference import Evidence, Inference
from simtandem_adapter.fdr.protein_groups import ProteinGroup
from simtandem_adapter.formats.idxml.reader import Hit
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.peptides.decoy_marks import usual_mark_of
from simtandem_adapter.runtime.arrays import Floats


def under_one_rule(engine: EngineResult, plus_one: bool, level: float) -> Inference:
    """Each spectrum's best hit, with nothing that only some engines state."""
    hits = [Hit(*match.hit[:6], float(plus_one)) for match in engine.matches]
    return _infer(hits, [engine], level)


def as_searched(runs: Sequence[EngineResult], plus_one: bool, level: float) -> Inference:
    """Every identification of these runs, counted as the search itself counts."""
    hits = [hit for run in runs for answers in run.answers.values() for hit in answers]
    return _infer(
        [hit._replace(random_match=1.0) for hit in hits] if plus_one else hits, runs, level
    )


def _infer(hits: list[Hit], engines: Sequence[EngineResult], level: float) -> Inference:
    evidence = Evidence(
        np.array([hit.score for hit in hits]),
        np.array([hit.mark == "decoy" for hit in hits], np.bool_),
        np.array([hit.random_match for hit in hits]),
        np.array([hit.fdr_class for hit in hits], np.int64),
        np.unique([plain_sequence(hit.sequence) for hit in hits], return_inverse=True)[1],
        [(*sorted({*hit.accessions}), *hit.alternative_proteins) for hit in hits],
    )
    decoys = {name for hit in hits if hit.mark == "decoy" for name in hit.accessions}
    decoys = decoys.union(*(each.submission.decoys for each in engines))
    targets = {n: mark.removed_from(n) if (mark := usual_mark_of(n)) else n for n in decoys}
    is_filtered = not evidence.is_decoy.any() and all(e.submission.has_q_values for e in engines)
    return (_Filtered if is_filtered else Inference)(evidence, targets, level)


class _Filtered(Inference):
    """With q-values for scores and no decoy left, a peptide or group has its best PSM's q-value."""

    @cached_property
    def q_value(self) -> Floats:
        return np.abs(self.evidence.score)

    @cached_property
    def peptide_q_value(self) -> Floats:
        return self.q_value[self.best_of_peptides][self.peptide]

    @cached_property
    def groups(self) -> list[ProteinGroup]:
        levels = self.q_value[self.best_of_peptides]
        return [g._replace(q_value=float(levels[g.peptides].min())) for g in super().groups]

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
    hits = [
        match.hit._replace(random_match=float(plus_one), fdr_class=0, alternative_proteins=())
        for match in engine.matches
    ]
    return _infer(hits, [engine], level)


def as_searched(runs: Sequence[EngineResult], plus_one: bool, level: float) -> Inference:
    """Every identification of these runs, counted as the search itself counts."""
    hits = []
    for run in runs:
        for hits_of_spectrum in run.top_hits.values():
            hits += hits_of_spectrum
    if plus_one:
        hits = [hit._replace(random_match=1.0) for hit in hits]
    return _infer(hits, runs, level)


def _infer(hits: list[Hit], engines: Sequence[EngineResult], level: float) -> Inference:
    _, peptide = np.unique([plain_sequence(hit.sequence) for hit in hits], return_inverse=True)
    evidence = Evidence(
        np.array([hit.score for hit in hits]),
        np.array([hit.mark == "decoy" for hit in hits], np.bool_),
        np.array([hit.random_match for hit in hits]),
        np.array([hit.fdr_class for hit in hits], np.int64),
        peptide,
        [(*sorted(set(hit.accessions)), *hit.alternative_proteins) for hit in hits],
        [hit.accessions for hit in hits],
    )
    targets = _targets_of_decoys(hits, engines)
    if not evidence.is_decoy.any() and all(engine.file.has_q_values for engine in engines):
        return _Filtered(evidence, targets, level)
    return Inference(evidence, targets, level)


def _targets_of_decoys(hits: list[Hit], engines: Sequence[EngineResult]) -> dict[str, str]:
    decoys = {name for hit in hits if hit.mark == "decoy" for name in hit.accessions}
    for engine in engines:
        decoys |= engine.file.decoys
    targets = {}
    for decoy in decoys:
        mark = usual_mark_of(decoy)
        targets[decoy] = mark.removed_from(decoy) if mark else decoy
    return targets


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
        return [
            group._replace(q_value=float(levels[group.peptides].min())) for group in super().groups
        ]

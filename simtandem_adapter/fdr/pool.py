"""The top hits of all runs under one FDR, and the peptidoforms that this accepts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from simtandem_adapter.fdr.inference import Counts, Evidence, Inference
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, offsets_of

POOLED_COLUMNS = (
    "ranking_score",
    "target_decoy",
    "random_match",
    "fdr_class",
    "sequence",
    "modifications",
)
"""What the pool needs of all PSMs."""
PROTEIN_COLUMNS = ("supported_proteins", "proteins")
ProteinReader = Callable[[int, Ints], Records]
"""Gives the PROTEIN_COLUMNS for some rows of one run's PSMs."""


@dataclass(frozen=True)
class Pool:
    """The runs' hits, one run after the other. Only a few numbers are held of each."""

    offsets: Ints
    """Where each run's hits begin."""
    inference: Inference
    best_of_peptidoforms: Ints
    """By accepted peptidoform, the best first: its best hit."""
    peptidoform_q_value: Floats
    """By accepted peptidoform."""
    peptidoform: Ints
    """By hit: the accepted peptidoform that it counts for, or -1."""

    def hits_of(self, run: int) -> slice:
        return slice(self.offsets[run], self.offsets[run + 1])

    @cached_property
    def peptide_of_peptidoform(self) -> Ints:
        return self.inference.peptide[self.best_of_peptidoforms]

    @cached_property
    def group_of_peptide(self) -> Ints:
        """The accepted group that each peptide counts for, or -1."""
        return self.inference.group_of_peptides(self.inference.accepted_groups)

    def peptides_of(self, run: int) -> Ints:
        """The accepted peptides that this run has identified."""
        peptidoforms = self.peptidoform[self.hits_of(run)]
        return np.unique(self.peptide_of_peptidoform[peptidoforms[peptidoforms >= 0]])

    def counts_of(self, run: int) -> Counts:
        """What one run has of the experiment's accepted PSMs, peptides and groups."""
        psms, co_isolated_psms = self.inference.count_psms(self.hits_of(run))
        peptides = self.peptides_of(run)
        groups = np.unique(self.group_of_peptide[peptides])
        return Counts(psms, co_isolated_psms, len(peptides), int(np.sum(groups >= 0)))


def pool_runs(
    tables: Iterable[Records], proteins_of: ProteinReader, decoys: Mapping[str, str], fdr: float
) -> Pool:
    """Pool the PSMs of the runs, which come one run at a time, with the POOLED_COLUMNS."""
    numbering = _Numbering()
    evidence_by_run = []
    modifications_by_run = []
    for psms in tables:
        evidence_by_run.append(numbering.evidence(psms))
        modifications_by_run.append(numbering.modifications(psms))
    offsets = offsets_of(list(map(len, modifications_by_run)))
    evidence = _with_proteins(Evidence.join(evidence_by_run), offsets, proteins_of)
    inference = Inference(evidence, decoys, fdr)
    any_peptidoform = _peptidoforms(evidence.sequence, np.concatenate(modifications_by_run))
    best, q_value = _accepted_peptidoforms(inference, any_peptidoform)

    accepted_number = np.full(any_peptidoform.max(initial=0) + 1, -1)
    accepted_number[any_peptidoform[best]] = np.arange(len(best))
    is_counted = inference.is_counted.copy()
    is_counted[best] = True
    peptidoform = np.where(is_counted, accepted_number[any_peptidoform], -1)
    return Pool(offsets, inference, best, q_value, peptidoform)


def _with_proteins(evidence: Evidence, offsets: Ints, proteins_of: ProteinReader) -> Evidence:
    """Only each peptide's best hit gets them, since grouping asks no other."""
    best = np.sort(Inference(evidence, {}).best_of_peptides)
    proteins: list[Sequence[str]] = [()] * len(evidence.score)
    containing = proteins.copy()
    for run, hits in enumerate(np.split(best, np.searchsorted(best, offsets[1:-1]))):
        psms = proteins_of(run, hits - offsets[run])
        for hit, (supported, of_hit) in zip(hits.tolist(), psms.tolist(), strict=True):
            proteins[hit] = supported
            containing[hit] = of_hit
    return evidence._replace(proteins=proteins, containing=containing)


def _peptidoforms(sequence: Ints, modifications: Ints) -> Ints:
    """Equal for the hits of one peptidoform, whatever their isotope label."""
    keys = sequence * (modifications.max(initial=0) + 1) + modifications
    return np.unique(keys, return_inverse=True)[1]


def _accepted_peptidoforms(peptides: Inference, peptidoform: Ints) -> tuple[Ints, Floats]:
    """The best hit and the q-value of each accepted peptidoform, the best first.

    A peptide's best form stands for it. Any other must pass among all forms too, or the chance
    hits of many runs would give each accepted peptide every modification.
    """
    evidence = peptides.evidence
    forms = replace(peptides, evidence=evidence._replace(sequence=peptidoform))
    q_value = np.maximum(forms.peptide_q_value, peptides.peptide_q_value)
    q_value[peptides.best_of_peptides] = peptides.peptide_q_value[peptides.best_of_peptides]
    best = forms.best_of_peptides
    best = best[(q_value[best] <= peptides.fdr) & ~evidence.is_decoy[best]]
    best = best[np.argsort(-evidence.score[best], kind="stable")]
    return best, q_value[best]


class _Numbering:
    """Gives the same sequence, or the same modifications, the same number in every run."""

    def __init__(self) -> None:
        self._sequences: dict[str, int] = {}
        self._modifications = {"": 0}

    def evidence(self, psms: Records) -> Evidence:
        """Without proteins. The columns are copied, so that the run's table can be freed."""
        sequences = [sequence.replace("I", "L") for sequence in psms["sequence"].tolist()]
        return Evidence(
            score=psms["ranking_score"].copy(),
            is_decoy=psms["target_decoy"] == "decoy",
            random_match=psms["random_match"].copy(),
            fdr_class=psms["fdr_class"].copy(),
            sequence=_numbers(sequences, self._sequences),
            proteins=(),
            containing=(),
        )

    def modifications(self, psms: Records) -> Ints:
        numbers = np.zeros(len(psms), np.int64)
        is_modified = psms["modifications"] != ""
        numbers[is_modified] = _numbers(psms["modifications"][is_modified], self._modifications)
        return numbers


def _numbers(keys: Iterable[Any], known: dict[Any, int]) -> Ints:
    """A key that is not `known` yet gets the next number."""
    return np.array([known.setdefault(key, len(known)) for key in keys], np.int64)

"""The hits of all runs under one FDR. Only what that needs is held; the rest stays on disk."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from simtandem_adapter.fdr.inference import Counts, Evidence, Inference
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, offsets_of
from simtandem_adapter.workflow.folder import Folder
from simtandem_adapter.workflow.runs import RunFile

_EVIDENCE = (
    "merit",
    "target_decoy",
    "random_match",
    "fdr_class",
    "bare",
    "holders",
    "modifications",
)


@dataclass(frozen=True)
class Pool:
    """Its hits are the runs' top hits, one run after the other."""

    runs: list[RunFile]
    folder: Folder
    offsets: Ints
    inference: Inference
    form_of_hit: Ints
    """Equal for the hits of one peptidoform, whatever their isotope label."""

    @classmethod
    def of(cls, runs: list[RunFile], folder: Folder, database: Database, fdr: float) -> "Pool":
        sequences: defaultdict[str, int] = defaultdict(count().__next__)
        forms: defaultdict[tuple[int, str], int] = defaultdict(count().__next__)
        known: dict[tuple[str, ...], tuple[str, ...]] = {}
        parts, form_parts = [], []
        for run in runs:
            table = folder.read_table(run.name, columns=_EVIDENCE)
            merit, label, random_match, fdr_class, bare, holders, modifications = (
                table[name].copy() for name in _EVIDENCE
            )
            numbers = [sequences[each.replace("I", "L")] for each in bare.tolist()]
            keys = zip(numbers, modifications, strict=True)
            form_parts.append(np.array([forms[key] for key in keys], int))
            proteins = [known.setdefault(each, each) for each in holders.tolist()]
            is_decoy, sequence = label == "decoy", np.array(numbers, int)
            parts.append(Evidence(merit, is_decoy, random_match, fdr_class, sequence, proteins))
        decoys = database.targets_of(np.flatnonzero(database.is_decoy))
        inference = Inference(Evidence.join(parts), decoys, fdr)
        sizes = offsets_of([len(each) for each in form_parts])
        return cls(runs, folder, sizes, inference, np.concatenate(form_parts))

    def hits_of(self, run: int) -> slice:
        return slice(*self.offsets[run : run + 2])

    def read(self, run: int, is_wanted: Bools, columns: Iterable[str] = ()) -> Records:
        """One run's wanted hits, with the q-values of the whole experiment."""
        own = self.hits_of(run)
        table = self.folder.read_table(self.runs[run].name, is_wanted[own], columns)
        for name in {"q_value", "peptide_q_value"} & set(table.dtype.names or ()):
            table[name] = getattr(self.inference, name)[own][is_wanted[own]]
        return table

    @cached_property
    def _best_of_forms(self) -> tuple[Ints, Floats]:
        """The best hit and the q-value of each accepted peptidoform, the best first.

        A peptide's best form stands for it. Any other must pass among all forms too, or the chance
        hits of many runs would give each accepted peptide every modification.
        """
        peptides = self.inference
        forms = replace(peptides, evidence=peptides.evidence._replace(sequence=self.form_of_hit))
        q_value = np.maximum(forms.peptide_q_value, peptides.peptide_q_value)
        q_value[peptides.best_of_peptides] = peptides.peptide_q_value[peptides.best_of_peptides]
        best = forms.best_of_peptides
        best = best[(q_value[best] <= peptides.level) & ~peptides.evidence.is_decoy[best]]
        best = best[np.argsort(-peptides.evidence.score[best], kind="stable")]
        return best, q_value[best]

    @cached_property
    def peptidoforms(self) -> Records:
        """The identification that is best for each accepted one, with the peptidoform's q-value."""
        best, q_value = self._best_of_forms
        is_best = np.isin(np.arange(self.offsets[-1]), best)
        table = np.concatenate([self.read(run, is_best) for run in range(len(self.runs))])
        table = table[np.argsort(np.argsort(best))]
        table["q_value"] = q_value
        return table

    @cached_property
    def peptidoform(self) -> Ints:
        """By hit: its row in `peptidoforms` if it counts for one, else -1."""
        best = self._best_of_forms[0]
        rows = np.full(self.form_of_hit.max(initial=0) + 1, -1)
        rows[self.form_of_hit[best]] = np.arange(len(best))
        counts = self.inference.is_accepted.copy()
        counts[best] = True
        return np.where(counts, rows[self.form_of_hit], -1)

    @cached_property
    def peptide_of_peptidoform(self) -> Ints:
        return self.inference.peptide[self._best_of_forms[0]]

    @cached_property
    def group_of_peptide(self) -> Ints:
        """The accepted group that each peptide counts for, or -1."""
        groups = np.full(len(self.inference.best_of_peptides), -1)
        for number, group in enumerate(self.inference.accepted_groups):
            groups[group.peptides] = number
        return groups

    @cached_property
    def is_shared(self) -> Bools:
        """By peptidoform: whether several accepted groups hold it."""
        groups = {
            p: n for n, each in enumerate(self.inference.accepted_groups) for p in each.proteins
        }
        holders = self.peptidoforms["holders"].tolist()
        return np.array(
            [len({groups.get(p, -1) for p in each} - {-1}) > 1 for each in holders], bool
        )

    def peptides_of(self, run: int) -> Ints:
        """The accepted ones that this run has identified."""
        rows = self.peptidoform[self.hits_of(run)]
        return np.unique(self.peptide_of_peptidoform[rows[rows >= 0]])

    def counts_of(self, run: int) -> Counts:
        """What one run has of the experiment's accepted PSMs, peptides and groups."""
        peptides = self.peptides_of(run)
        groups = np.unique(self.group_of_peptide[peptides])
        return Counts(
            *self.inference.count_psms(self.hits_of(run)), len(peptides), int(np.sum(groups >= 0))
        )

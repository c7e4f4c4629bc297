"""Each hit's proteins, whether it is a decoy, and its q-values."""

import numpy as np

from simtandem_adapter.arrays import Ints, Records
from simtandem_adapter.confidence.q_values import pool_small_groups, q_values, q_values_within
from simtandem_adapter.engine.job import Job
from simtandem_adapter.peptides.mapping import Occurrences, locate
from simtandem_adapter.results import DECOY, TARGET, TARGET_AND_DECOY, Hits, Verdicts


def judge(job: Job, hits: Hits) -> Verdicts:
    peptide, occurrences, label = find_proteins(job, hits.forms)
    q_value, group_q_value = np.full((2, len(hits)), np.nan)
    if job.database.has_decoys:
        top = np.flatnonzero(hits.rank == 0)
        scores, is_decoy = hits.score[top], label[top] == DECOY
        # A spectrum's further peptides face other odds than its first.
        is_further = np.minimum(hits.turn[top], 1)
        q_value[top] = q_values_within(scores, is_decoy, is_further)
        is_accepted = (q_values(scores, is_decoy) <= 0.01) & ~is_decoy & ~is_further.astype(bool)
        groups = pool_small_groups(_modification_sets(hits.forms[top]), is_accepted, 0)
        group_q_value[top] = q_values_within(scores, is_decoy, np.where(is_further, -1, groups))
    return Verdicts(peptide, occurrences, label, q_value, group_q_value)


def find_proteins(job: Job, forms: Records) -> tuple[Ints, Occurrences, Ints]:
    """Each form's row in the occurrences, the occurrences, and each form's label."""
    stretches = forms["start"].astype(np.int64) << 8 | forms["length"]
    distinct, peptide = np.unique(stretches, return_inverse=True)
    database = job.database
    found = locate(
        distinct >> 8, distinct & 0xFF, database.proteome, job.digest.enzyme, job.workers
    )
    decoys = np.diff(np.append(0, np.cumsum(database.is_decoy[found.protein]))[found.offsets])
    label = np.select(
        [decoys == 0, decoys == np.diff(found.offsets)], [TARGET, DECOY], TARGET_AND_DECOY
    )
    return peptide, found, label[peptide]


def _modification_sets(forms: Records) -> list[int]:
    """A bit for each variable modification that a form carries, and one for a mass shift."""
    is_used = np.arange(forms["modifications"].shape[1]) < forms["modified"][:, None]
    bits = np.where(is_used, 2 << forms["modifications"].astype(np.int64), 0)
    return (np.bitwise_or.reduce(bits, axis=1) | (forms["shift"] != 0)).tolist()

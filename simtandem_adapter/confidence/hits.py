"""Each hit's proteins, whether it is a decoy, and its q-values."""

from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.candidates.space import SearchSpace
from simtandem_adapter.confidence.proteins import DECOY, TARGET_AND_DECOY, map_to_proteins
from simtandem_adapter.confidence.q_values import (
    pool_small_groups,
    q_values,
    q_values_of_best,
    q_values_within,
)
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.mapping import Occurrences
from simtandem_adapter.peptides.naming import describe
from simtandem_adapter.peptides.peptidoforms import sequence_hashes
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, ranks_of
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.hits import Hits


@dataclass(frozen=True)
class Confidence:
    """By hit. The q-values are NaN below the first rank, and where there are no decoys."""

    peptide: Ints
    """The row in `occurrences`."""
    occurrences: Occurrences
    label: Ints
    q_value: Floats
    group_q_value: Floats
    sequence: Ints
    """Equal for the hits of one peptide: without modifications, and with I = L."""
    peptide_q_value: Floats


def estimate_confidence(
    hits: Hits, database: Database, space: SearchSpace, workers: Workers
) -> Confidence:
    peptide, occurrences, label = map_to_proteins(hits.peptidoforms, database, space, workers)
    sequence = sequence_hashes(hits.peptidoforms, database.proteome.residues)
    q_value, group_q_value, peptide_q_value = np.full((3, len(hits)), np.nan)
    if database.has_decoys:
        top = np.flatnonzero(hits.rank == 0)
        scores, is_decoy = hits.score[top], label[top] == DECOY
        # A spectrum's further peptides face other odds than its first.
        is_further = np.minimum(hits.chimeric_rank[top], 1)
        q_value[top] = q_values_within(scores, is_decoy, is_further)
        is_accepted = (q_values(scores, is_decoy) <= 0.01) & ~is_decoy & ~is_further.astype(bool)
        groups = pool_small_groups(_modification_sets(hits.peptidoforms[top]), is_accepted, 0)
        group_q_value[top] = q_values_within(scores, is_decoy, np.where(is_further, -1, groups))
        peptide_q_value[top] = q_values_of_best(scores, is_decoy, sequence[top])
    return Confidence(
        peptide, occurrences, label, q_value, group_q_value, sequence, peptide_q_value
    )


def spelled_as_targets(hits: Hits, confidence: Confidence, database: Database) -> Hits:
    """A decoy's spelling of a target gives way to it, or PeptideIndexer would see a decoy."""
    peptidoforms, found = hits.peptidoforms.copy(), confidence.occurrences
    residues = database.proteome.residues
    for hit in np.flatnonzero(confidence.label == TARGET_AND_DECOY).tolist():
        rows = slice(*found.offsets[confidence.peptide[hit] :][:2])
        start, length = int(peptidoforms["start"][hit]), int(peptidoforms["length"][hit])
        in_targets = found.position[rows][~database.is_decoy[found.protein[rows]]].tolist()
        spellings = {residues[at : at + length].tobytes(): at for at in in_targets}
        if residues[start : start + length].tobytes() not in spellings:
            peptidoforms["start"][hit] = spellings[min(spellings)]
    return replace(hits, peptidoforms=peptidoforms)


def without_repeats(hits: Hits, ranks: int, database: Database, space: SearchSpace) -> Hits:
    """The best `ranks`, with one of them for the I and L spellings of a peptidoform."""
    if ranks == 1:
        return hits
    alike = space.modifications.alike[database.proteome.residues]
    names = (each.sequence for each in describe(hits.peptidoforms, alike, space.modifications))
    identification = np.cumsum(hits.rank == 0)
    columns = (
        identification.tolist(),
        hits.charge.tolist(),
        hits.peptidoforms["shift"].tolist(),
        names,
    )
    first: dict[object, int] = {}
    for hit, key in enumerate(zip(*columns, strict=True)):
        first.setdefault(key, hit)
    rows = np.array(list(first.values()), np.int64)
    hits = replace(hits.take(rows), rank=ranks_of(identification[rows]))
    return hits.take(hits.rank < ranks)


def _modification_sets(peptidoforms: Records) -> list[int]:
    """A bit for each variable modification that a peptidoform carries, and one for a mass shift."""
    is_used = np.arange(peptidoforms["modifications"].shape[1]) < peptidoforms["modified"][:, None]
    bits = np.where(is_used, 2 << peptidoforms["modifications"].astype(np.int64), 0)
    return (np.bitwise_or.reduce(bits, axis=1) | (peptidoforms["shift"] != 0)).tolist()

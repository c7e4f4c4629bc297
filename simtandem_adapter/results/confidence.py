"""Each hit's proteins, whether it is a decoy, and its q-values."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.protein_mapping import DECOY, TARGET_AND_DECOY, map_to_proteins
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.fdr.inference import (
    CO_ISOLATED,
    SHIFTED,
    UNSPECIFIC,
    Evidence,
    Inference,
)
from simtandem_adapter.fdr.q_values import (
    pool_small_groups,
    q_values_within,
)
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.mapping import Occurrences
from simtandem_adapter.peptides.naming import describe
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC, sequence_hashes
from simtandem_adapter.results.error_probabilities import random_match_probabilities
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, join_rows, ranks_of
from simtandem_adapter.runtime.workers import Workers


@dataclass(frozen=True)
class Confidence:
    """By hit. The q-values are NaN below the first rank, and where there are no decoys."""

    peptide: Ints
    """The row in `occurrences`."""
    occurrences: Occurrences
    accessions: list[tuple[str, ...]]
    """By that row too."""
    label: Ints
    error_probability: Floats
    """That the hit is a random match, or that another of its spectrum's candidates is right."""
    group_q_value: Floats
    top: Ints
    """The hits of the first rank. They are the rows of `inference`."""
    inference: Inference
    alternative_proteins: dict[int, list[str]]
    """By hit: those that only its alternatives are in."""
    has_decoys: bool

    @cached_property
    def q_value(self) -> Floats:
        return self.by_hit(self.inference.q_value if self.has_decoys else np.nan)

    @cached_property
    def peptide_q_value(self) -> Floats:
        return self.by_hit(self.inference.peptide_q_value if self.has_decoys else np.nan)

    def by_hit(self, of_top_hits: Floats | Ints | float) -> Floats:
        values = np.full(len(self.label), np.nan)
        values[self.top] = of_top_hits
        return values


def estimate_confidence(
    hits: Hits, database: Database, space: SearchSpace, is_log_odds: bool, workers: Workers
) -> Confidence:
    top = np.flatnonzero(hits.rank == 0)
    doubted = [hit for hit, each in enumerate(hits.alternatives.tolist()) if each is not None]
    everything = join_rows([hits.peptidoforms, *hits.alternatives[doubted]])
    peptide, occurrences, label = map_to_proteins(everything, database, space, workers)
    accessions = _accessions(occurrences, database)
    owners = np.repeat(doubted, list(map(len, hits.alternatives[doubted]))).astype(np.int64)
    others: dict[int, list[str]] = {}
    for row, hit in enumerate(owners.tolist(), len(hits)):
        # Only like joins like, or a decoy's hit would count for a target.
        if (label[row] == DECOY) == (label[hit] == DECOY):
            known = (*accessions[peptide[hit]], *others.setdefault(hit, []))
            others[hit] += [name for name in accessions[peptide[row]] if name not in known]
    peptide = peptide[: len(hits)]
    label = label[: len(hits)]
    best = hits.take(top)
    is_decoy = label[top] == DECOY
    fdr_class = _fdr_classes(best)
    evidence = Evidence(
        best.score,
        is_decoy,
        random_match_probabilities(best, is_decoy, fdr_class, is_log_odds),
        fdr_class,
        sequence_hashes(best.peptidoforms, database.proteome.residues),
        [
            (*accessions[row], *others[hit]) if hit in others else accessions[row]
            for hit, row in zip(top.tolist(), peptide[top].tolist(), strict=True)
        ],
    )
    used = np.unique(occurrences.protein)
    inference = Inference(
        evidence, database.targets_of(used[database.is_decoy[used]]), has_decoys=database.has_decoys
    )
    random_match = evidence.random_match[np.cumsum(hits.rank == 0) - 1]
    group_q_value = np.full(len(hits), np.nan)
    if database.has_decoys:
        group_q_value[top] = _q_values_by_modification(best, inference)
    pep = random_match + (1 - random_match) * hits.chance_of_another
    mapping = peptide, occurrences, accessions, label
    return Confidence(*mapping, pep, group_q_value, top, inference, others, database.has_decoys)


def _accessions(found: Occurrences, database: Database) -> list[tuple[str, ...]]:
    names = [database.proteome.accessions[protein] for protein in found.protein.tolist()]
    return [tuple(sorted(set(names[a:b]))) for a, b in pairwise(found.offsets.tolist())]


def _fdr_classes(hits: Hits) -> Ints:
    found = hits.peptidoforms
    return (
        CO_ISOLATED * (hits.chimeric_rank > 0)
        | UNSPECIFIC * (found["context"] & FULLY_SPECIFIC == 0)
        | SHIFTED * (found["shift"] != 0)
    )


def _q_values_by_modification(best: Hits, inference: Inference) -> Floats:
    score, is_decoy, random_match, fdr_class, *_ = inference.evidence
    is_plain = fdr_class == 0
    sets = _modification_sets(best.peptidoforms)
    groups = pool_small_groups(sets, inference.is_accepted & is_plain, 0)
    return q_values_within(score, is_decoy, random_match, np.where(is_plain, groups, -fdr_class))


def spelled_as_targets(hits: Hits, confidence: Confidence, database: Database) -> Hits:
    """A decoy's spelling of a target gives way to it, or PeptideIndexer would see a decoy."""
    peptidoforms = hits.peptidoforms.copy()
    found = confidence.occurrences
    residues = database.proteome.residues
    for hit in np.flatnonzero(confidence.label == TARGET_AND_DECOY).tolist():
        rows = slice(*found.offsets[confidence.peptide[hit] :][:2])
        start = int(peptidoforms["start"][hit])
        length = int(peptidoforms["length"][hit])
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
    """A bit for each variable modification that a peptidoform carries."""
    is_used = np.arange(peptidoforms["modifications"].shape[1]) < peptidoforms["modified"][:, None]
    bits = np.where(is_used, 1 << peptidoforms["modifications"].astype(np.int64), 0)
    return np.bitwise_or.reduce(bits, axis=1).tolist()

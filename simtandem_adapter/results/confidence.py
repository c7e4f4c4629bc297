"""Each hit's proteins, whether it is a decoy, and its q-values."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.protein_mapping import (
    DECOY,
    TARGET_AND_DECOY,
    ProteinMapping,
    map_to_proteins,
)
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
from simtandem_adapter.runtime.arrays import (
    Bools,
    Floats,
    Ints,
    Records,
    join_rows,
    owners_of,
    ranks_of,
)
from simtandem_adapter.runtime.workers import Workers


@dataclass(frozen=True)
class Confidence:
    """By hit. The q-values are NaN below the first rank, and where there are no decoys."""

    peptide: Ints
    """The row in `occurrences`."""
    occurrences: Occurrences
    """Those of each peptide are in the order of their accessions."""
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
    alternatives, hit_of_alternative = hits.all_alternatives()
    mapping = map_to_proteins(
        join_rows([hits.peptidoforms, alternatives]), database, space, workers
    )
    occurrences = _by_accession(mapping.occurrences, database)
    accessions = _accessions(occurrences, database)
    alternative_proteins = _alternative_proteins(mapping, accessions, hit_of_alternative)
    peptide = mapping.peptide[: len(hits)]
    label = mapping.label[: len(hits)]

    top = np.flatnonzero(hits.rank == 0)
    top_hits = hits.take(top)
    containing = [accessions[row] for row in peptide[top].tolist()]
    proteins = [
        (*names, *alternative_proteins[hit]) if hit in alternative_proteins else names
        for hit, names in zip(top.tolist(), containing, strict=True)
    ]
    evidence = _evidence(top_hits, label[top] == DECOY, proteins, containing, database, is_log_odds)
    matched_proteins = np.unique(occurrences.protein)
    decoys = database.targets_of(matched_proteins[database.is_decoy[matched_proteins]])
    inference = Inference(evidence, decoys, has_decoys=database.has_decoys)

    group_q_value = np.full(len(hits), np.nan)
    if database.has_decoys:
        group_q_value[top] = _q_values_by_modification(top_hits, inference)
    random_match = evidence.random_match[np.cumsum(hits.rank == 0) - 1]
    return Confidence(
        peptide=peptide,
        occurrences=occurrences,
        accessions=accessions,
        label=label,
        error_probability=random_match + (1 - random_match) * hits.chance_of_another,
        group_q_value=group_q_value,
        top=top,
        inference=inference,
        alternative_proteins=alternative_proteins,
        has_decoys=database.has_decoys,
    )


def _alternative_proteins(
    mapping: ProteinMapping, accessions: list[tuple[str, ...]], hit_of_alternative: Ints
) -> dict[int, list[str]]:
    """By hit: the proteins that only its alternatives are in. Those are the mapping's last rows."""
    proteins: dict[int, list[str]] = {}
    first_row = len(mapping.peptide) - len(hit_of_alternative)
    is_decoy = mapping.label == DECOY
    for row, hit in enumerate(hit_of_alternative.tolist(), first_row):
        # Only like joins like, or a decoy's hit would count for a target.
        if is_decoy[row] == is_decoy[hit]:
            known = (*accessions[mapping.peptide[hit]], *proteins.setdefault(hit, []))
            proteins[hit] += [
                name for name in accessions[mapping.peptide[row]] if name not in known
            ]
    return proteins


def _evidence(
    top_hits: Hits,
    is_decoy: Bools,
    proteins: list[tuple[str, ...]],
    containing: list[tuple[str, ...]],
    database: Database,
    is_log_odds: bool,
) -> Evidence:
    fdr_class = _fdr_classes(top_hits)
    return Evidence(
        score=top_hits.score,
        is_decoy=is_decoy,
        random_match=random_match_probabilities(top_hits, is_decoy, fdr_class, is_log_odds),
        fdr_class=fdr_class,
        sequence=sequence_hashes(top_hits.peptidoforms, database.proteome.residues),
        proteins=proteins,
        containing=containing,
    )


def _by_accession(occurrences: Occurrences, database: Database) -> Occurrences:
    offsets, protein, position = occurrences
    in_order = sorted(np.unique(protein).tolist(), key=database.proteome.accessions.__getitem__)
    rank = np.zeros(len(database.proteome), np.int64)
    rank[in_order] = np.arange(len(in_order))
    order = np.lexsort((position, rank[protein], owners_of(offsets)))
    return Occurrences(offsets, protein[order], position[order])


def _accessions(occurrences: Occurrences, database: Database) -> list[tuple[str, ...]]:
    accessions = database.proteome.accessions
    names = [accessions[protein] for protein in occurrences.protein.tolist()]
    return [
        (names[first],) if end == first + 1 else tuple(dict.fromkeys(names[first:end]))
        for first, end in pairwise(occurrences.offsets.tolist())
    ]


def _fdr_classes(hits: Hits) -> Ints:
    fdr_class = np.zeros(len(hits), np.int64)
    fdr_class[hits.chimeric_rank > 0] |= CO_ISOLATED
    fdr_class[(hits.peptidoforms["context"] & FULLY_SPECIFIC) == 0] |= UNSPECIFIC
    fdr_class[hits.peptidoforms["shift"] != 0] |= SHIFTED
    return fdr_class


def _q_values_by_modification(best: Hits, inference: Inference) -> Floats:
    score, is_decoy, random_match, fdr_class, *_ = inference.evidence
    is_plain = fdr_class == 0
    sets = _modification_sets(best.peptidoforms)
    groups = pool_small_groups(sets, inference.is_accepted & is_plain, 0)
    return q_values_within(score, is_decoy, random_match, np.where(is_plain, groups, -fdr_class))


def spelled_as_targets(hits: Hits, confidence: Confidence, database: Database) -> Hits:
    """A decoy's spelling of a target gives way to it, or PeptideIndexer would see a decoy."""
    peptidoforms = hits.peptidoforms.copy()
    occurrences = confidence.occurrences
    residues = database.proteome.residues
    for hit in np.flatnonzero(confidence.label == TARGET_AND_DECOY).tolist():
        peptide = confidence.peptide[hit]
        rows = slice(occurrences.offsets[peptide], occurrences.offsets[peptide + 1])
        start = int(peptidoforms["start"][hit])
        length = int(peptidoforms["length"][hit])
        in_targets = occurrences.position[rows][
            ~database.is_decoy[occurrences.protein[rows]]
        ].tolist()
        spellings = {
            residues[position : position + length].tobytes(): position for position in in_targets
        }
        if residues[start : start + length].tobytes() not in spellings:
            peptidoforms["start"][hit] = spellings[min(spellings)]
    return replace(hits, peptidoforms=peptidoforms)


def without_repeats(hits: Hits, ranks: int, database: Database, space: SearchSpace) -> Hits:
    """The best `ranks`, with one of them for the I and L spellings of a peptidoform."""
    if ranks == 1:
        return hits
    alike = space.modifications.alike[database.proteome.residues]
    names = (
        peptide.sequence for peptide in describe(hits.peptidoforms, alike, space.modifications)
    )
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

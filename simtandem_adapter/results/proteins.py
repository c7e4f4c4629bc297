"""The table of protein groups: of one run, of an experiment, or of another engine's runs."""

from collections.abc import Mapping, Sequence

import numpy as np

from simtandem_adapter.engine.protein_mapping import LABELS
from simtandem_adapter.fdr.inference import Inference
from simtandem_adapter.fdr.protein_groups import ProteinGroup
from simtandem_adapter.peptides.chemistry.enzymes import Enzyme
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Ints, count_members, objects
from simtandem_adapter.schema import RUN_PROTEINS, Columns

_SHORTEST_OBSERVABLE = 6
_LONGEST_OBSERVABLE = 30


def protein_table(
    inference: Inference,
    groups: Sequence[ProteinGroup],
    hits_by_run: Mapping[str, slice] | None = None,
) -> Columns:
    """The columns that follow from the hits alone, with a row for each of `groups`."""
    group_of_hit = inference.group_of_peptides(groups)[inference.peptide]
    group_of_psm = np.where(inference.is_counted, group_of_hit, -1)
    columns: Columns = {
        "proteins": objects([group.proteins for group in groups]),
        "q_value": np.array([group.q_value for group in groups], float),
        "target_decoy": objects([LABELS[group.is_decoy] for group in groups]),
        "score": np.array([group.score for group in groups], float),
        "peptides": np.array([len(group.peptides) for group in groups], np.int64),
        "psms": count_members(group_of_psm, len(groups)),
    }
    for run, hits in (hits_by_run or {}).items():
        columns[f"psms:{run}"] = count_members(group_of_psm[hits], len(groups))
    return columns


def protein_annotations(
    groups: Sequence[ProteinGroup], sequences: Mapping[int, str], proteome: Proteome
) -> Columns:
    """The columns that need the database. `sequences` are those of the groups' peptides."""
    sequences_by_group = [
        tuple(sorted(sequences[peptide] for peptide in group.peptides if peptide in sequences))
        for group in groups
    ]
    coverage = [
        proteome.coverage(proteome.numbers[group.proteins[0]], peptides)
        for group, peptides in zip(groups, sequences_by_group, strict=True)
    ]
    return {
        "genes": objects([proteome.genes(group.proteins) for group in groups]),
        "description": objects([proteome.about(group.proteins[0]).description for group in groups]),
        "coverage": np.array(coverage, float),
        "sequences": objects(sequences_by_group),
    }


def proteins_of_run(results: Results) -> Columns:
    """All groups of one search, decoys and rejected ones included."""
    inference = results.confidence.inference
    groups = inference.groups
    best_hits = results.best_of_peptides.tolist()
    sequences = {peptide: results.peptides[hit].unmodified for peptide, hit in enumerate(best_hits)}
    columns = protein_table(inference, groups)
    columns |= protein_annotations(groups, sequences, results.database.proteome)
    if not results.database.has_decoys:
        columns["q_value"] = np.full(len(groups), np.nan)
    if not results.higher_is_better:
        columns["score"] = -columns["score"]
    return RUN_PROTEINS.select(columns)


def observable_peptides(groups: Sequence[ProteinGroup], proteome: Proteome, enzyme: Enzyme) -> Ints:
    """By group: its first protein's fully cleaved peptides of 6 to 30 residues, for iBAQ.

    Without an enzyme there are none.
    """
    counts = np.zeros(len(groups), np.int64)
    if not enzyme.termini:
        return counts
    residues = proteome.residues
    for row, group in enumerate(groups):
        protein = proteome.numbers[group.proteins[0]]
        bonds = np.arange(proteome.starts[protein], proteome.starts[protein + 1])
        is_cut = enzyme.cuts[residues[bonds - 2], residues[bonds - 1], residues[bonds]]
        lengths = np.diff(bonds[is_cut])
        counts[row] = np.sum((lengths >= _SHORTEST_OBSERVABLE) & (lengths <= _LONGEST_OBSERVABLE))
    return counts


def protein_names(proteins: Columns) -> list[str]:
    """For labels: each group's first gene, or else its first accession."""
    groups = zip(proteins["genes"], proteins["proteins"], strict=True)
    return [(genes or accessions)[0] for genes, accessions in groups]

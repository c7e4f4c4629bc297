"""A search's protein groups as records."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simtandem_adapter.confidence.proteins import LABELS
from simtandem_adapter.results.search import Results


class ProteinRow(NamedTuple):
    proteins: str
    q_value: float
    target_decoy: str
    score: float
    peptides: int
    psms: int
    coverage: float
    """Of the first protein, in percent."""
    description: str
    sequences: str


def protein_rows(results: Results) -> Iterator[ProteinRow]:
    """A peptide counts its PSMs at 1% FDR, and at least its best one."""
    proteome, confidence = results.database.proteome, results.confidence
    inference = confidence.inference
    is_confident = confidence.q_value[confidence.top] <= 0.01
    psms = np.bincount(inference.peptide, is_confident).astype(int)
    best, number_of = results.best_of_peptides, {a: n for n, a in enumerate(proteome.accessions)}
    for group in results.protein_groups:
        hits = best[group.peptides].tolist()
        places = [
            (protein, at, len(results.peptides[hit].bare))
            for hit in hits
            for accession, protein, at in results.proteins[confidence.peptide[hit]]
            if accession == group.proteins[0]
        ]
        first = places[0][0] if places else number_of[group.proteins[0]]
        covered = {
            at + i for protein, at, length in places if protein == first for i in range(length)
        }
        yield ProteinRow(
            ";".join(group.proteins),
            group.q_value,
            LABELS[group.is_decoy],
            group.score if results.higher_is_better else -group.score,
            len(hits),
            int(np.maximum(psms[group.peptides], 1).sum()),
            round(100 * len(covered) / len(proteome.sequence(first)), 1),
            proteome.headers[first].removeprefix(group.proteins[0]).strip(),
            ";".join(sorted(results.peptides[hit].bare for hit in hits)),
        )

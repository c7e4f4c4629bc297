"""A search's protein groups as records."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simtandem_adapter.results.protein_mapping import LABELS
from simtandem_adapter.results.search import Results


class ProteinRow(NamedTuple):
    proteins: tuple[str, ...]
    q_value: float
    target_decoy: str
    score: float
    peptides: int
    psms: int
    coverage: float
    """Of the first protein, in percent."""
    description: str
    sequences: tuple[str, ...]
    genes: tuple[str, ...]


def protein_rows(results: Results) -> Iterator[ProteinRow]:
    """A peptide counts its PSMs at 1% FDR, and at least its best one."""
    proteome, confidence = results.database.proteome, results.confidence
    is_confident = confidence.q_value[confidence.top] <= 0.01
    psms = np.maximum(np.bincount(confidence.inference.peptide, is_confident).astype(int), 1)
    best = results.best_of_peptides
    for group in results.protein_groups:
        sequences = sorted(results.peptides[hit].bare for hit in best[group.peptides].tolist())
        first = proteome.numbers[group.proteins[0]]
        yield ProteinRow(
            group.proteins,
            group.q_value,
            LABELS[group.is_decoy],
            group.score if results.higher_is_better else -group.score,
            len(sequences),
            int(psms[group.peptides].sum()),
            proteome.coverage(first, sequences),
            proteome.headers[first].removeprefix(group.proteins[0]).strip(),
            tuple(sequences),
            proteome.genes(group.proteins),
        )

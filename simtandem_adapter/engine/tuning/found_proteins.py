"""The proteins that a search has found, as a small database for quick trials.

The peptides that a wrong setting hides come mostly from those same proteins, and trials against
so few take a fiftieth of the time.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.peptides.database import Database, with_generated_decoys
from simtandem_adapter.peptides.decoy_marks import DEFAULT_MARK
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Ints

_SURE = 0.01
_FEWEST_PEPTIDES = 20
_MOST_PROTEINS = 300


class FoundProteins(NamedTuple):
    """The targets with most confident peptides."""

    proteins: Ints
    peptide_counts: Ints

    @classmethod
    def of(cls, hits: Hits, database: Database) -> "FoundProteins":
        confident = hits.peptidoforms[(hits.rank == 0) & (hits.e_value < _SURE)]
        protein_of_peptide = database.proteome.protein_at(np.unique(confident["start"]))
        proteins, counts = np.unique(
            protein_of_peptide[~database.is_decoy[protein_of_peptide]], return_counts=True
        )
        richest = np.argsort(-counts, kind="stable")[:_MOST_PROTEINS]
        return cls(proteins[richest], counts[richest])

    @property
    def recurrence(self) -> float:
        """The chance that one more peptide is of these proteins. It is 0 if too few can tell."""
        counts = self.peptide_counts
        if counts.sum() < _FEWEST_PEPTIDES:
            return 0.0
        return float(np.mean(np.repeat(counts > 1, counts)))

    def tables(self, engine: Engine) -> PeptideTables:
        """Of these proteins alone, with decoys."""
        sequences = list(map(engine.database.proteome.sequence, self.proteins.tolist()))
        few = Proteome.of([str(number) for number in range(len(sequences))], sequences)
        targets = Database("", few, len(few), np.zeros(len(few), np.bool_))
        is_cleaved = engine.settings.enzyme != "no cleavage"
        with_decoys = with_generated_decoys(targets, DEFAULT_MARK, is_cleaved)
        return PeptideTables(with_decoys, 0, engine.workers)

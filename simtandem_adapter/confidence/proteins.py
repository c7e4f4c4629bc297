"""Each peptidoform's proteins, and so whether it is a target or a decoy."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.candidates.space import SearchSpace
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.mapping import Occurrences, locate
from simtandem_adapter.runtime.arrays import Ints, Records
from simtandem_adapter.runtime.workers import Workers

TARGET, DECOY, TARGET_AND_DECOY = range(3)
LABELS = ("target", "decoy", "target+decoy")


class ProteinMapping(NamedTuple):
    peptide: Ints
    """Each peptidoform's row in `occurrences`."""
    occurrences: Occurrences
    label: Ints


def map_to_proteins(
    peptidoforms: Records, database: Database, space: SearchSpace, workers: Workers
) -> ProteinMapping:
    stretches = peptidoforms["start"].astype(np.int64) << 8 | peptidoforms["length"]
    distinct, peptide = np.unique(stretches, return_inverse=True)
    enzyme, alike = space.digest.enzyme, space.modifications.alike
    found = locate(distinct >> 8, distinct & 0xFF, database.proteome, enzyme, alike, workers)
    decoys = np.diff(np.append(0, np.cumsum(database.is_decoy[found.protein]))[found.offsets])
    label = np.select(
        [decoys == 0, decoys == np.diff(found.offsets)], [TARGET, DECOY], TARGET_AND_DECOY
    )
    return ProteinMapping(peptide, found, label[peptide])

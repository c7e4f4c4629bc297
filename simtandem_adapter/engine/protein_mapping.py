"""Each peptidoform's proteins, and so whether it is a target or a decoy."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.peptides.chemistry.modifications import MAX_PER_PEPTIDE, Modifications
from simtandem_adapter.peptides.chemistry.sites import (
    AT_PROTEIN_END,
    AT_PROTEIN_START,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.mapping import Occurrences, Stretches, locate
from simtandem_adapter.runtime.arrays import Ints, Records
from simtandem_adapter.runtime.workers import Workers

TARGET, DECOY, TARGET_AND_DECOY = range(3)
LABELS = ("target", "decoy", "target+decoy")
_SAME_MASS = 1e-4


class ProteinMapping(NamedTuple):
    peptide: Ints
    """Each peptidoform's row in `occurrences`."""
    occurrences: Occurrences
    label: Ints


def map_to_proteins(
    peptidoforms: Records, database: Database, space: SearchSpace, workers: Workers
) -> ProteinMapping:
    residues = database.proteome.residues
    modifications = space.modifications
    ends = _needed_protein_ends(peptidoforms, residues, modifications)
    keys = peptidoforms["start"].astype(np.int64) << 10 | peptidoforms["length"] << 2 | ends
    distinct, peptide = np.unique(keys, return_inverse=True)
    stretches = Stretches(distinct >> 10, distinct >> 2 & 0xFF, distinct & 3)
    found = locate(stretches, database.proteome, space.digest.enzyme, modifications.alike, workers)
    decoys = np.diff(np.append(0, np.cumsum(database.is_decoy[found.protein]))[found.offsets])
    label = np.select(
        [decoys == 0, decoys == np.diff(found.offsets)], [TARGET, DECOY], TARGET_AND_DECOY
    )
    return ProteinMapping(peptide, found, label[peptide])


def _needed_protein_ends(
    peptidoforms: Records, residues: Ints, modifications: Modifications
) -> Ints:
    """A modification that only a protein's end can carry rules out the proteins that hold the
    peptide further inside."""
    chemistry = modifications.chemistry
    ends = np.zeros(len(peptidoforms), np.int64)
    shift = chemistry.variable_shift
    sites = chemistry.variable_sites
    is_isomer = np.abs(shift[:, None] - shift) < _SAME_MASS
    is_used = np.arange(MAX_PER_PEPTIDE) < peptidoforms["modified"][:, None]
    first = peptidoforms["start"].astype(np.int64)
    length = peptidoforms["length"]
    for bit, end, protein_end, code, slot in (
        (AT_PROTEIN_START, N_TERM, PROTEIN_N_TERM, residues[first], np.zeros_like(length)),
        (AT_PROTEIN_END, C_TERM, PROTEIN_C_TERM, residues[first + length - 1], length + 1),
    ):
        is_needed = chemistry.fixed_shift[protein_end, code] != chemistry.fixed_shift[end, code]
        row, index = np.nonzero(is_used & (peptidoforms["slots"] == slot[:, None]))
        fits_inside = is_isomer @ sites[:, end]
        is_needed[row] = ~fits_inside[peptidoforms["modifications"][row, index], code[row]]
        ends |= bit * is_needed & peptidoforms["context"]
    return ends

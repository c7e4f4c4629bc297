"""Each peptidoform's proteins, and so whether it is a target or a decoy."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.peptides.chemistry.modifications import (
    MAX_PER_PEPTIDE,
    Chemistry,
)
from simtandem_adapter.peptides.chemistry.sites import (
    ALSO_AT,
    AT_PROTEIN_END,
    AT_PROTEIN_START,
    C_TERM,
    N_TERM,
)
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.mapping import Occurrences, Stretches, locate
from simtandem_adapter.runtime.arrays import Bools, Ints, Records
from simtandem_adapter.runtime.workers import Workers

TARGET = 0
DECOY = 1
TARGET_AND_DECOY = 2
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
    ends = _needed_protein_ends(peptidoforms, database.proteome.residues, space.chemistry)
    stretches, peptide = _distinct_stretches(peptidoforms, ends)
    occurrences = locate(
        stretches, database.proteome, space.enzyme, space.modifications.alike, workers
    )
    decoys_before = np.append(0, np.cumsum(database.is_decoy[occurrences.protein]))
    decoys = np.diff(decoys_before[occurrences.offsets])
    proteins = np.diff(occurrences.offsets)
    label = np.select([decoys == 0, decoys == proteins], [TARGET, DECOY], TARGET_AND_DECOY)
    return ProteinMapping(peptide, occurrences, label[peptide])


def _distinct_stretches(peptidoforms: Records, ends: Ints) -> tuple[Stretches, Ints]:
    """And each peptidoform's place among them."""
    keys = (peptidoforms["start"].astype(np.int64) << 10) | (peptidoforms["length"] << 2) | ends
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    starts = peptidoforms["start"][first].astype(np.int64)
    lengths = peptidoforms["length"][first].astype(np.int64)
    return Stretches(starts, lengths, ends[first]), place


def _needed_protein_ends(peptidoforms: Records, residues: Ints, chemistry: Chemistry) -> Ints:
    """The ends of a protein that each must lie at, as bits.

    A modification that only a protein's end can carry rules out the proteins that contain the
    peptide further inside.
    """
    first = peptidoforms["start"].astype(np.int64)
    length = peptidoforms["length"]
    needs_start = _needs_protein_end(
        peptidoforms, chemistry, N_TERM, residues[first], np.zeros_like(length)
    )
    needs_end = _needs_protein_end(
        peptidoforms, chemistry, C_TERM, residues[first + length - 1], length + 1
    )
    ends = np.where(needs_start, AT_PROTEIN_START, 0) + np.where(needs_end, AT_PROTEIN_END, 0)
    return ends & peptidoforms["context"]


def _needs_protein_end(
    peptidoforms: Records, chemistry: Chemistry, terminus: int, codes: Ints, slots: Ints
) -> Bools:
    """`codes` and `slots` are those of each peptidoform's residue at that terminus."""
    fixed = chemistry.fixed_shift
    is_needed = fixed[ALSO_AT[terminus], codes] != fixed[terminus, codes]
    shift = chemistry.variable_shift
    is_isomer = np.abs(shift[:, None] - shift) < _SAME_MASS
    fits_inside = is_isomer @ chemistry.variable_sites[:, terminus]
    is_used = np.arange(MAX_PER_PEPTIDE) < peptidoforms["modified"][:, None]
    row, index = np.nonzero(is_used & (peptidoforms["slots"] == slots[:, None]))
    is_needed[row] = ~fits_inside[peptidoforms["modifications"][row, index], codes[row]]
    return is_needed

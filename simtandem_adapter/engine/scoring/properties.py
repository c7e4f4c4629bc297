"""What can be said of a match without looking at its fragments."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.peptides.chemistry.masses import ALPHABET, END, ISOTOPE_STEP, flags_of
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import (
    blocked_sites,
    fetch_ahead,
    fold_of,
    sequence_hash,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.queries import Queries

_BASIC = flags_of("HKR")
# The rows of what `_count` returns.
_SEQUENCE = 0
_FOLD = 1
_MISSED_CLEAVAGES = 2
_BASIC_RESIDUES = 3
_MODIFICATIONS = 4


class Properties(NamedTuple):
    """By match."""

    sequence: Ints
    """Equal for peptidoforms of one sequence, with I = L."""
    fold: Ints
    missed_cleavages: Ints
    basic_residues: Ints
    variable_modifications: Ints
    """A bit for each that the peptidoform carries."""
    precursor_error: Floats
    """Observed minus expected, in units of the tolerance."""


def properties_of(
    peptidoforms: Records, queries: Queries, residues: Ints, space: SearchSpace
) -> Properties:
    tolerance = space.precursor_tolerance
    reach = tolerance.da + tolerance.fraction * peptidoforms["mass"]
    reach += queries.slack[peptidoforms["query"]]
    error = mass_errors(peptidoforms, queries) / np.maximum(reach, 1e-9)
    counts = _count(peptidoforms, residues, space.enzyme.cuts, space.chemistry)
    return Properties(
        sequence=counts[_SEQUENCE].copy(),
        fold=counts[_FOLD].astype(np.int8),
        missed_cleavages=counts[_MISSED_CLEAVAGES].astype(np.int16),
        basic_residues=counts[_BASIC_RESIDUES].astype(np.int16),
        variable_modifications=counts[_MODIFICATIONS].copy(),
        precursor_error=error.astype(np.float32),
    )


def missed_cleavages_of(peptidoforms: Records, residues: Ints, space: SearchSpace) -> Ints:
    return _count(peptidoforms, residues, space.enzyme.cuts, space.chemistry)[_MISSED_CLEAVAGES]


def mass_errors(peptidoforms: Records, queries: Queries) -> Floats:
    """Observed minus expected neutral mass in Da, apart from the isotope error and the shift."""
    expected = peptidoforms["mass"] + peptidoforms["shift"] + ISOTOPE_STEP * peptidoforms["isotope"]
    return queries.mass[peptidoforms["query"]] - expected


@kernel
def _count(peptidoforms: Records, residues: Ints, cuts: Bools, chemistry: Chemistry) -> Ints:
    counts = np.zeros((5, len(peptidoforms)), np.int64)
    for row in range(len(peptidoforms)):
        fetch_ahead(peptidoforms, row, residues)
        peptidoform = peptidoforms[row]
        counts[_SEQUENCE, row] = sequence_hash(peptidoform, residues)
        counts[_FOLD, row] = fold_of(counts[_SEQUENCE, row])
        # What lies before the peptide differs from protein to protein, so it must not count.
        second_last = END
        last = residues[peptidoform.start]
        counts[_BASIC_RESIDUES, row] = _BASIC[last]
        for code in residues[peptidoform.start + 1 : peptidoform.start + peptidoform.length]:
            counts[_MISSED_CLEAVAGES, row] += cuts[second_last, last, code]
            counts[_BASIC_RESIDUES, row] += _BASIC[code]
            second_last = last
            last = code
        counts[_MISSED_CLEAVAGES, row] -= blocked_sites(peptidoform, residues, chemistry)
        for index in range(peptidoform.modified):
            counts[_MODIFICATIONS, row] |= 1 << peptidoform.modifications[index]
    return counts


@kernel
def compositions(peptidoforms: Records, residues: Ints) -> Floats:
    """How often each residue code occurs in each peptidoform."""
    counts = np.zeros((len(peptidoforms), ALPHABET), np.float32)
    for row in range(len(peptidoforms)):
        peptidoform = peptidoforms[row]
        for code in residues[peptidoform.start : peptidoform.start + peptidoform.length]:
            counts[row, code] += 1
    return counts


@kernel
def sum_by_residue(peptidoforms: Records, residues: Ints, values: Floats) -> Floats:
    """For each peptidoform, the sum of its residue codes' `values`."""
    sums = np.zeros(len(peptidoforms))
    for row in range(len(peptidoforms)):
        peptidoform = peptidoforms[row]
        for code in residues[peptidoform.start : peptidoform.start + peptidoform.length]:
            sums[row] += values[code]
    return sums

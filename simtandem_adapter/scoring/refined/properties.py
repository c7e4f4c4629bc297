"""What can be said of a match without looking at its fragments."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.chemistry.masses import ALPHABET, END, ISOTOPE_STEP, Tolerance, flags_of
from simtandem_adapter.peptides.forms import sequence_digest
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.scoring.refined.fragment_features import fold_of
from simtandem_adapter.spectra.queries import Queries

_BASIC = flags_of("HKR")


class Traits(NamedTuple):
    """By match."""

    digest: Ints
    """Equal for forms of one sequence, with I = L."""
    fold: Ints
    missed_cleavages: Ints
    basic_residues: Ints
    variable_modifications: Ints
    """A bit for each that the form carries."""
    precursor_error: Floats
    """Observed minus expected, in units of the tolerance."""


def traits_of(
    forms: Records, queries: Queries, residues: Ints, cuts: Bools, tolerance: Tolerance
) -> Traits:
    reach = tolerance.da + tolerance.fraction * forms["mass"] + queries.slack[forms["query"]]
    error = mass_errors(forms, queries) / np.maximum(reach, 1e-9)
    return Traits._make([*_count(forms, residues, cuts), error])


def missed_cleavages_of(forms: Records, residues: Ints, cuts: Bools) -> Ints:
    return _count(forms, residues, cuts)[2]


def mass_errors(forms: Records, queries: Queries) -> Floats:
    """Observed minus expected neutral mass in Da, apart from the isotope error and the shift."""
    expected = forms["mass"] + forms["shift"] + ISOTOPE_STEP * forms["isotope"]
    return queries.mass[forms["query"]] - expected


@kernel
def _count(forms: Records, residues: Ints, cuts: Bools) -> Ints:
    counts = np.zeros((5, len(forms)), np.int64)
    for row in range(len(forms)):
        form = forms[row]
        counts[0, row] = sequence_digest(form, residues)
        counts[1, row] = fold_of(counts[0, row])
        # What lies before the peptide differs from protein to protein, so it must not count.
        second_last, last = END, residues[form.start]
        counts[3, row] = _BASIC[last]
        for code in residues[form.start + 1 : form.start + form.length]:
            counts[2, row] += cuts[second_last, last, code]
            counts[3, row] += _BASIC[code]
            second_last, last = last, code
        for index in range(form.modified):
            counts[4, row] |= 1 << form.modifications[index]
    return counts


@kernel
def compositions(forms: Records, residues: Ints) -> Floats:
    """How often each residue code occurs in each form."""
    counts = np.zeros((len(forms), ALPHABET), np.float32)
    for row in range(len(forms)):
        for code in residues[forms[row].start : forms[row].start + forms[row].length]:
            counts[row, code] += 1
    return counts


@kernel
def sum_by_residue(forms: Records, residues: Ints, values: Floats) -> Floats:
    """For each form, the sum of its residue codes' `values`."""
    sums = np.zeros(len(forms))
    for row in range(len(forms)):
        for code in residues[forms[row].start : forms[row].start + forms[row].length]:
            sums[row] += values[code]
    return sums

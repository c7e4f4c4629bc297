"""The innermost loop of a search: the highest tally that each of a span's peptides can reach.

It knows no measure, works on whole numbers, and covers the peptides with at most one variable
modification on a residue. Those are nearly all; the others are passed on as they are.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.peak_table import PeakTable
from simtandem_adapter.peptides.chemistry.masses import GRID_BITS, WATER
from simtandem_adapter.peptides.chemistry.modifications import Chemistry, Combinations
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    AT_PROTEIN_START,
    N_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.peptides.digestion import length_of
from simtandem_adapter.peptides.peptidoforms import EXCESS_SHIFT
from simtandem_adapter.peptides.table import CONTEXT_SHIFT, PeptideTable
from simtandem_adapter.runtime.arrays import Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, routine, widened

_SCREENED = np.dtype(
    [
        ("row", "i8"),
        ("prefix", "i8"),  # What lies before the first residue, as Screen.steps count.
        ("total", "i8"),
        ("start", "u4"),
        ("length", "i4"),
        ("context", "i4"),
        ("highest", "i4"),
        ("peptidoforms", "i4"),  # UNSCREENED if none was tallied.
        ("tally", "i4"),  # The sum over the peptidoforms.
    ]
)
UNSCREENED = -1
ROWS_AT_ONCE = 1024
_NO_SITE = -(1 << 40)


class Screen(NamedTuple):
    steps: Ints
    """By residue code: its mass in bins, with GRID_BITS binary places."""
    found: Records
    """With one row to spare."""

    @classmethod
    def of(cls, chemistry: Chemistry, peak_table: PeakTable) -> "Screen":
        steps = chemistry.residue_mass * peak_table.bins_per_da * (1 << GRID_BITS)
        return cls(steps.astype(np.int64), np.zeros(ROWS_AT_ONCE + 1, _SCREENED))


@inline
def can_screen(peptidoform: Record, chemistry: Chemistry) -> bool:
    """Whether the peptidoform's modifications are none, or one that goes on a residue."""
    if peptidoform.modified != 1:
        return peptidoform.modified == 0
    for is_site in chemistry.variable_sites[peptidoform.modifications[0], ANYWHERE]:
        if is_site:
            return True
    return False


@inline
def screen_rows(
    screen: Screen,
    peak_table: PeakTable,
    table: PeptideTable,
    chemistry: Chemistry,
    span: Record,
    first: int,
    combinations: Combinations,
    peptidoform: Record,
    is_tallied: bool,
) -> int:
    """List the span's next rows that fit its masses and modifications, and count them."""
    found = screen.found[: _find_rows(screen.found, table, span, first, combinations)]
    scale = peak_table.bins_per_da * (1 << GRID_BITS)
    for peptide in found:
        row = np.uint64(peptide.row)
        peptide.start = table.first_letter[row]
        peptide.length = length_of(table.keys[row])
        peptide.context = table.traits[row] >> CONTEXT_SHIFT
        n_term = PROTEIN_N_TERM if peptide.context & AT_PROTEIN_START else N_TERM
        peptide.prefix = int(chemistry.fixed_shift[n_term, table.letters[peptide.start]] * scale)
        peptide.total = int((table.mass[row] - WATER) * scale + 0.5)
        peptide.highest = 0
        peptide.peptidoforms = UNSCREENED
        peptide.tally = 0
    variable = peptidoform.modifications[0]
    if not is_tallied:
        if peptidoform.modified:
            _rule_out_those_without_sites(found, table.letters, peptidoform, chemistry)
        return len(found)
    if not peptidoform.modified or chemistry.variable_is_labile[variable]:
        _tally(found, table.letters, screen.steps, peak_table)
    if peptidoform.modified:
        shift = int(chemistry.variable_shift[variable] * scale)
        sites = chemistry.variable_sites[variable, ANYWHERE]
        _tally_each_site(found, table.letters, shift, sites, screen.steps, peak_table)
    return len(found)


@inline
def _find_rows(
    found: Records, table: PeptideTable, span: Record, first: int, combinations: Combinations
) -> int:
    letters = combinations.letters[span.combination] | (
        combinations.ends[span.combination] << CONTEXT_SHIFT
    )
    # The excess of cleavage sites is the highest part of the traits.
    too_many_sites = (combinations.blocking[span.combination] + 1) << (CONTEXT_SHIFT + EXCESS_SHIFT)
    count = 0
    low = span.low
    high = span.high
    for row in range(first, min(first + ROWS_AT_ONCE, span.last)):
        mass = table.mass[np.uint64(row)]
        traits = widened(table.traits[np.uint64(row)])
        found[np.uint64(count)].row = row  # It stays only if it is counted. That saves a jump.
        fits = ((traits & letters) == letters) & (traits < too_many_sites)
        count += fits & (low <= mass) & (mass <= high)
    return count


@inline
def _rule_out_those_without_sites(
    found: Records, letters: Ints, peptidoform: Record, chemistry: Chemistry
) -> None:
    for peptide in found:
        codes = letters[peptide.start : peptide.start + peptide.length]
        if _lacks_sites(peptidoform, codes, chemistry):
            peptide.peptidoforms = 0


@inline
def _lacks_sites(peptidoform: Record, codes: Ints, chemistry: Chemistry) -> bool:
    """Whether a modification lacks its terminal residue, or is repeated too often."""
    for index in range(peptidoform.modified):
        variable = peptidoform.modifications[index]
        if (
            chemistry.variable_is_leading[variable]
            and not chemistry.variable_sites[variable, PROTEIN_N_TERM, codes[0]]
        ):
            return True
    repeats = 1
    for index in range(1, peptidoform.modified):
        is_repeat = peptidoform.modifications[index] == peptidoform.modifications[index - 1]
        repeats = repeats + 1 if is_repeat else 1
        if repeats > 1:
            sites = chemistry.variable_sites[peptidoform.modifications[index], ANYWHERE]
            count = 0
            for code in codes:
                count += sites[code]
            if count < repeats:
                return True
    return False


@inline
def _weight_at(peak_table: PeakTable, prefix: int, suffix: int) -> int:
    mask = len(peak_table.prefixes) - 1
    return (
        peak_table.prefixes[np.uint64((prefix >> GRID_BITS) & mask)]
        + peak_table.suffixes[np.uint64((suffix >> GRID_BITS) & mask)]
    )


@routine
def _tally(found: Records, letters: Ints, steps: Ints, peak_table: PeakTable) -> None:
    for peptide in found:
        prefix = peptide.prefix
        total = peptide.total
        tally = 0
        for position in range(widened(peptide.start), widened(peptide.start) + peptide.length - 1):
            prefix += steps[letters[np.uint64(position)]]
            tally += widened(_weight_at(peak_table, prefix, total - prefix))
        peptide.highest = tally
        peptide.peptidoforms = 1
        peptide.tally = tally


@routine
def _tally_each_site(
    found: Records, letters: Ints, shift: int, sites: Ints, steps: Ints, peak_table: PeakTable
) -> None:
    """Tally all sites of one modification in a single walk along each peptide.

    Moving it past a bond moves its mass from the prefix to the suffix. `is_site` is multiplied in,
    since the processor could not foresee an `if`.
    """
    for peptide in found:
        prefix = peptide.prefix
        total = peptide.total
        last = widened(peptide.start) + peptide.length - 1
        on_first = 0
        change = 0
        changes = 0
        peptidoforms = widened(sites[letters[peptide.start]])
        highest = _NO_SITE * (1 - peptidoforms)
        for position in range(widened(peptide.start), last):
            prefix += steps[letters[np.uint64(position)]]
            before = widened(_weight_at(peak_table, prefix + shift, total - prefix))
            change += widened(_weight_at(peak_table, prefix, total - prefix + shift)) - before
            on_first += before
            is_site = widened(sites[letters[np.uint64(position + 1)]])
            highest = max(highest, change + _NO_SITE * (1 - is_site))
            peptidoforms += is_site
            changes += change * is_site
        # A labile modification's peptide has been tallied without it.
        peptide.highest = max(on_first + highest, peptide.highest)
        peptide.peptidoforms = peptidoforms
        peptide.tally = on_first * peptidoforms + changes

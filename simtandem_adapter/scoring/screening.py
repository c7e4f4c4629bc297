"""The innermost loop of a search: the highest tally that each of a span's peptides can reach.

It knows no measure, works on whole numbers, and covers the peptides with at most one variable
modification on a residue. Those are nearly all; the others are passed on as they are.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.chemistry.masses import GRID_BITS, WATER
from simtandem_adapter.chemistry.modifications import Chemistry, Combinations
from simtandem_adapter.chemistry.sites import ANYWHERE, PROTEIN_N_TERM
from simtandem_adapter.peptides.digestion import length_of
from simtandem_adapter.peptides.peptidoforms import EXCESS_SHIFT, terminal_shifts
from simtandem_adapter.peptides.table import CONTEXT_SHIFT, PeptideTable
from simtandem_adapter.runtime.arrays import Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, routine, widened
from simtandem_adapter.scoring.peak_table import PeakTable

_SCREENED = np.dtype([("row", "i8"), ("highest", "i8"), ("peptidoforms", "i8"), ("tally", "i8")])
"""`tally` is the sum over the `peptidoforms`, whose number is UNSCREENED if none was tallied."""
UNSCREENED = -1
ROWS_AT_ONCE = 256
_NO_SITE = -(1 << 40)


class Screen(NamedTuple):
    steps: Ints
    """By residue code: its mass in bins, with GRID_BITS binary places."""
    found: Records

    @classmethod
    def of(cls, chemistry: Chemistry, peak_table: PeakTable) -> "Screen":
        steps = chemistry.residue_mass * peak_table.bins_per_da * (1 << GRID_BITS)
        return cls(steps.astype(np.int64), np.zeros(ROWS_AT_ONCE, _SCREENED))


@inline
def can_screen(peptidoform: Record, chemistry: Chemistry) -> bool:
    """Whether the peptidoform's modifications are none, or one that goes on a residue."""
    if peptidoform.modified != 1:
        return peptidoform.modified == 0
    for is_site in chemistry.variable_sites[peptidoform.modifications[0], ANYWHERE]:
        if is_site:
            return True
    return False


@routine
def screen_rows(
    screen: Screen,
    peak_table: PeakTable,
    table: PeptideTable,
    chemistry: Chemistry,
    span: Record,
    first: int,
    combinations: Combinations,
    peptidoform: Record,
    tallies: bool,
) -> int:
    """List the span's next rows that fit its masses and modifications, and count them."""
    found, count = screen.found, 0
    letters = (
        combinations.letters[span.combination]
        | combinations.ends[span.combination] << CONTEXT_SHIFT
    )
    # The excess of cleavage sites is the highest part of the traits.
    too_many_sites = combinations.blocking[span.combination] + 1 << CONTEXT_SHIFT + EXCESS_SHIFT
    for row in range(first, min(first + ROWS_AT_ONCE, span.last)):
        mass, traits = table.mass[np.uint64(row)], widened(table.traits[np.uint64(row)])
        found[np.uint64(count)].row, found[np.uint64(count)].peptidoforms = row, UNSCREENED
        fits = (traits & letters == letters) & (traits < too_many_sites)
        count += fits & (span.low <= mass) & (mass <= span.high)

    scale = peak_table.bins_per_da * (1 << GRID_BITS)
    for each in found[: count * (tallies or peptidoform.modified > 0)]:
        at = np.uint64(each.row)
        start = widened(table.first_letter[at])
        stop, context = start + length_of(table.keys[at]), table.traits[at] >> CONTEXT_SHIFT
        prefix = int(terminal_shifts(table.letters, start, stop, context, chemistry)[0] * scale)
        total = int((table.mass[at] - WATER) * scale + 0.5)
        codes = table.letters[start:stop]
        if not tallies:
            if _lacks_sites(peptidoform, codes, chemistry):
                each.highest, each.peptidoforms, each.tally = 0, 0, 0
        elif peptidoform.modified:
            shift = int(chemistry.variable_shift[peptidoform.modifications[0]] * scale)
            sites = chemistry.variable_sites[peptidoform.modifications[0], ANYWHERE]
            if_shed = 0
            if chemistry.variable_is_labile[peptidoform.modifications[0]]:
                _tally(each, codes, prefix, total, screen.steps, peak_table)
                if_shed = each.highest
            _tally_each_site(each, codes, prefix, total, shift, sites, screen.steps, peak_table)
            each.highest = max(each.highest, if_shed)
        else:
            _tally(each, codes, prefix, total, screen.steps, peak_table)
    return count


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
        repeats = (
            repeats + 1
            if peptidoform.modifications[index] == peptidoform.modifications[index - 1]
            else 1
        )
        if repeats > 1:
            sites, count = chemistry.variable_sites[peptidoform.modifications[index], ANYWHERE], 0
            for code in codes:
                count += sites[code]
            if count < repeats:
                return True
    return False


@inline
def _weight_at(peak_table: PeakTable, prefix: int, suffix: int) -> int:
    mask = len(peak_table.prefixes) - 1
    return (
        peak_table.prefixes[np.uint64(prefix >> GRID_BITS & mask)]
        + peak_table.suffixes[np.uint64(suffix >> GRID_BITS & mask)]
    )


@inline
def _tally(
    out: Record, codes: Ints, prefix: int, total: int, steps: Ints, peak_table: PeakTable
) -> None:
    tally = 0
    for bond in range(len(codes) - 1):
        prefix += steps[codes[np.uint64(bond)]]
        tally += _weight_at(peak_table, prefix, total - prefix)
    out.highest, out.peptidoforms, out.tally = tally, 1, tally


@inline
def _tally_each_site(
    out: Record,
    codes: Ints,
    prefix: int,
    total: int,
    shift: int,
    sites: Ints,
    steps: Ints,
    peak_table: PeakTable,
) -> None:
    """Moving the modification past a bond moves its mass from the prefix to the suffix."""
    on_first, change, highest, peptidoforms, changes = 0, 0, _NO_SITE, 0, 0
    for residue in range(len(codes)):
        code = codes[np.uint64(residue)]
        highest = max(highest, change if sites[code] else _NO_SITE)
        peptidoforms += sites[code]
        changes += change * sites[code]
        if residue < len(codes) - 1:
            prefix += steps[code]
            before = widened(_weight_at(peak_table, prefix + shift, total - prefix))
            change += widened(_weight_at(peak_table, prefix, total - prefix + shift)) - before
            on_first += before
    out.highest, out.peptidoforms = max(on_first + highest, 0), peptidoforms
    out.tally = on_first * peptidoforms + changes

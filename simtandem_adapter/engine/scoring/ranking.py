"""The first stage: each query's best candidates under a measure, as a full scan would find them.

A measure is a NamedTuple with `series`, `tolerance` and two routines. `ceiling` bounds a
peptidoform's score from its tally; `exact` computes the score, and runs only where the bound allows
a place among the best. The bound never falls as the tally rises, and within a span it knows only a
peptide's length and whether it is specific.
"""

from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.candidates.spans import Candidates
from simtandem_adapter.engine.scoring.peak_table import (
    PeakTable,
    fill_peak_table,
    tally_ladder,
    tally_shifted,
)
from simtandem_adapter.engine.scoring.screening import (
    ROWS_AT_ONCE,
    UNSCREENED,
    Screen,
    can_screen,
    screen_rows,
)
from simtandem_adapter.peptides.chemistry.masses import MAX_LENGTH
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.digestion import start_of
from simtandem_adapter.peptides.peptidoforms import (
    FULLY_SPECIFIC,
    NOWHERE,
    PEPTIDOFORM,
    can_shed,
    fill_ladder,
    next_placement,
    tie_break,
)
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, kernel, method, prefetch, routine, widened
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.query_peaks import QueryPeaks

EFFORT = np.dtype([("peptidoforms", "i8"), ("bonds", "i8"), ("tally", "i8"), ("capped", "i8")])
"""What a query was compared with. `capped` counts peptides with too many placements."""

_MASS_MARGIN = 200.0
"""A modification that takes mass away can leave a fragment heavier than its peptide."""
_SPANS_AHEAD = 3
_IN_HAND = 0
_LEADER = 1
_ceiling = method("ceiling")
_exact = method("exact")


class Scratch(NamedTuple):
    """One thread's working memory."""

    peak_table: PeakTable
    screen: Screen
    peptidoforms: Records
    """At _IN_HAND the one being scored, and at _LEADER the best one of its peptide so far."""
    hopeless: Ints
    """By length and specificity: a tally that is known to be too low in the span in hand."""
    ladder: Floats
    tallies: Ints
    ions: Floats

    @classmethod
    def blank(cls, measure: Any, chemistry: Chemistry, heaviest: float) -> "Scratch":
        peak_table = PeakTable.blank(measure.tolerance, heaviest + _MASS_MARGIN)
        return cls(
            peak_table,
            Screen.of(chemistry, peak_table),
            np.zeros(2, PEPTIDOFORM),
            np.zeros(2 * (MAX_LENGTH + 1), np.int32),
            np.zeros(MAX_LENGTH + 1),
            np.zeros(MAX_LENGTH, np.int64),
            np.zeros(MAX_LENGTH * (len(measure.series) + 1)),
        )


def blank_ranking(queries: int, depth: int, workers: Workers) -> tuple[Records, Records]:
    """The best peptidoforms by query and rank, all still vacant, and the effort by query."""
    best = np.zeros((queries, depth), PEPTIDOFORM)
    workers.split(lambda rows: best["score"][rows].fill(-np.inf), queries, queries)
    return best, np.zeros(queries, EFFORT)


@kernel
def rank(
    measure: Any,
    query_peaks: QueryPeaks,
    precursors: Floats,
    candidates: Candidates,
    table: PeptideTable,
    space: SpaceArrays,
    scratch: Scratch,
    best: Records,
    effort: Records,
) -> None:
    """Merge the candidates into `best`: of each peptide and combination, the best peptidoform.

    The residues of `space` are the table's letters.
    """
    for query in range(len(precursors)):
        spans = candidates.spans[candidates.offsets[query] : candidates.offsets[query + 1]]
        if len(spans):
            scratch.peptidoforms[_IN_HAND].query = query
            heaviest = precursors[query]
            for span in spans:
                heaviest = max(heaviest, span.high + space.combinations.mass[span.combination])
            heaviest += _MASS_MARGIN
            fill_peak_table(
                scratch.peak_table, query_peaks, query, measure.series, measure.tolerance, heaviest
            )
            mass = precursors[query]
            ranks = best[query]
            spent = effort[query]
            _rank_spans(measure, query_peaks, mass, spans, table, space, scratch, ranks, spent)


@routine
def _rank_spans(
    measure: Any,
    query_peaks: QueryPeaks,
    precursor: float,
    spans: Records,
    table: PeptideTable,
    space: SpaceArrays,
    scratch: Scratch,
    best: Records,
    effort: Record,
) -> None:
    peptidoform = scratch.peptidoforms[_IN_HAND]
    combinations = space.combinations
    screen = scratch.screen
    peptidoform.channel = space.channel
    hopeless = scratch.hopeless
    for number, span in enumerate(spans):
        _fetch_ahead(table, spans, number)
        peptidoform.modified = combinations.size[span.combination]
        for index in range(peptidoform.modified):
            peptidoform.modifications[index] = combinations.members[span.combination, index]
        peptidoform.isotope = span.isotope
        added = combinations.mass[span.combination]
        is_tallied = can_screen(peptidoform, space.chemistry) and not (
            space.realigns and span.is_shifted
        )
        hopeless[:] = -1
        for first in range(span.first, span.last, ROWS_AT_ONCE):
            count = screen_rows(
                screen,
                scratch.peak_table,
                table,
                space.chemistry,
                span,
                first,
                combinations,
                peptidoform,
                is_tallied,
            )
            _count_effort(effort, screen.found[:count], space.max_peptidoforms)
            if is_tallied and best[-1].score == -np.inf:
                _move_highest_forward(screen.found, count, len(best))
            for peptide in screen.found[:count]:
                is_screened = UNSCREENED < peptide.peptidoforms <= space.max_peptidoforms
                kind = np.uint64(2 * peptide.length + ((peptide.context & FULLY_SPECIFIC) > 0))
                if peptide.peptidoforms == 0 or (is_screened & (peptide.highest <= hopeless[kind])):
                    continue
                peptidoform.start = peptide.start
                peptidoform.length = peptide.length
                peptidoform.context = peptide.context
                peptidoform.mass = table.mass[peptide.row] + added
                peptidoform.shift = precursor - peptidoform.mass if span.is_shifted else 0.0
                last_of_best = best[-1]
                if (
                    is_screened
                    and _ceiling(measure, query_peaks, peptidoform, peptide.highest)
                    < last_of_best.score
                ):
                    hopeless[kind] = peptide.highest
                elif _find_leader(
                    measure, query_peaks, space, scratch, last_of_best, effort, is_screened
                ):
                    scratch.peptidoforms[_LEADER].start = start_of(table.keys[peptide.row])
                    _insert(scratch.peptidoforms, best)


@inline
def _fetch_ahead(table: PeptideTable, spans: Records, number: int) -> None:
    """The spans that a fragment index leaves are single rows from all over the table."""
    soon = spans[min(number + _SPANS_AHEAD, len(spans) - 1)].first
    later = spans[min(number + 2 * _SPANS_AHEAD, len(spans) - 1)].first
    prefetch(table.letters, widened(table.first_letter[soon]))
    prefetch(table.first_letter, later)
    prefetch(table.keys, later)
    prefetch(table.mass, later)
    prefetch(table.traits, later)


@inline
def _count_effort(effort: Record, screened: Records, most: int) -> None:
    peptidoforms = 0
    tally = 0
    bonds = 0
    for peptide in screened:
        is_counted = (peptide.peptidoforms > UNSCREENED) & (peptide.peptidoforms <= most)
        peptidoforms += is_counted * peptide.peptidoforms
        tally += is_counted * peptide.tally
        bonds += is_counted * peptide.peptidoforms * (peptide.length - 1)
    effort.peptidoforms += peptidoforms
    effort.tally += tally
    effort.bonds += bonds


@inline
def _move_highest_forward(found: Records, count: int, ranks: int) -> None:
    """Once high tallies hold the ranks, few of the other peptides need a score."""
    if count <= 4 * ranks:
        return
    for place in range(ranks):
        highest = 0  # A tally and its row in one number, so that `max` finds both.
        for other in range(place, count, ranks):
            highest = max(highest, found[np.uint64(other)].highest * ROWS_AT_ONCE + other)
        found[count] = found[place]
        found[place] = found[highest % ROWS_AT_ONCE]
        found[highest % ROWS_AT_ONCE] = found[count]


@inline
def _find_leader(
    measure: Any,
    query_peaks: QueryPeaks,
    space: SpaceArrays,
    scratch: Scratch,
    to_beat: Record,
    effort: Record,
    is_counted: bool,
) -> bool:
    """Whether the peptide in hand has a peptidoform that beats `to_beat`."""
    peptidoform = scratch.peptidoforms[_IN_HAND]
    leader = scratch.peptidoforms[_LEADER]
    leader.score = to_beat.score
    leader.tie_break = to_beat.tie_break
    leader.length = 0
    peptidoform.shifted_residue = NOWHERE
    realigns = space.realigns and peptidoform.shift != 0
    tried = 0
    while next_placement(peptidoform, tried == 0, space.residues, space.chemistry):
        if tried == space.max_peptidoforms:
            effort.capped += 1
            break
        tried += 1
        fill_ladder(peptidoform, space.residues, space.chemistry, scratch.ladder)
        tally = tally_ladder(scratch.peak_table, scratch.ladder, peptidoform.length)
        if not is_counted:
            effort.tally += tally
        if realigns:
            _try_shift(measure, query_peaks, tally, space, scratch)
        elif _ceiling(measure, query_peaks, peptidoform, tally) >= leader.score:
            _challenge(measure, query_peaks, tally, space, scratch)
        if space.sheds and tried == 1 and can_shed(peptidoform, space.chemistry):
            peptidoform.has_shed = True
            fill_ladder(peptidoform, space.residues, space.chemistry, scratch.ladder)
            tally = tally_ladder(scratch.peak_table, scratch.ladder, peptidoform.length)
            _challenge(measure, query_peaks, tally, space, scratch)
            peptidoform.has_shed = False
    if not is_counted:
        effort.peptidoforms += tried
        effort.bonds += tried * (peptidoform.length - 1)
    return leader.length > 0


@routine
def _try_shift(
    measure: Any, query_peaks: QueryPeaks, tally: int, space: SpaceArrays, scratch: Scratch
) -> None:
    """Leave the fragments where they are, then put the shift on each residue in turn."""
    peptidoform = scratch.peptidoforms[_IN_HAND]
    leader = scratch.peptidoforms[_LEADER]
    tally_shifted(
        scratch.peak_table, scratch.ladder, peptidoform.length, peptidoform.shift, scratch.tallies
    )
    for residue in range(NOWHERE, peptidoform.length):
        peptidoform.shifted_residue = residue
        placed = tally if residue == NOWHERE else scratch.tallies[residue]
        if _ceiling(measure, query_peaks, peptidoform, placed) >= leader.score:
            _challenge(measure, query_peaks, placed, space, scratch)
    peptidoform.shifted_residue = NOWHERE


@routine
def _challenge(
    measure: Any, query_peaks: QueryPeaks, tally: int, space: SpaceArrays, scratch: Scratch
) -> None:
    peptidoform = scratch.peptidoforms[_IN_HAND]
    leader = scratch.peptidoforms[_LEADER]
    peptidoform.score = _exact(
        measure, query_peaks, peptidoform, tally, leader.score, space, scratch
    )
    if peptidoform.score >= leader.score and peptidoform.score > -np.inf:
        peptidoform.tie_break = tie_break(peptidoform, space.residues)
        if _beats(peptidoform, leader):
            scratch.peptidoforms[_LEADER] = peptidoform


@inline
def _beats(peptidoform: Record, other: Record) -> bool:
    return peptidoform.score > other.score or (
        peptidoform.score == other.score and peptidoform.tie_break < other.tie_break
    )


@inline
def _is_same(one: Record, other: Record) -> bool:
    return one.tie_break == other.tie_break and one.mass == other.mass and one.score == other.score


@routine
def _insert(peptidoforms: Records, best: Records) -> None:
    place = len(best) - 1
    if peptidoforms[_LEADER].channel > 0:
        # A peptide without a labelled residue is the same in every channel.
        for earlier in range(place):
            if _is_same(best[earlier], peptidoforms[_LEADER]):
                return
    while place and _beats(peptidoforms[_LEADER], best[place - 1]):
        best[place] = best[place - 1]
        place -= 1
    best[place] = peptidoforms[_LEADER]

"""How likely it is that another of a spectrum's candidates is right in place of its hit."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, take_rows
from simtandem_adapter.runtime.sorting import order_within

_NOTABLE_ODDS = 0.1
_MOST_ALTERNATIVES = 4
_MASS_STEP = 0.25


class Ambiguity(NamedTuple):
    """By hit."""

    chance_of_another: Floats
    """If one of the spectrum's candidates is right: the chance that it is another one."""
    alternatives: Records
    """For a top hit: the peptidoforms of other sequences that fit about as well, or None."""


def ambiguity_of(
    matches: Matches, rank: Ints, lead: Floats, is_tied: Bools, reported: Ints, is_clear: Bools
) -> Ambiguity:
    """The ambiguity of the `reported` matches. Only those that are `is_clear` get alternatives.

    By match, `lead` is the log odds of its spectrum's best match against it, and `is_tied` says
    that no peak speaks against it.
    """
    odds = np.exp(-lead.astype(float))  # Against the best, whose own are 1.
    odds[_repeats(matches, rank, np.flatnonzero(odds > 1e-30))] = 0
    of_lower_ranks = np.bincount(matches.spectrum, np.where(rank == 0, 0, odds), len(matches.run))
    of_lower_ranks = of_lower_ranks[matches.spectrum[reported]]
    chance_of_another = (of_lower_ranks + (1 - odds[reported])) / (1 + of_lower_ranks)
    is_close = (odds >= _NOTABLE_ODDS) | is_tied
    return Ambiguity(chance_of_another, _alternatives(matches, rank, is_close, reported, is_clear))


def _alternatives(
    matches: Matches, rank: Ints, is_close: Bools, reported: Ints, is_clear: Bools
) -> Records:
    spectrum = matches.spectrum
    sequence = matches.properties.sequence
    is_top = rank == 0
    top_sequence = np.zeros(len(matches.run), np.int64)
    top_sequence[spectrum[is_top]] = sequence[is_top]
    clear_hits = np.flatnonzero(is_top[reported] & is_clear)
    hit_of_spectrum = np.full(len(matches.run), -1)
    hit_of_spectrum[spectrum[reported[clear_hits]]] = clear_hits

    is_other_sequence = sequence != top_sequence[spectrum]
    rows = np.flatnonzero(is_close & is_other_sequence & (hit_of_spectrum[spectrum] >= 0))
    rows = rows[np.lexsort((rank[rows], spectrum[rows]))]
    spectra, starts = np.unique(spectrum[rows], return_index=True)
    alternatives = np.full(len(reported), None)
    for hit, of_hit in zip(
        hit_of_spectrum[spectra].tolist(), np.split(rows, starts[1:]), strict=False
    ):
        alternatives[hit] = take_rows(matches.peptidoforms, of_hit[:_MOST_ALTERNATIVES])
    return alternatives


def _repeats(matches: Matches, rank: Ints, rows: Ints) -> Ints:
    """Those that a better match repeats in sequence and mass: the I and L spellings, and other
    sites of a modification, which have probabilities of their own."""
    peptidoforms = matches.peptidoforms
    mass = np.rint((peptidoforms["mass"][rows] + peptidoforms["shift"][rows]) / _MASS_STEP).astype(
        np.int64
    )
    identity = matches.properties.sequence[rows] + mass
    spectrum = matches.spectrum[rows]
    by_rank = order_within(spectrum, rank[rows])
    order = by_rank[order_within(spectrum[by_rank], np.zeros(len(rows)), identity[by_rank])]
    return rows[order[1:][(np.diff(spectrum[order]) == 0) & (np.diff(identity[order]) == 0)]]

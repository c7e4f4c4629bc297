"""How far a spectrum's other candidates put a hit in doubt."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, take_rows

_NOTABLE_ODDS = 0.1
_MOST_ALTERNATIVES = 4
_MASS_STEP = 0.25


class Ambiguity(NamedTuple):
    """By hit."""

    rival_share: Floats
    """If one of the spectrum's candidates is right: the chance that it is another one."""
    alternatives: Records
    """For a top hit: the peptidoforms of other sequences that fit about as well, or None."""


def ambiguity_of(
    matches: Matches, rank: Ints, lead: Floats, is_tied: Bools, reported: Ints, is_clear: Bools
) -> Ambiguity:
    """By match: `lead` is the log odds of its spectrum's best match against it, and `is_tied`
    says that no peak speaks against it. Only reported hits that are `is_clear` get alternatives."""
    spectrum = matches.spectrum
    sequence = matches.properties.sequence
    odds = np.exp(-lead.astype(float))
    odds[_repeats(matches, rank, np.flatnonzero(odds > 1e-30))] = 0
    is_top = rank == 0
    of_others = np.bincount(spectrum, odds * ~is_top, len(matches.run))[spectrum[reported]]
    rival_share = (of_others + (1 - odds[reported])) / (1 + of_others)

    hit = np.full(len(matches.run), -1)
    own = np.zeros(len(matches.run), np.int64)
    leaders = np.flatnonzero(is_top[reported] & is_clear)
    hit[spectrum[reported[leaders]]] = leaders
    own[spectrum[is_top]] = sequence[is_top]
    is_close = (odds >= _NOTABLE_ODDS) | is_tied
    rows = np.flatnonzero(is_close & (hit[spectrum] >= 0) & (sequence != own[spectrum]))
    rows = rows[np.lexsort((rank[rows], spectrum[rows]))]
    owners, starts = np.unique(spectrum[rows], return_index=True)
    alternatives = np.full(len(reported), None)
    for owner, some in zip(hit[owners].tolist(), np.split(rows, starts[1:]), strict=False):
        alternatives[owner] = take_rows(matches.peptidoforms, some[:_MOST_ALTERNATIVES])
    return Ambiguity(rival_share, alternatives)


def _repeats(matches: Matches, rank: Ints, rows: Ints) -> Ints:
    """Those that a better match repeats in sequence and mass: the I and L spellings, and other
    sites of a modification, which have probabilities of their own."""
    found = matches.peptidoforms
    mass = np.rint((found["mass"][rows] + found["shift"][rows]) / _MASS_STEP).astype(np.int64)
    identity = matches.properties.sequence[rows] + mass
    spectrum = matches.spectrum[rows]
    order = np.lexsort((rank[rows], identity, spectrum))
    return rows[order[1:][(np.diff(spectrum[order]) == 0) & (np.diff(identity[order]) == 0)]]

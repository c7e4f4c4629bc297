"""How each candidate stands among the others of its spectrum."""

import math
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import inline, kernel

FIRST_RANDOM_RANK = 3
LAST_RANDOM_RANK = 7
"""The ranks that show what chance achieves. The runner-up is too often the winner's relative."""


class Ranks(NamedTuple):
    """By match."""

    rank: Ints
    """From 0, by raw score."""
    sequence_rank: Ints
    """The same, but all peptidoforms of a sequence share one."""
    delta: Floats
    """Over the best other sequence."""
    null_level: Floats
    """The raw score at which one wrong candidate of this spectrum is to be expected."""
    random_matches: Ints
    """How many candidates that estimate rests on."""
    spread: Floats
    """The mean step between the lower ranks, scaled to an exponential tail's."""


def ranks_in_spectra(offsets: Ints, raw_score: Floats, sequence: Ints, tie_break: Ints) -> Ranks:
    """`offsets` groups the matches by spectrum."""
    count = len(raw_score)
    ranks = Ranks(
        rank=np.zeros(count, np.int32),
        sequence_rank=np.zeros(count, np.int32),
        delta=np.zeros(count, np.float32),
        null_level=np.zeros(count),
        random_matches=np.zeros(count, np.int8),
        spread=np.zeros(count, np.float32),
    )
    _rank(
        offsets, raw_score, np.ascontiguousarray(sequence), np.ascontiguousarray(tie_break), ranks
    )
    return ranks


@kernel
def _rank(offsets: Ints, raw_score: Floats, sequence: Ints, tie_break: Ints, out: Ranks) -> None:
    room = 0
    for spectrum in range(len(offsets) - 1):
        room = max(room, offsets[spectrum + 1] - offsets[spectrum])
    all_rows = np.empty(room, np.int64)
    leaders = np.empty(room, np.int64)
    for spectrum in range(len(offsets) - 1):
        rows = all_rows[: offsets[spectrum + 1] - offsets[spectrum]]
        _sort_best_first(offsets[spectrum], raw_score, tie_break, rows)
        sequences = _rank_sequences(rows, sequence, leaders, out)
        _compare_with_lower_ranks(rows, leaders[:sequences], raw_score, out)


@inline
def _sort_best_first(first: int, raw_score: Floats, tie_break: Ints, rows: Ints) -> None:
    """Fill `rows` with those from `first` on, by insertion."""
    for count in range(len(rows)):
        row = first + count
        place = count
        while place:
            before = rows[place - 1]
            if not (raw_score[row], -tie_break[row]) > (raw_score[before], -tie_break[before]):
                break
            rows[place] = before
            place -= 1
        rows[place] = row


@inline
def _rank_sequences(rows: Ints, sequence: Ints, leaders: Ints, out: Ranks) -> int:
    """Set both ranks. `leaders` gets each sequence's best row, and their number is returned."""
    sequences = 0
    for place in range(len(rows)):
        row = rows[place]
        sequence_rank = 0
        while sequence_rank < sequences and sequence[leaders[sequence_rank]] != sequence[row]:
            sequence_rank += 1
        if sequence_rank == sequences:
            leaders[sequences] = row
            sequences += 1
        out.rank[row] = place
        out.sequence_rank[row] = sequence_rank
    return sequences


@inline
def _compare_with_lower_ranks(rows: Ints, leaders: Ints, raw_score: Floats, out: Ranks) -> None:
    """In an exponential tail, the r-th best lies log r below the best."""
    last = min(LAST_RANDOM_RANK, len(leaders))
    total = 0.0
    random_matches = 0
    for rank in range(FIRST_RANDOM_RANK, last + 1):
        total += raw_score[leaders[rank - 1]] + math.log(rank - 0.5)
        random_matches += 1
    spread = 0.0
    if random_matches:
        drop = raw_score[leaders[1]] - raw_score[leaders[last - 1]]
        spread = drop / math.log((last - 0.5) / 1.5)
    for row in rows:
        best_other = 1 if out.sequence_rank[row] == 0 else 0
        if best_other < len(leaders):
            out.delta[row] = raw_score[row] - raw_score[leaders[best_other]]
        else:
            out.delta[row] = np.inf
        out.null_level[row] = total / max(random_matches, 1)
        out.random_matches[row] = random_matches
        out.spread[row] = spread

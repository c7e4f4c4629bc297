"""How each candidate stands among the others of its spectrum."""

import math
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import kernel

FIRST_RANDOM_RANK = 3
LAST_RANDOM_RANK = 7
"""The ranks that show what chance achieves. The runner-up is too often the winner's relative."""


class Ranks(NamedTuple):
    """By match."""

    rank: Ints
    """From 0, by evidence."""
    sequence_rank: Ints
    """The same, but all peptidoforms of a sequence share one."""
    delta: Floats
    """Over the best other sequence."""
    null_level: Floats
    """The evidence at which one wrong candidate of this spectrum is to be expected."""
    random_matches: Ints
    """How many candidates that estimate rests on."""
    spread: Floats
    """The mean step between the rivals, scaled to an exponential tail's."""


def ranks_in_spectra(offsets: Ints, evidence: Floats, sequence: Ints, tie_break: Ints) -> Ranks:
    """`offsets` groups the matches by spectrum."""
    kinds = (np.int32, np.int32, np.float32, float, np.int8, np.float32)
    ranks = Ranks(*(np.zeros(len(evidence), kind) for kind in kinds))
    _rank(offsets, evidence, np.ascontiguousarray(sequence), np.ascontiguousarray(tie_break), ranks)
    return ranks


@kernel
def _rank(offsets: Ints, evidence: Floats, sequence: Ints, tie_break: Ints, out: Ranks) -> None:
    room = 0
    for spectrum in range(len(offsets) - 1):
        room = max(room, offsets[spectrum + 1] - offsets[spectrum])
    order = np.empty(room, np.int64)
    leaders = np.empty(room, np.int64)
    for spectrum in range(len(offsets) - 1):
        first = offsets[spectrum]
        count = offsets[spectrum + 1] - offsets[spectrum]
        for place in range(count):
            row = first + place
            while place and (evidence[row], -tie_break[row]) > (
                evidence[order[place - 1]],
                -tie_break[order[place - 1]],
            ):
                order[place] = order[place - 1]
                place -= 1
            order[place] = row

        sequences = 0
        for place in range(count):
            row = order[place]
            known = 0
            while known < sequences and sequence[leaders[known]] != sequence[row]:
                known += 1
            if known == sequences:
                leaders[known] = row
                sequences += 1
            out.rank[row] = place
            out.sequence_rank[row] = known

        # In an exponential tail, the r-th best lies log r below the best.
        total = 0.0
        random_matches = 0
        for rank in range(FIRST_RANDOM_RANK, min(LAST_RANDOM_RANK, sequences) + 1):
            total += evidence[leaders[rank - 1]] + math.log(rank - 0.5)
            random_matches += 1
        last = min(LAST_RANDOM_RANK, sequences)
        if random_matches:
            drop = evidence[leaders[1]] - evidence[leaders[last - 1]]
            out.spread[first : first + count] = drop / math.log((last - 0.5) / 1.5)
        for row in range(first, first + count):
            rival = 0 if out.sequence_rank[row] else 1
            out.delta[row] = (
                evidence[row] - evidence[leaders[rival]] if rival < sequences else np.inf
            )
            out.null_level[row] = total / max(random_matches, 1)
            out.random_matches[row] = random_matches

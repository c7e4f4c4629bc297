"""The score of Ng et al. (2010): w1 · SPC + w2 · S_tag."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.papers.shared_peaks import count_pairs
from simtandem_adapter.engine.papers.spectrum_graph import SHORTEST_TAG
from simtandem_adapter.engine.scoring.peak_table import most_shared
from simtandem_adapter.engine.scoring.ranking import Scratch
from simtandem_adapter.peptides.chemistry.fragments import theoretical_spectrum
from simtandem_adapter.peptides.chemistry.masses import ALPHABET, Tolerance, code_of, encode
from simtandem_adapter.peptides.peptidoforms import fill_ladder
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, routine
from simtandem_adapter.spectra.query_peaks import QueryPeaks

POSITION_TOLERANCE = 100.0
ALIKE = np.arange(ALPHABET)
"""By residue code: the one that stands for it, with I = L and K = Q."""
ALIKE[encode("IJ")] = code_of("L")
ALIKE[code_of("K")] = code_of("Q")


class TagScore(NamedTuple):
    series: Records
    tolerance: Tolerance
    tags: Records
    """By query."""
    weight: float
    """w2, with w1 = 1 - w2."""
    mismatches: int

    @inline
    def ceiling(self, query_peaks: QueryPeaks, peptidoform: Record, tally: int) -> float:
        shared, peaks = most_shared(query_peaks, peptidoform.query, tally)
        return (1 - self.weight) * shared / max(peaks, 1) + self.weight

    @inline
    def exact(
        self,
        query_peaks: QueryPeaks,
        peptidoform: Record,
        tally: int,
        floor: float,
        space: SpaceArrays,
        scratch: Scratch,
    ) -> float:
        fill_ladder(peptidoform, space.residues, space.chemistry, scratch.ladder)
        ladder = scratch.ladder[: peptidoform.length + 1]
        ions = scratch.ions
        count = theoretical_spectrum(ladder, peptidoform.length - 1, self.series, 0.0, np.inf, ions)
        offsets = query_peaks.offsets
        query = query_peaks.mz[offsets[peptidoform.query] : offsets[peptidoform.query + 1]]
        peptidoform.matches = count_pairs(query, ions[:count], self.tolerance)
        shared = (1 - self.weight) * peptidoform.matches / max(len(query), 1)
        if shared + self.weight < floor:
            return -np.inf
        codes = space.residues[peptidoform.start : peptidoform.start + peptidoform.length]
        tagged = tag_share(self.tags[peptidoform.query], codes, ladder, self.mismatches, ions)
        return shared + self.weight * tagged


@routine
def tag_share(tags: Records, codes: Ints, ladder: Floats, mismatches: int, spare: Floats) -> float:
    """S_tag: the share of residues in a stretch that agrees with a tag near the tag's position."""
    spare[: len(codes)] = 0
    for tag in tags:
        for start in range(len(codes) - SHORTEST_TAG + 1):
            if tag.length and abs(ladder[start] - tag.position) <= POSITION_TOLERANCE:
                _cover(tag, codes[start:], mismatches, spare[start:])
    covered = 0.0
    for residue in range(len(codes)):
        covered += spare[residue]
    return covered / len(codes)


@inline
def _cover(tag: Record, codes: Ints, mismatches: int, covered: Floats) -> None:
    length = min(tag.length, len(codes))
    for first in range(length):
        last = first
        wrong = 0
        right = 0
        while last < length:
            agrees = ALIKE[tag.codes[last]] == ALIKE[codes[last]]
            if not agrees and wrong == mismatches:
                break
            last += 1
            if agrees:
                right += 1
            else:
                wrong += 1
        if right >= SHORTEST_TAG:
            covered[first:last] = 1

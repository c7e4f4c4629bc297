"""The shared peak count of Lysiak et al. (2021), raw or after a shift."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.scoring.peak_table import SATURATED
from simtandem_adapter.engine.scoring.ranking import Scratch
from simtandem_adapter.peptides.chemistry.fragments import series_of, theoretical_spectrum
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.peptidoforms import NOWHERE, fill_ladder
from simtandem_adapter.runtime.arrays import Floats, Record, Records
from simtandem_adapter.runtime.compiled import inline, routine, widened
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.query_peaks import QueryPeaks

_FULL_LENGTH_IONS = 2


class SharedPeaks(NamedTuple):
    series: Records
    tolerance: Tolerance
    least: int
    """The raw count that makes a candidate."""

    @classmethod
    def of(cls, tolerance: Tolerance, least: int) -> "SharedPeaks":
        return cls(series_of(["b", "y"]), tolerance, least)

    def query_peaks(self, peaks: Peaks) -> QueryPeaks:
        return QueryPeaks.counting(peaks, self.series, 0, np.inf)

    @inline
    def ceiling(self, query_peaks: QueryPeaks, peptidoform: Record, tally: int) -> float:
        return np.inf if tally >= SATURATED else tally + _FULL_LENGTH_IONS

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
        residue = peptidoform.shifted_residue
        peptidoform.shifted_residue = NOWHERE
        peptidoform.matches = _count(self, query_peaks, peptidoform, space, scratch)
        peptidoform.shifted_residue = residue
        if peptidoform.matches < self.least:
            return -np.inf
        if residue != NOWHERE:
            peptidoform.matches = _count(self, query_peaks, peptidoform, space, scratch)
        return float(peptidoform.matches)


@routine
def _count(
    measure: SharedPeaks,
    query_peaks: QueryPeaks,
    peptidoform: Record,
    space: SpaceArrays,
    scratch: Scratch,
) -> int:
    fill_ladder(peptidoform, space.residues, space.chemistry, scratch.ladder)
    ladder = scratch.ladder[: peptidoform.length + 1]
    ions = scratch.ions
    count = theoretical_spectrum(
        ladder, widened(peptidoform.length), measure.series, 0.0, np.inf, ions
    )
    offsets = query_peaks.offsets
    query = query_peaks.mz[offsets[peptidoform.query] : offsets[peptidoform.query + 1]]
    return count_pairs(query, ions[:count], measure.tolerance)


@routine
def count_pairs(query: Floats, theoretical: Floats, tolerance: Tolerance) -> int:
    """The most pairs within the tolerance, if no peak is in two. Both arrays are sorted."""
    pairs = 0
    peak = 0
    for mz in theoretical:
        reach = tolerance.da + tolerance.fraction * mz
        while peak < len(query) and query[peak] < mz - reach:
            peak += 1
        if peak < len(query) and query[peak] <= mz + reach:
            pairs += 1
            peak += 1
    return pairs

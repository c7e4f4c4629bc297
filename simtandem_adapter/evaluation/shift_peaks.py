"""The mass shifts that an open search found again and again, and what to make of them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.shifts import recurring
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Ints

_FEWEST_PSMS = 3
_LEAST_NAMED_SHARE = 0.25
_SUGGESTED_SHARE = 0.005
_MOST_SUGGESTIONS = 6


class ShiftPeak(NamedTuple):
    shift: float
    psms: int
    name: str
    named_psms: int
    """Those of its PSMs that the name explains best."""
    is_modification: bool


def shift_peaks(results: Results) -> list[ShiftPeak]:
    """The recurring shifts among the accepted PSMs, the most frequent first."""
    shifts = results.hits.peptidoforms["shift"]
    shifted_hits = np.flatnonzero(results.accepted() & (shifts != 0))
    width = min(max(results.precursor_tolerance.at(2000), 0.01), 1.0)
    clusters = recurring(shifts[shifted_hits], width, _FEWEST_PSMS)
    return [_named_peak(results, shifted_hits[members]) for members in clusters]


def _named_peak(results: Results, hits: Ints) -> ShiftPeak:
    """The peak takes the name of the cause that explains most of its hits best."""
    peptidoforms = results.hits.peptidoforms[hits]
    shift = float(np.median(peptidoforms["shift"]))
    votes = Counter(results.shift_causes[hit][0] for hit in hits if results.shift_causes[hit])
    if votes:
        cause, count = votes.most_common(1)[0]
        if count >= _LEAST_NAMED_SHARE * len(hits):
            return ShiftPeak(shift, len(hits), cause.name, count, cause.is_modification)
    is_on_no_residue = np.mean(peptidoforms["shifted_residue"] < 0) > 0.5
    name = "moves no fragment" if results.settings.realigns and is_on_no_residue else "unknown"
    return ShiftPeak(shift, len(hits), name, named_psms=0, is_modification=False)


def suggested_modifications(peaks: list[ShiftPeak], accepted: int) -> list[str]:
    """Names for -variable_modifications of a closed search."""
    fewest = max(_FEWEST_PSMS, _SUGGESTED_SHARE * accepted)
    names = [peak.name for peak in peaks if peak.is_modification and peak.named_psms >= fewest]
    return list(dict.fromkeys(names))[:_MOST_SUGGESTIONS]

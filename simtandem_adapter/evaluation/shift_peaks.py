"""The mass shifts that an open search found again and again, and what to make of them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.shifts import recurring
from simtandem_adapter.results.search import Results

_FEWEST_PSMS = 3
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
    """Among the accepted PSMs, the largest first."""
    settings = results.settings
    peptidoforms = results.hits.peptidoforms
    rows = np.flatnonzero(results.accepted() & (peptidoforms["shift"] != 0))
    width = min(max(results.precursor_tolerance.at(2000), 0.01), 1.0)
    peaks = []
    for members in recurring(peptidoforms["shift"][rows], width, _FEWEST_PSMS):
        hits = rows[members]
        votes = Counter(cause for hit in hits for cause in results.shift_causes[hit][:1])
        cause, count = votes.most_common(1)[0] if votes else (None, 0)
        if 4 * count < len(hits):
            cause = None
            count = 0
        is_still = settings.realigns and np.mean(peptidoforms["shifted_residue"][hits] < 0) > 0.5
        peaks.append(
            ShiftPeak(
                float(np.median(peptidoforms["shift"][hits])),
                len(hits),
                cause.name if cause else "moves no fragment" if is_still else "unknown",
                count,
                bool(cause and cause.is_modification),
            )
        )
    return peaks


def suggested_modifications(peaks: list[ShiftPeak], accepted: int) -> list[str]:
    """Names for -variable_modifications of a closed search."""
    fewest = max(_FEWEST_PSMS, _SUGGESTED_SHARE * accepted)
    names = [peak.name for peak in peaks if peak.is_modification and peak.named_psms >= fewest]
    return list(dict.fromkeys(names))[:_MOST_SUGGESTIONS]

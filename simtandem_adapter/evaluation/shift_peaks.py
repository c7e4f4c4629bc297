"""The mass shifts that an open search found again and again, and what to make of them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from simtandem_adapter.results import Results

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
    settings, peptidoforms = results.settings, results.hits.peptidoforms
    rows = np.flatnonzero(results.accepted() & (peptidoforms["shift"] != 0))
    rows = rows[np.argsort(peptidoforms["shift"][rows])]
    shifts, width = (
        peptidoforms["shift"][rows],
        min(max(results.precursor_tolerance.at(2000), 0.01), 1.0),
    )
    ends = np.searchsorted(shifts, shifts + width, "right")
    is_taken, peaks = np.zeros(len(rows), np.bool_), []
    for first in np.argsort(np.arange(len(rows)) - ends, kind="stable"):
        members = slice(first, ends[first])
        if ends[first] - first >= _FEWEST_PSMS and not is_taken[members].any():
            is_taken[members] = True
            votes = Counter(c for hit in rows[members] for c in results.shift_causes[hit][:1])
            cause, count = votes.most_common(1)[0] if votes else (None, 0)
            if 4 * count < ends[first] - first:
                cause, count = None, 0
            is_still = (
                settings.realigns
                and np.mean(peptidoforms["shifted_residue"][rows[members]] < 0) > 0.5
            )
            peaks.append(
                ShiftPeak(
                    float(np.median(shifts[members])),
                    int(ends[first] - first),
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

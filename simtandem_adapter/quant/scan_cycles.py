"""MS1 scans of different m/z ranges, made into one series in which every scan covers them all.

A scan says nothing of the ions outside its range. If it counted, it would cut their traces.
"""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats

_LONGEST_CYCLE_SECONDS = 30.0
_NARROWER = 0.9
_MOST_OVERLAP = 0.5

Window = tuple[float, float]


class PeakList(NamedTuple):
    seconds: float
    window: Window
    peaks: Floats
    """The first row has the m/z, in ascending order."""


def as_survey_scans(scans: list[PeakList]) -> list[PeakList]:
    """Leave out the narrow scans between wider ones, and join the segments of each cycle."""
    scans = sorted(scans, key=lambda scan: scan.seconds)
    if len({scan.window for scan in scans}) == 1:
        return scans
    cycles: list[list[PeakList]] = []
    for scan in _without_sim_scans(scans):
        if cycles and _continues(cycles[-1], scan):
            cycles[-1].append(scan)
        else:
            cycles.append([scan])
    return [_joined(cycle) for cycle in cycles]


def _without_sim_scans(scans: list[PeakList]) -> list[PeakList]:
    times_by_window = defaultdict(list)
    for scan in scans:
        times_by_window[scan.window].append(scan.seconds)
    series = {window: np.array(times) for window, times in times_by_window.items() if times[2:]}
    wider_times = {}
    for window in times_by_window:
        wider = [times for other, times in series.items() if _lies_within(window, other)]
        wider_times[window] = np.sort(np.concatenate([[-np.inf, np.inf], *wider]))
    return [scan for scan in scans if not _is_near(scan.seconds, wider_times[scan.window])]


def _lies_within(narrow: Window, wide: Window) -> bool:
    is_narrower = _width(narrow) < _NARROWER * _width(wide)
    return is_narrower and _overlap(narrow, wide) > _MOST_OVERLAP * _width(narrow)


def _is_near(seconds: float, times: Floats) -> bool:
    """Whether a time lies between two of `times` that are one cycle apart, or just beside one."""
    after = int(np.searchsorted(times, seconds))
    gap_before = seconds - times[after - 1]
    gap_after = times[after] - seconds
    is_between = gap_before + gap_after <= _LONGEST_CYCLE_SECONDS
    return bool(is_between or min(gap_before, gap_after) <= _LONGEST_CYCLE_SECONDS / 10)


def _continues(cycle: list[PeakList], scan: PeakList) -> bool:
    """Whether the scan covers a range that the cycle still lacks."""
    for earlier in cycle:
        narrower = min(_width(earlier.window), _width(scan.window))
        if _overlap(earlier.window, scan.window) >= _MOST_OVERLAP * narrower:
            return False
    return scan.seconds - cycle[0].seconds <= _LONGEST_CYCLE_SECONDS


def _joined(cycle: list[PeakList]) -> PeakList:
    """Where two segments overlap, each gives the half on its side."""
    if len(cycle) == 1:
        return cycle[0]
    segments = sorted(cycle, key=lambda scan: scan.window)
    borders = [
        (left.window[1] + right.window[0]) / 2 for left, right in itertools.pairwise(segments)
    ]
    parts = []
    for segment, low, high in zip(segments, [0, *borders], [*borders, np.inf], strict=True):
        mz = segment.peaks[0]
        parts.append(segment.peaks[:, (low <= mz) & (mz < high)])
    seconds = float(np.mean([scan.seconds for scan in cycle]))
    return PeakList(seconds, (segments[0].window[0], segments[-1].window[1]), np.hstack(parts))


def _width(window: Window) -> float:
    return window[1] - window[0]


def _overlap(first: Window, second: Window) -> float:
    return min(first[1], second[1]) - max(first[0], second[0])

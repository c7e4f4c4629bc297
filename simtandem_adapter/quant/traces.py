"""Tracing an ion's isotopes through the MS1 scans, and measuring its elution peak."""

import math
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import FIRST_ISOTOPE_PER_DA, ISOTOPE_STEP
from simtandem_adapter.quant.ms1 import MOBILITY_REACH, Ms1
from simtandem_adapter.runtime.arrays import Floats, Record, Records
from simtandem_adapter.runtime.compiled import bisect, inline, kernel, routine

ISOTOPES = 5
"""The rows of a trace: one below the monoisotopic peak, that peak, and three above it."""
PEAK = np.dtype(
    [
        ("area", "f4"),  # Of all isotopes. 0 if no peak was found.
        ("apex", "f4"),
        ("start", "f4"),
        ("end", "f4"),
        ("width", "f4"),  # At half height. All in seconds.
        ("error", "f4"),  # In ppm, from the target's m/z.
        ("scatter", "f4"),  # Of the single scans' errors.
        ("mobility", "f4"),
        ("pattern_fit", "f4"),  # The cosine with the expected isotope pattern.
        ("lighter", "f4"),  # The peak one isotope below, over the monoisotopic one.
        ("co_elution", "f4"),  # The cosine between the traces of the two main isotopes.
        ("scans", "i4"),  # Those that have both.
    ]
)
FOOT = 0.2
"""A peak is integrated down to this share of its height. Further down, a weak peak sinks below
the detection limit and a strong one does not, which would inflate their ratio."""
_INTERFERENCE = 1.5
_VALLEY = 1.15
_SAME_PEAK = 0.7
# The rows of a trace after those of the isotopes.
_SIGNAL = ISOTOPES
_SMOOTH = ISOTOPES + 1
_ERROR = ISOTOPES + 2
_MOBILITY = ISOTOPES + 3


class Targets(NamedTuple):
    mz: Floats
    """Monoisotopic, as the instrument would measure it."""
    charge: Floats
    seconds: Floats
    reach: Floats
    """How far from that time the apex may lie."""
    mobility: Floats
    """NaN if any will do."""


class Tracing(NamedTuple):
    tolerance: float
    """A fraction of the m/z."""
    margin: float
    """The seconds that a peak may extend from its apex."""
    smoothing: Floats
    """The weights of the scans at a distance of 0, 1, 2 and so on."""
    was_fragmented: bool
    """Whether the targets' times are known to lie on their peaks."""


@kernel
def find_peaks(ms1: Ms1, targets: Targets, tracing: Tracing, peaks: Records) -> None:
    """Fills `peaks`, which start as zeros. Targets in the order of time share their scans."""
    trace = np.empty((_MOBILITY + 1, len(ms1.seconds)))
    pattern = np.empty(ISOTOPES)
    for row in range(len(peaks)):
        seconds = targets.seconds[row]
        reach = targets.reach[row]
        first = bisect(ms1.seconds, seconds - reach - tracing.margin)
        end = bisect(ms1.seconds, seconds + reach + tracing.margin)
        mz = targets.mz[row]
        charge = targets.charge[row]
        main, second = _fill_pattern(mz * charge, pattern)
        for scan in range(first, end):
            _read_scan(ms1, scan, mz, charge, targets.mobility[row], tracing.tolerance, main, trace)
            trace[_SIGNAL, scan] = _amount(trace, scan, pattern, main, second)
        _smooth(trace, first, end, tracing.smoothing)
        if tracing.was_fragmented:
            apex = _climb(trace[_SMOOTH], ms1.seconds, first, end, seconds)
        else:
            apex = _likeliest_apex(trace, ms1.seconds, first, end, seconds, reach, second)
        if apex >= 0:
            low = _limit(trace[_SMOOTH], apex, first, -1)
            high = _limit(trace[_SMOOTH], apex, end - 1, 1)
            _integrate(trace, ms1.seconds, low, apex, high, peaks[row])
            _measure_position(trace, low, high, main, peaks[row])
            _measure_co_elution(trace, low, high, main, second, peaks[row])
            _measure_pattern(trace, low, high, pattern, peaks[row])


@routine
def _fill_pattern(mass: float, pattern: Floats) -> tuple[int, int]:
    """Poisson's, for an average peptide. Returns the rows of its two strongest isotopes."""
    mean = FIRST_ISOTOPE_PER_DA * mass
    main = 1
    pattern[0] = 0.0
    pattern[1] = math.exp(-mean)
    for row in range(2, ISOTOPES):
        pattern[row] = pattern[row - 1] * mean / (row - 1)
        if pattern[row] > pattern[main]:
            main = row
    if main == ISOTOPES - 1 or pattern[main - 1] > pattern[main + 1]:
        return main, main - 1
    return main, main + 1


@inline
def _read_scan(
    ms1: Ms1,
    scan: int,
    mz: float,
    charge: float,
    mobility: float,
    tolerance: float,
    main: int,
    trace: Floats,
) -> None:
    step = ISOTOPE_STEP / charge
    reach = tolerance * mz
    stop = ms1.offsets[scan + 1]
    peak = ms1.offsets[scan] + bisect(ms1.mz[ms1.offsets[scan] : stop], mz - step - reach)
    has_mobility = len(ms1.mobility) > 0 and not math.isnan(mobility)
    trace[_ERROR, scan] = 0.0
    trace[_MOBILITY, scan] = 0.0
    for row in range(ISOTOPES):
        centre = mz + (row - 1) * step
        total = 0.0
        strongest = 0.0
        while peak < stop and ms1.mz[peak] <= centre + reach:
            is_near = not has_mobility or abs(ms1.mobility[peak] / mobility - 1) <= MOBILITY_REACH
            if ms1.mz[peak] >= centre - reach and is_near:
                total += ms1.intensity[peak]
                if row == main and ms1.intensity[peak] > strongest:
                    strongest = ms1.intensity[peak]
                    trace[_ERROR, scan] = 1e6 * (ms1.mz[peak] / centre - 1)
                    trace[_MOBILITY, scan] = ms1.mobility[peak] if has_mobility else math.nan
            peak += 1
        trace[row, scan] = total


@inline
def _amount(trace: Floats, scan: int, pattern: Floats, main: int, second: int) -> float:
    """What the two main isotopes say of all. One that is far too high has another ion in it,
    and a second one that is missing lies below the detection limit."""
    by_main = trace[main, scan] / pattern[main]
    by_second = trace[second, scan] / pattern[second]
    if by_second == 0:
        return by_main
    cap = _INTERFERENCE * min(by_main, by_second)
    total = pattern[main] * min(by_main, cap) + pattern[second] * min(by_second, cap)
    return total / (pattern[main] + pattern[second])


@routine
def _smooth(trace: Floats, first: int, end: int, weights: Floats) -> None:
    for scan in range(first, end):
        total = 0.0
        norm = 0.0
        for other in range(max(first, scan - len(weights) + 1), min(end, scan + len(weights))):
            total += weights[abs(other - scan)] * trace[_SIGNAL, other]
            norm += weights[abs(other - scan)]
        trace[_SMOOTH, scan] = total / norm


@routine
def _climb(smooth: Floats, times: Floats, first: int, end: int, seconds: float) -> int:
    """The top of the peak on which `seconds` lies, across shallow dips. -1 if there is none."""
    if first == end:
        return -1
    start = min(max(bisect(times, seconds) - 1, first), end - 1)
    apex = start
    for step in (-1, 1):
        scan = start + step
        highest = smooth[start]
        while first <= scan < end and smooth[scan] > _SAME_PEAK * highest:
            highest = max(highest, smooth[scan])
            if smooth[scan] > smooth[apex]:
                apex = scan
            scan += step
    return apex if smooth[apex] > 0 else -1


@routine
def _likeliest_apex(
    trace: Floats, times: Floats, first: int, end: int, seconds: float, reach: float, second: int
) -> int:
    """Of the local maxima: near in time, high, and with a second isotope. -1 if there is none."""
    best = -1
    best_score = -math.inf
    smooth = trace[_SMOOTH]
    for scan in range(first + 1, end - 1):
        distance = (times[scan] - seconds) / reach
        if abs(distance) <= 1 and smooth[scan - 1] < smooth[scan] >= smooth[scan + 1]:
            score = math.log(smooth[scan]) + (trace[second, scan] > 0) - 6 * distance * distance
            if score > best_score:
                best = scan
                best_score = score
    return best


@routine
def _limit(smooth: Floats, apex: int, bound: int, step: int) -> int:
    """The first scan below the foot, or the valley before another peak."""
    scan = apex
    lowest = apex
    while scan != bound and smooth[lowest] > FOOT * smooth[apex]:
        scan += step
        if smooth[scan] > _VALLEY * smooth[lowest] and smooth[lowest] < _SAME_PEAK * smooth[apex]:
            break
        if smooth[scan] < smooth[lowest]:
            lowest = scan
    return lowest


@routine
def _integrate(trace: Floats, times: Floats, low: int, apex: int, high: int, peak: Record) -> None:
    """The limits lie between scans, or a peak that is three scans wide would come out in steps."""
    top = trace[_SMOOTH, apex]
    area = 0.0
    width = 0.0
    moment = 0.0
    weight = 0.0
    peak["start"] = times[low]
    peak["end"] = times[high]
    for scan in range(low, high):
        left = trace[_SMOOTH, scan]
        right = trace[_SMOOTH, scan + 1]
        lower = min(left, right)
        upper = max(left, right)
        span = times[scan + 1] - times[scan]
        share = _share_above(FOOT * top, lower, upper)
        area += span * share * (upper + max(lower, FOOT * top)) / 2
        width += span * _share_above(top / 2, lower, upper)
    for scan in range(low, high + 1):
        excess = max(trace[_SMOOTH, scan] - top / 2, 0.0)
        moment += excess * times[scan]
        weight += excess
    peak["area"] = area
    peak["width"] = width
    peak["apex"] = moment / weight


@inline
def _share_above(level: float, lower: float, upper: float) -> float:
    """Of a straight line between two heights."""
    if lower >= level:
        return 1.0
    return (upper - level) / (upper - lower) if upper > level else 0.0


@routine
def _measure_position(trace: Floats, low: int, high: int, main: int, peak: Record) -> None:
    """The main isotope's mass error and mobility, weighted by its intensity."""
    total = 1e-30
    error = 0.0
    squared_error = 0.0
    mobility = 0.0
    scans = 0
    for scan in range(low, high + 1):
        intensity = trace[main, scan]
        total += intensity
        error += intensity * trace[_ERROR, scan]
        squared_error += trace[_ERROR, scan] ** 2
        mobility += intensity * trace[_MOBILITY, scan]
        scans += intensity > 0
    peak["error"] = error / total
    peak["mobility"] = mobility / total
    peak["scatter"] = math.sqrt(max(squared_error / max(scans, 1) - (error / total) ** 2, 0.0))


@routine
def _measure_co_elution(
    trace: Floats, low: int, high: int, main: int, second: int, peak: Record
) -> None:
    product = 0.0
    main_norm = 1e-30
    second_norm = 1e-30
    for scan in range(low, high + 1):
        both = trace[main, scan] * trace[second, scan]
        product += both
        main_norm += trace[main, scan] ** 2
        second_norm += trace[second, scan] ** 2
        if both > 0:
            peak["scans"] += 1
    peak["co_elution"] = product / math.sqrt(main_norm * second_norm)


@routine
def _measure_pattern(trace: Floats, low: int, high: int, pattern: Floats, peak: Record) -> None:
    lighter = _isotope_height(trace, 0, low, high)
    peak["lighter"] = min(lighter / (_isotope_height(trace, 1, low, high) + 1e-30), 100.0)
    product = 0.0
    found_norm = 1e-30
    expected_norm = 0.0
    for row in range(1, ISOTOPES):
        height = _isotope_height(trace, row, low, high)
        product += height * pattern[row]
        found_norm += height**2
        expected_norm += pattern[row] ** 2
    peak["pattern_fit"] = product / math.sqrt(found_norm * expected_norm)


@inline
def _isotope_height(trace: Floats, row: int, low: int, high: int) -> float:
    """Summed over the scans, each weighted by the peak's shape."""
    height = 0.0
    for scan in range(low, high + 1):
        height += trace[row, scan] * trace[_SMOOTH, scan]
    return height

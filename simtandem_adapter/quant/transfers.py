"""Match between runs: peaks for ions that a run has not identified, at an FDR of their own.

Each ion is looked for twice: where it should elute, and as a decoy earlier or later. As in PIP-ECHO
(Solivais et al. 2025), the decoy has the same m/z and charge, so it meets the same isomers and
neighbours as a false transfer. An ion is tried only if its decoy has at least its chance.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.competition import Competition, fit_competition
from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.quant.identified import (
    Instrument,
    Sought,
    TracedIons,
    first_claims,
    trace,
    was_found,
)
from simtandem_adapter.quant.ions import Ions
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.runtime.arrays import (
    Bools,
    Floats,
    Ints,
    Records,
    best_of_each,
    weighted_sum,
)

HIGHEST_PEP = 0.25
"""A list at 1% FDR ends in PSMs and transfers as likely false as true. They give no value."""
_REACH_IN_SPREADS = 4.0
_PRIOR_WEIGHTS = {
    "constant": (2.0, 3.0),
    "time": (-1.5, 0.7),
    "mass": (-1.5, 0.7),
    "pattern": (-4.0, 2.0),
    "lighter": (-3.0, 1.5),
    "co_elution": (2.0, 1.5),
    "scans": (1.0, 0.7),
    "width": (-1.0, 1.0),
}
"""The log odds of each feature before a run has taught anything, and how far they may move."""


class ExpectedIons(NamedTuple):
    ion: Ints
    seconds: Floats
    spread: Floats
    """How uncertain that time is."""
    mobility: Floats
    is_from_other_run: Bools
    """If not, the time is that of another charge or channel in this run."""
    donor_pep: Floats
    """The chance that the other runs' identification is false."""

    def take(self, rows: Ints | Bools) -> "ExpectedIons":
        return ExpectedIons._make(column[rows] for column in self)

    def sought(self, instrument: Instrument) -> Sought:
        return Sought(self.ion, self.seconds, reach_of(self.spread, instrument), self.mobility)


class Transfers(NamedTuple):
    ion: Ints
    peaks: Records
    decoys: int
    """The number of decoy transfers that passed the same threshold."""
    tried_from_other_runs: int
    """The number of peaks that were found for peptides which this run has not identified."""
    accepted_from_other_runs: int


class _Candidates(NamedTuple):
    """Peaks that might be transferred."""

    expected: Ints
    """A row of the expected ions."""
    peaks: Records
    is_decoy: Bools
    time_error: Floats
    """From where it was expected, in spreads."""
    log_odds: Floats

    def take(self, rows: Ints | Bools) -> "_Candidates":
        return _Candidates._make(column[rows] for column in self)


def transfer(
    ms1: Ms1ByVoltage, ions: Ions, identified: TracedIons, expected: ExpectedIons, fdr: float
) -> Transfers:
    """Find, in one run, the peaks of ions that only other runs or channels identified."""
    candidates = _trace_targets_and_decoys(ms1, ions, expected, identified)
    scored = _scored(candidates, identified.instrument)
    winners = _best_peak_of_each_ion(scored)
    unclaimed = _without_claimed_peaks(winners, expected, ions, identified)
    return _accept_at_fdr(unclaimed, expected, fdr)


def reach_of(spread: Floats, instrument: Instrument) -> Floats:
    """How far from its expected time a peak is looked for."""
    return np.maximum(_REACH_IN_SPREADS * spread, instrument.width / 2)


def leaves_room_for_decoys(spread: float, instrument: Instrument, elution_times: Floats) -> bool:
    """Whether an ion in the middle of the run has its decoy's whole window among the peptides."""
    start, end = np.quantile(elution_times, [0.01, 0.99])
    reach = reach_of(np.array(spread), instrument)
    return bool(_decoy_distance(reach, instrument) + reach <= (end - start) / 2)


def prior_pep(peaks: Records, time_error: Floats, instrument: Instrument) -> Floats:
    """The chance that a peak is another ion's, by weights that no run has changed."""
    prior, _ = np.array(list(_PRIOR_WEIGHTS.values())).T
    return _pep(weighted_sum(_features(peaks, time_error, instrument), prior))


def _trace_targets_and_decoys(
    ms1: Ms1ByVoltage, ions: Ions, expected: ExpectedIons, identified: TracedIons
) -> _Candidates:
    """The peaks that were found, in the order of their ions and not scored yet."""
    targets = expected.sought(identified.instrument)
    decoy_seconds = _decoy_times(ms1, targets, identified)
    with_decoy = np.flatnonzero(np.isfinite(decoy_seconds))
    rows = np.repeat(with_decoy, 2)
    is_decoy = np.tile([False, True], len(with_decoy))
    seconds = np.where(is_decoy, decoy_seconds[rows], targets.seconds[rows])
    sought = Sought(targets.ion[rows], seconds, targets.reach[rows], targets.mobility[rows])
    peaks = trace(ms1, ions, sought, identified.instrument, was_fragmented=False)
    time_error = (peaks["apex"] - seconds) / expected.spread[rows]
    candidates = _Candidates(rows, peaks, is_decoy, time_error, np.zeros(len(peaks)))
    return candidates.take(was_found(peaks))


def _decoy_times(ms1: Ms1ByVoltage, targets: Sought, identified: TracedIons) -> Floats:
    """On the side where more peptides elute, and wholly inside the run. NaN if neither side is."""
    start = min(scans.seconds[0] for scans in ms1.values())
    end = max(scans.seconds[-1] for scans in ms1.values())
    elution_times = np.sort(np.append(identified.peaks["apex"], targets.seconds))

    def crowd_at(seconds: Floats) -> Ints:
        low = seconds - targets.reach
        high = seconds + targets.reach
        peptides = np.searchsorted(elution_times, high) - np.searchsorted(elution_times, low)
        return np.where((start <= low) & (high <= end), peptides, -1)

    distance = _decoy_distance(targets.reach, identified.instrument)
    earlier = targets.seconds - distance
    later = targets.seconds + distance
    times = np.where(crowd_at(earlier) >= crowd_at(later), earlier, later)
    is_target_inside = (start <= targets.seconds) & (targets.seconds <= end)
    return np.where(is_target_inside & (crowd_at(times) >= 0), times, np.nan)


def _decoy_distance(reach: Floats, instrument: Instrument) -> Floats:
    """So far that no peak lies in both windows."""
    return 2 * reach + 2 * instrument.width


def _scored(candidates: _Candidates, instrument: Instrument) -> _Candidates:
    """Fit the features' weights to the competition between each ion's target and its decoy."""
    features = _features(candidates.peaks, candidates.time_error, instrument)
    first_of_ion = np.flatnonzero(np.diff(candidates.expected, prepend=-1))
    offsets = np.append(first_of_ion, len(features))
    prior, leeway = np.array(list(_PRIOR_WEIGHTS.values())).T
    weights = fit_competition(Competition(offsets, features, candidates.is_decoy), prior, leeway)
    return candidates._replace(log_odds=weighted_sum(features, weights))


def _features(peaks: Records, time_error: Floats, instrument: Instrument) -> Floats:
    """None of them compares the intensity with the donor's: that would favour ratios of one."""
    columns = {
        "constant": np.ones(len(peaks)),
        "time": np.log1p(time_error**2 / 2),
        "mass": np.log1p((peaks["error"] / instrument.accuracy) ** 2 / 4),
        "pattern": np.arccos(peaks["pattern_fit"].clip(0, 1)),
        "lighter": np.minimum(peaks["lighter"], 1),
        "co_elution": peaks["co_elution"],
        "scans": np.log(np.minimum(peaks["scans"] * instrument.cycle / instrument.width, 2)),
        "width": np.abs(np.log(np.maximum(peaks["width"], 0.01) / instrument.width)),
    }
    return np.column_stack([columns[name] for name in _PRIOR_WEIGHTS])


def _best_peak_of_each_ion(candidates: _Candidates) -> _Candidates:
    """The best first. A tie goes to the decoy."""
    decoys_first = -candidates.is_decoy.astype(int)
    winners = candidates.take(best_of_each(candidates.expected, candidates.log_odds, decoys_first))
    return winners.take(np.argsort(-winners.log_odds, kind="stable"))


def _without_claimed_peaks(
    winners: _Candidates, expected: ExpectedIons, ions: Ions, identified: TracedIons
) -> _Candidates:
    """A peak belongs to an identified ion, or else to the best candidate that found it."""
    claimants = np.append(identified.ion, expected.ion[winners.expected])
    peaks = np.append(identified.peaks, winners.peaks)
    is_first = first_claims(ions, claimants, peaks, identified.instrument)
    return winners.take(is_first[len(identified.ion) :])


def _accept_at_fdr(candidates: _Candidates, expected: ExpectedIons, fdr: float) -> Transfers:
    """Two kinds are counted apart. Other charges and channels of a run's own peptides are nearly
    all there, so in one list they would pay for false transfers from other runs."""
    pep = _pep(candidates.log_odds)
    is_decoy = candidates.is_decoy
    between = expected.is_from_other_run[candidates.expected]
    within = ~between
    donor_pep = expected.donor_pep[candidates.expected]
    sought = int(expected.is_from_other_run.sum())
    q_value = np.ones(len(pep))
    q_value[within] = q_values(candidates.log_odds[within], is_decoy[within], pep[within])
    q_value[between] = _q_values_between_runs(
        pep[between], donor_pep[between], is_decoy[between], sought
    )
    has_passed = (q_value <= fdr) & (pep <= HIGHEST_PEP)
    accepted = candidates.take(has_passed & ~is_decoy)
    return Transfers(
        ion=expected.ion[accepted.expected],
        peaks=accepted.peaks,
        decoys=int(np.sum(has_passed & is_decoy)),
        tried_from_other_runs=int(np.sum(between & ~is_decoy)),
        accepted_from_other_runs=int(np.sum(between & has_passed & ~is_decoy)),
    )


def _q_values_between_runs(
    peak_pep: Floats, donor_pep: Floats, is_decoy: Bools, sought: int
) -> Floats:
    """Two error rates must both hold: that of the peaks, and that of the donors' identifications.

    The decoys count the false peaks. No decoy in a short list may be luck, so one is assumed, by
    the share of the `sought` ions that may be absent: only those can get a false peak.

    A false identification is mostly in one run only, so it is offered to all the others. The
    donors' PEPs keep such peptides as rare among the transfers as among the PSMs.
    """
    order = np.lexsort((~is_decoy, peak_pep + donor_pep))
    targets = np.cumsum(~is_decoy[order])
    false_peaks = np.maximum(np.cumsum(is_decoy[order]), 1 - targets / (sought + 1))
    false_donors = np.cumsum(np.where(is_decoy, 0, donor_pep)[order])
    fdr = np.minimum(np.maximum(false_peaks, false_donors) / np.maximum(targets, 1), 1)
    q_value = np.empty(len(order))
    q_value[order] = np.minimum.accumulate(fdr[::-1])[::-1]
    return q_value


def _pep(log_odds: Floats) -> Floats:
    # A wrong one is a decoy half the time, which doubles a target's odds.
    return np.exp(-np.logaddexp(0, log_odds + np.log(2)))

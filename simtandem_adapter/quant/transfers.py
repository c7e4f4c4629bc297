"""Match between runs: peaks for ions that a run has not identified, at an FDR of their own.

Each ion is looked for twice: where it should elute, and as a decoy a little earlier or later. The
decoy has the same m/z and charge, so it meets the same isomers and neighbours as a false transfer.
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


class Transfers(NamedTuple):
    ion: Ints
    peaks: Records
    decoys: int
    """The number of decoy transfers that passed the same threshold."""


class _Candidates(NamedTuple):
    """Peaks that might be transferred."""

    ion: Ints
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
    """Find, in one run, the peaks of ions that only other runs identified."""
    candidates = _trace_targets_and_decoys(ms1, ions, expected, identified.instrument)
    scored = _scored(candidates, identified.instrument)
    winners = _best_peak_of_each_ion(scored)
    unclaimed = _without_claimed_peaks(winners, ions, identified)
    return _accept_at_fdr(unclaimed, fdr)


def _trace_targets_and_decoys(
    ms1: Ms1ByVoltage, ions: Ions, expected: ExpectedIons, instrument: Instrument
) -> _Candidates:
    """The peaks that were found, in the order of their ions and not scored yet."""
    reach = np.maximum(_REACH_IN_SPREADS * expected.spread, instrument.width / 2)
    decoy_seconds = _decoy_times(ms1, expected, 2 * reach + 2 * instrument.width)
    sought = Sought(
        ion=np.tile(expected.ion, 2),
        seconds=np.append(expected.seconds, decoy_seconds),
        reach=np.tile(reach, 2),
        mobility=np.tile(expected.mobility, 2),
    )
    peaks = trace(ms1, ions, sought, instrument, was_fragmented=False)
    is_decoy = np.repeat([False, True], len(expected.ion))
    time_error = (peaks["apex"] - sought.seconds) / np.tile(expected.spread, 2)
    candidates = _Candidates(sought.ion, peaks, is_decoy, time_error, np.zeros(len(peaks)))
    found = candidates.take(was_found(peaks))
    return found.take(np.argsort(found.ion, kind="stable"))


def _decoy_times(ms1: Ms1ByVoltage, expected: ExpectedIons, distance: Floats) -> Floats:
    """Earlier and later in turn, but inside the run."""
    shift = np.where(expected.ion % 2, distance, -distance)
    start = min(scans.seconds[0] for scans in ms1.values())
    end = max(scans.seconds[-1] for scans in ms1.values())
    is_decoy_inside = np.abs(expected.seconds + shift - (start + end) / 2) <= (end - start) / 2
    is_target_inside = (start <= expected.seconds) & (expected.seconds <= end)
    return expected.seconds + np.where(is_decoy_inside | ~is_target_inside, shift, -shift)


def _scored(candidates: _Candidates, instrument: Instrument) -> _Candidates:
    """Fit the features' weights to the competition between each ion's target and its decoy."""
    features = _features(candidates, instrument)
    first_of_ion = np.flatnonzero(np.diff(candidates.ion, prepend=-1))
    offsets = np.append(first_of_ion, len(candidates.ion))
    prior, leeway = np.array(list(_PRIOR_WEIGHTS.values())).T
    weights = fit_competition(Competition(offsets, features, candidates.is_decoy), prior, leeway)
    return candidates._replace(log_odds=weighted_sum(features, weights))


def _features(candidates: _Candidates, instrument: Instrument) -> Floats:
    """None of them compares the intensity with the donor's: that would favour ratios of one."""
    peaks = candidates.peaks
    columns = {
        "constant": np.ones(len(peaks)),
        "time": np.log1p(candidates.time_error**2 / 2),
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
    winners = candidates.take(best_of_each(candidates.ion, candidates.log_odds, decoys_first))
    return winners.take(np.argsort(-winners.log_odds, kind="stable"))


def _without_claimed_peaks(winners: _Candidates, ions: Ions, identified: TracedIons) -> _Candidates:
    """A peak belongs to an identified ion, or else to the best candidate that found it."""
    claimants = np.append(identified.ion, winners.ion)
    peaks = np.append(identified.peaks, winners.peaks)
    is_first = first_claims(ions, claimants, peaks, identified.instrument)
    return winners.take(is_first[len(identified.ion) :])


def _accept_at_fdr(candidates: _Candidates, fdr: float) -> Transfers:
    # A wrong one is a decoy half the time, which doubles a target's odds.
    pep = np.exp(-np.logaddexp(0, candidates.log_odds + np.log(2)))
    q_value = q_values(candidates.log_odds, candidates.is_decoy, pep)
    passed = candidates.take((q_value <= fdr) & (pep <= HIGHEST_PEP))
    targets = passed.take(~passed.is_decoy)
    return Transfers(targets.ion, targets.peaks, int(passed.is_decoy.sum()))

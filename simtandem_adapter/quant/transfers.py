"""Match between runs: peaks for ions that a run has not identified, at an FDR of their own.

Each ion is looked for twice: where it should elute, and as a decoy a little earlier or later. The
decoy has the same m/z and charge, so it meets the same isomers and neighbours as a false transfer.
"""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.competition import Competition, fit_competition
from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.quant.identified import Ions, Traced, first_claims, trace
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, best_of_each, weighted_sum

_REACH_IN_SPREADS = 4.0
_WEIGHTS = {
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
MOST_DOUBT = 0.25
"""A list at 1% ends in PSMs and transfers that are each as likely false as true. Those give no
value."""


class Expected(NamedTuple):
    ion: Ints
    seconds: Floats
    spread: Floats
    mobility: Floats


class Transfers(NamedTuple):
    ion: Ints
    peaks: Records
    decoys: int
    """Those that did as well."""


def transfer(
    ms1: Ms1ByVoltage, ions: Ions, own: Traced, expected: Expected, fdr: float
) -> Transfers:
    instrument, count = own.instrument, len(expected.ion)
    reach = np.maximum(_REACH_IN_SPREADS * expected.spread, instrument.width / 2)
    elsewhere = _decoy_times(ms1, expected, 2 * reach + 2 * instrument.width)
    ion, reach, spread, mobility = (
        np.tile(each, 2) for each in (expected.ion, reach, expected.spread, expected.mobility)
    )
    seconds = np.append(expected.seconds, elsewhere)
    peaks = trace(ms1, ions, instrument, False, ion, seconds, reach, mobility)

    rows = np.flatnonzero((peaks["area"] > 0) & (peaks["scans"] > 0))
    rows = rows[np.argsort(ion[rows], kind="stable")]
    ion, peaks, is_decoy = ion[rows], peaks[rows], rows >= count
    design = _features(peaks, (peaks["apex"] - seconds[rows]) / spread[rows], own)
    offsets = np.append(np.flatnonzero(np.diff(ion, prepend=-1)), len(ion))
    prior, leeway = np.array(list(_WEIGHTS.values())).T
    odds = weighted_sum(
        design, fit_competition(Competition(offsets, design, is_decoy), prior, leeway)
    )

    best = best_of_each(ion, odds, -is_decoy.astype(int))
    best = best[np.argsort(-odds[best], kind="stable")]
    claims = np.append(own.ion, ion[best]), np.append(own.peaks, peaks[best])
    best = best[first_claims(ions, *claims, instrument)[len(own.ion) :]]
    # A wrong one is a decoy half the time.
    doubt = np.exp(-np.logaddexp(0, odds[best] + np.log(2)))
    best = best[(q_values(odds[best], is_decoy[best], doubt) <= fdr) & (doubt <= MOST_DOUBT)]
    kept = best[~is_decoy[best]]
    return Transfers(ion[kept], peaks[kept], len(best) - len(kept))


def _decoy_times(ms1: Ms1ByVoltage, expected: Expected, distance: Floats) -> Floats:
    """Earlier and later in turn, but inside the run."""
    shift = np.where(expected.ion % 2, distance, -distance)
    start, end = (
        pick(each.seconds[at] for each in ms1.values()) for pick, at in ((min, 0), (max, -1))
    )
    is_inside = np.abs(expected.seconds + shift - (start + end) / 2) <= (end - start) / 2
    is_covered = (start <= expected.seconds) & (expected.seconds <= end)
    return expected.seconds + np.where(is_inside | ~is_covered, shift, -shift)


def _features(peaks: Records, time_error: Floats, own: Traced) -> Floats:
    """None compares the intensity with the donor's: that would favour ratios of one."""
    instrument = own.instrument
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
    return np.column_stack([columns[name] for name in _WEIGHTS])

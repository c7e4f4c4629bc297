"""Moving a run's identified ions to the peak that the other runs and charges have."""

import numpy as np

from simtandem_adapter.quant.identified import TracedIons, first_claims, trace, was_found
from simtandem_adapter.quant.ions import Ions
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.transfers import ExpectedIons, prior_pep, reach_of
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, best_of_each

_HIGHEST_PEP = 0.1
_MUCH_HIGHER = 4.0
_TAIL_IN_WIDTHS = 5.0


def on_main_peaks(
    ms1: Ms1ByVoltage,
    ions: Ions,
    identified: TracedIons,
    expected: ExpectedIons,
    highest_areas: Floats,
    peak_owner: Ints,
) -> TracedIons:
    """`expected` says where each identified ion's main peak should be, or NaN. `highest_areas`
    are by ion, of all runs.

    An ion that was fragmented elsewhere is traced there again. If no convincing peak is there, it
    keeps its own, since single peptides do shift between runs.
    """
    instrument = identified.instrument
    distance = np.abs(identified.peaks["apex"] - expected.seconds)
    elsewhere = np.flatnonzero(distance > instrument.width / 2)
    if not len(elsewhere):
        return identified
    sought = expected.take(elsewhere).sought(instrument)
    others = trace(ms1, ions, sought, instrument, was_fragmented=False)
    is_better = _are_better(
        others, identified.take(elsewhere), expected.take(elsewhere), highest_areas
    )

    # A peak that is free goes to the ion that moves there. One that is taken stays with its owner.
    staying = np.argsort(distance > reach_of(expected.spread, instrument), kind="stable")
    claims = identified.take(np.append(staying, elsewhere[is_better]))
    claims.peaks[len(staying) :] = others[is_better]
    may_share = peak_owner[ions.peptidoform[claims.ion]]
    granted = claims.take(first_claims(ions, claims.ion, claims.peaks, instrument, may_share))
    turn = np.arange(len(granted.ion))
    last_of_each_ion = best_of_each(granted.ion, turn.astype(float), turn)
    return granted.take(np.sort(last_of_each_ion))


def _are_better(
    others: Records, fragmented: TracedIons, expected: ExpectedIons, highest_areas: Floats
) -> Bools:
    instrument = fragmented.instrument
    old_distance = np.abs(fragmented.peaks["apex"] - expected.seconds)
    is_out_of_reach = old_distance > reach_of(expected.spread, instrument)
    is_better = is_out_of_reach | _are_on_a_tail(fragmented, others, highest_areas)
    is_better &= was_found(others)
    is_better &= np.abs(others["apex"] - fragmented.peaks["apex"]) > instrument.width / 2
    rows = np.flatnonzero(is_better)
    time_error = (others["apex"] - expected.seconds)[rows] / expected.spread[rows]
    is_better[rows] = prior_pep(others[rows], time_error, instrument) <= _HIGHEST_PEP
    return is_better


def _are_on_a_tail(fragmented: TracedIons, others: Records, highest_areas: Floats) -> Bools:
    """Where the alignment cannot tell two peaks apart: whether the other is close, much higher,
    and more like what the other runs have."""
    area = fragmented.peaks["area"]
    gap = np.abs(others["apex"] - fragmented.peaks["apex"])
    is_close = gap <= _TAIL_IN_WIDTHS * fragmented.instrument.width
    is_much_higher = others["area"] > _MUCH_HIGHER * area
    is_more_alike = np.sqrt(area) * np.sqrt(others["area"]) < highest_areas[fragmented.ion]
    return is_close & is_much_higher & is_more_alike

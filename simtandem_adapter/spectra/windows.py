"""Spectra whose stated precursor is only the middle of an isolation window."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats
from simtandem_adapter.spectra.run import Run

WIDEST_ISOLATION = 100.0
"""Some converters state the whole scan range in place of a window."""
_WIDE = 5.5
"""Instruments that aim at one precursor stay under this width."""
_OFF_CENTRE = 0.02
_FEWEST_TILES = 6
_TILED_SHARE = 0.85


class WindowKinds(NamedTuple):
    """By spectrum."""

    is_searched_across: Bools
    is_dia: Bools
    """Such a spectrum has no precursor at all."""


def classify_windows(run: Run) -> WindowKinds:
    low, high = run.isolation.T
    is_centred = (np.abs((low + high) / 2 - run.precursor_mz) <= _OFF_CENTRE) & (low < high)
    is_centred &= high - low <= WIDEST_ISOLATION
    lacks_charge = np.array([not any(charges) for charges in run.charges], np.bool_)
    if _are_tiles(run.isolation[is_centred]):
        is_dia = is_centred
    elif _are_tiles(run.isolation[is_centred & lacks_charge]):  # DIA among DDA spectra.
        is_dia = is_centred & lacks_charge
    else:
        is_dia = np.zeros(len(run), np.bool_)
    return WindowKinds(is_dia | (is_centred & (high - low >= _WIDE)), is_dia)


def count_all_ion_spectra(run: Run) -> int:
    """Those that fragment a whole mass range at once, and name no ion in it."""
    low, high = run.isolation.T
    is_all = (high - low > WIDEST_ISOLATION) & (np.abs((low + high) / 2 - run.precursor_mz) < 1)
    return sum(not any(run.charges[spectrum]) for spectrum in np.flatnonzero(is_all).tolist())


def _are_tiles(windows: Floats) -> bool:
    """DIA windows cover a range side by side, or staggered. Chosen precursors lie at random."""
    distinct = np.unique(windows.round(2) @ [1, 1j])  # Complex numbers sort faster than rows.
    low = distinct.real
    high = distinct.imag
    if len(low) < _FEWEST_TILES:
        return False
    step = np.diff(low + high) / 2
    width = (high - low)[:-1] / 2 + (high - low)[1:] / 2
    return bool(np.mean((0.24 * width <= step) & (step <= 1.1 * width)) >= _TILED_SHARE)

"""Whether a protein that one condition lacks is truly lacking there, and not missed by chance."""

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, mean_of_known

_MOST_CHANCE = 0.05
_CHANCE_OF_MISSING_AN_ION = 0.4
_DETECTION_LIMIT = 0.02
"""The quantile of a sample's proteins below which it is not expected to show one."""
_LEAST_OF_BEST = 0.5


def is_only_in_first(
    logs: Floats, ions: Floats, is_first: Bools, is_second: Bools, is_sought: Bools
) -> Bools:
    """By protein. `logs`, `ions` and `is_sought` are by protein and unit.

    A sample would miss the protein as often as the first condition's samples do, and at least as
    often as it would miss all its ions. All samples of the second together must be unlikely to.
    """
    has_value = np.isfinite(logs)
    present = np.sum(has_value[:, is_first], axis=1)
    sought = np.sum((is_sought & _are_sound(has_value, is_first))[:, is_first], axis=1)
    usual_ions = mean_of_known(ions[:, is_first], axis=1)
    chance_of_missing = np.maximum(
        1 - present / np.maximum(sought, 1), _CHANCE_OF_MISSING_AN_ION**usual_ions
    )

    level = mean_of_known(logs[:, is_first], axis=1)
    witnesses = np.zeros(len(logs))
    for unit in np.flatnonzero(_are_sound(has_value, is_second)):
        limit = np.nanquantile(logs[:, unit], _DETECTION_LIMIT)
        witnesses += is_sought[:, unit] & (level >= limit)
    is_lacking = ~has_value[:, is_second].any(axis=1) & (present > 0)
    return is_lacking & (chance_of_missing**witnesses <= _MOST_CHANCE)


def _are_sound(has_value: Bools, is_member: Bools) -> Bools:
    """By unit: the members that did not fail. A failed sample lacks proteins for other reasons."""
    counts = has_value.sum(axis=0)
    return is_member & (counts > _LEAST_OF_BEST * counts[is_member].max())

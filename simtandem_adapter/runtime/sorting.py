"""The orders for which NumPy's own sorts are slow."""

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import kernel


def order_within(groups: Ints, values: Floats | Ints, ties: Ints | None = None) -> Ints:
    """As `np.lexsort((ties, values, groups))`. It is fast where the groups are nearly in order."""
    order = np.argsort(groups, kind="stable")
    second = np.zeros(len(order), np.int64) if ties is None else ties.astype(np.int64)
    _insertion_sort(order, groups.astype(np.int64), values.astype(np.float64), second)
    return order


def highest_first(values: Floats) -> Ints:
    """As `np.argsort(-values, kind="stable")` of positive float32, in a fifth of the time.

    Their bits sort as they do, so each becomes one whole number together with its place.
    """
    keys = (-values.view(np.int32).astype(np.int64) << 32) | np.arange(len(values))
    return np.sort(keys) & 0xFFFFFFFF


@kernel
def _insertion_sort(order: Ints, groups: Ints, values: Floats, ties: Ints) -> None:
    for end in range(1, len(order)):
        row = order[end]
        at = end
        while at and groups[order[at - 1]] == groups[row]:
            if (values[order[at - 1]], ties[order[at - 1]]) <= (values[row], ties[row]):
                break
            order[at] = order[at - 1]
            at -= 1
        order[at] = row

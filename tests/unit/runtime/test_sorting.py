"""Sorting within groups, against NumPy's."""

import numpy as np
import pytest

from simtandem_adapter.runtime.sorting import order_within


@pytest.mark.parametrize("count", [0, 1, 500])
def test_the_order_is_that_of_lexsort(count):
    groups, values, ties = np.random.default_rng(count).integers(-3, 9, (3, count))
    assert np.array_equal(order_within(groups, values, ties), np.lexsort((ties, values, groups)))
    assert np.array_equal(order_within(groups, values), np.lexsort((values, groups)))

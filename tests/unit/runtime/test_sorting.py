"""Sorting within groups, against NumPy's."""

import numpy as np
import pytest

from simtandem_adapter.runtime.sorting import highest_first, order_within


@pytest.mark.parametrize("count", [0, 1, 500])
def test_the_order_is_that_of_lexsort(count):
    groups, values, ties = np.random.default_rng(count).integers(-3, 9, (3, count))
    assert np.array_equal(order_within(groups, values, ties), np.lexsort((ties, values, groups)))
    assert np.array_equal(order_within(groups, values), np.lexsort((values, groups)))


def test_the_highest_come_first_and_ties_keep_their_order():
    rng = np.random.default_rng(0)
    values = rng.choice(10.0 ** rng.uniform(-30, 30, 200), 2000).astype(np.float32)
    assert highest_first(values).tolist() == np.argsort(-values, kind="stable").tolist()

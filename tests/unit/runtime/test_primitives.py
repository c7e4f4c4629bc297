"""The primitives that kernels share, against NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simtandem_adapter.runtime.compiled import bisect, kernel
from simtandem_adapter.runtime.vectors import LANES, bytes_at_least

BYTES = st.integers(0, 255)


@kernel
def bisected(values, target):
    return bisect(values, target)


@kernel
def bits_of_high_bytes(values, first, least):
    return bytes_at_least(values, (first,), least)


@given(st.lists(st.integers(0, 20)), st.integers(-1, 21))
def test_bisect_finds_the_first_value_that_is_large_enough(values, target):
    values = np.sort(np.array(values, float))
    assert bisected(values, target) == np.searchsorted(values, target)


@given(st.lists(BYTES, min_size=LANES + 3, max_size=LANES + 3), st.integers(0, 3), BYTES)
def test_each_byte_that_is_high_enough_sets_its_bit(values, first, least):
    expected = sum(2**lane for lane in range(LANES) if values[first + lane] >= least)
    assert bits_of_high_bytes(np.array(values, np.uint8), first, least) == expected

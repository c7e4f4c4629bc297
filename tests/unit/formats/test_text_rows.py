import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from simtandem_adapter.formats.text_rows import MOST_DIGITS, Numbers, text_rows


def written(columns, rows):
    return bytes(text_rows(columns, rows)).decode()


def numbers_as_text(values, digits):
    return written([Numbers(np.array(values), digits), " "], len(values)).split()


@given(st.floats(-1e308, 1e308) | st.floats(-1e3, 1e3) | st.integers(-(10**6), 10**6))
@example(999999.7)
@example(9.999996e-5)
@example(-1.234567e-300)
@example(-0.000123456)
def test_any_number_keeps_its_digits_within_the_room_that_it_has(value):
    (text,) = numbers_as_text([value], 6)
    assert float(text) == pytest.approx(value, rel=5.01e-06, abs=1e-307)
    assert len(text) <= 13


@pytest.mark.parametrize("digits", [6, 7, 10])
def test_numbers_are_written_as_python_writes_them(digits):
    rng = np.random.default_rng(0)
    values = [
        *rng.normal(size=3000) * 10.0 ** rng.integers(-12, 15, 3000),
        *rng.normal(size=500) * 10.0 ** rng.integers(-300, 300, 500),
        *rng.integers(-(2**20), 2**20, 500) / 128,
        *10.0 ** np.arange(-300, 300),
        *(0, math.inf, -math.inf),
    ]
    assert numbers_as_text(values, digits) == [f"{value:.{digits}g}" for value in values]


def test_whole_numbers_are_exact():
    values = [0, 7, -120000, 10**14, 10**15 - 1, 123456789012345]
    assert numbers_as_text(values, MOST_DIGITS) == list(map(str, values))


def test_texts_surround_the_numbers_and_go_with_a_nan():
    columns = [
        ["ä", "", "c"],
        Numbers(np.array([-1, math.nan, 120000]), 6, "(", ")"),
        Numbers(np.array([0.25, 1.5e-7, math.nan]), 6, "[", "]", "null"),
        "\n",
    ]
    assert written(columns, 3) == "ä(-1)[0.25]\n[1.5e-07]\nc(120000)null\n"
    assert written([[], "\n", Numbers(np.zeros(0), 6)], 0) == ""


@pytest.mark.parametrize("column", [["a"], ["a", "b\0"], Numbers(np.zeros(3), 6)])
def test_a_column_that_does_not_fit_the_rows_is_refused(column):
    with pytest.raises(ValueError):
        text_rows([column], 2)

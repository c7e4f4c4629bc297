import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from simtandem_adapter.formats.idxml.number_rows import Texts, number_rows


def written(rows, numbers, around):
    return bytes(number_rows(Texts.of(rows), np.array(numbers, float), Texts.of(around))).decode()


@given(st.floats(-1e300, 1e300) | st.floats(-1e3, 1e3) | st.integers(-(10**6), 10**6))
@example(999999.7)
@example(9.999996e-5)
@example(-1.234567e-300)
@example(-0.000123456)
def test_a_number_keeps_six_digits(value):
    text = written(["", ""], [[value]], ["", ""])
    assert float(text) == pytest.approx(value, rel=5.01e-06, abs=1e-301)
    assert len(text) <= 13


def test_texts_surround_the_numbers_and_go_with_a_nan():
    numbers = [[-1, 0.25], [math.nan, 1.5e-7], [120000, 0]]
    found = written(["ä", "|", "|", "."], numbers, ["(", ")", "[", "]"])
    assert found == "ä(-1)[0.25]|[1.5e-07]|(120000)[0]."

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from simtandem_adapter.spectra.calibration import _sliding_medians


@pytest.mark.parametrize("side", [1, 5, 14])
def test_the_sliding_medians_are_numpys(side):
    values = np.random.default_rng(side).normal(size=300).round(1)
    windows = sliding_window_view(values, 2 * side + 1)
    expected = np.median(windows, axis=1), np.median(np.delete(windows, side, axis=1), axis=1)
    assert np.array_equal(_sliding_medians(values, side), expected)

"""The special functions of a moderated t-test. SciPy has them, but would double the install."""

import math

import numpy as np

from simtandem_adapter.runtime.arrays import Floats

_RECURRENCES = 10
"""The asymptotic series hold to double precision from about this argument on."""
_MOST_TERMS = 500
_NORMAL_DF = 1e7


def digamma(x: Floats) -> Floats:
    steps = sum(1 / (x + step) for step in range(_RECURRENCES))
    x = x + _RECURRENCES
    series = 1 / (2 * x) + 1 / (12 * x**2) - 1 / (120 * x**4) + 1 / (252 * x**6) - 1 / (240 * x**8)
    return np.log(x) - series - steps


def trigamma(x: Floats) -> Floats:
    steps = sum(1 / (x + step) ** 2 for step in range(_RECURRENCES))
    x = x + _RECURRENCES
    series = 1 / x + 1 / (2 * x**2) + 1 / (6 * x**3) - 1 / (30 * x**5) + 1 / (42 * x**7)
    return series - 1 / (30 * x**9) + steps


def inverse_trigamma(value: float) -> float:
    """By bisection of the logarithm, since trigamma only falls."""
    low = 1e-8
    high = 1e12
    for _ in range(64):
        middle = math.sqrt(low * high)
        if trigamma(np.array(middle)) > value:
            low = middle
        else:
            high = middle
    return low


def t_test_p_values(t: Floats, degrees_of_freedom: Floats) -> Floats:
    """Two-sided, by Student's distribution."""
    df = np.minimum(degrees_of_freedom, _NORMAL_DF)
    half = np.full(len(df), 0.5)
    x = df / (df + t**2)
    rest = t**2 / (df + t**2)
    # The continued fraction converges on one side of the mean, and symmetry gives the other.
    is_tail = x < (df / 2 + 1) / (df / 2 + 2.5)
    p_values = np.empty(len(t))
    p_values[is_tail] = _incomplete_beta(x[is_tail], df[is_tail] / 2, half[is_tail])
    p_values[~is_tail] = 1 - _incomplete_beta(rest[~is_tail], half[~is_tail], df[~is_tail] / 2)
    return p_values


def _incomplete_beta(x: Floats, a: Floats, b: Floats) -> Floats:
    """The regularised function, from its continued fraction (DLMF 8.17.22) by Lentz's method."""
    fraction = np.ones(len(x))
    numerators = np.ones(len(x))
    denominators = np.zeros(len(x))
    for term in range(1, _MOST_TERMS):
        half = term // 2
        if term % 2:
            coefficient = -(a + half) * (a + b + half) * x / ((a + term - 1) * (a + term))
        else:
            coefficient = half * (b - half) * x / ((a + term - 1) * (a + term))
        numerators = 1 + coefficient / numerators
        denominators = 1 / (1 + coefficient * denominators)
        change = numerators * denominators
        fraction *= change
        if np.all(np.abs(change - 1) < 1e-14):
            break
    log_gamma = np.vectorize(math.lgamma, otypes=[float])
    log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b)
    with np.errstate(divide="ignore"):
        return np.exp(a * np.log(x) + b * np.log1p(-x) - log_beta) / (a * fraction)


def benjamini_hochberg(p_values: Floats) -> Floats:
    """Adjusted for the number of tests. NaN stands for no test."""
    tested = np.flatnonzero(np.isfinite(p_values))
    order = tested[np.argsort(p_values[tested])]
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return adjusted

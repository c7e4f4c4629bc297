"""E-values for the scores that count peaks: how many candidates would share as many by chance."""

import math

import numpy as np

from simtandem_adapter.engine.scoring.hits import SMALLEST_E_VALUE
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import kernel

_PRIOR_BONDS = 200


def shared_peak_e_values(
    matches: Ints,
    bonds: Ints,
    peptidoforms: Ints,
    all_bonds: Ints,
    all_shared: Ints,
    coverage: Floats,
) -> Floats:
    """By hit. Its query met `peptidoforms` that share `all_shared` peaks at `all_bonds` bonds.

    `coverage`, the peaks that a random bond would meet, stands in where there were few others.
    """
    others = np.maximum(all_shared - matches, 0) + _PRIOR_BONDS * coverage
    rate = others / (np.maximum(all_bonds - bonds, 0) + _PRIOR_BONDS)
    log_p = _log_poisson_tails(matches.astype(np.int64), np.maximum(rate * bonds, 1e-9))
    return np.maximum(peptidoforms * np.exp(log_p), SMALLEST_E_VALUE)


@kernel
def _log_poisson_tails(counts: Ints, means: Floats) -> Floats:
    """log P(X >= count)."""
    tails = np.zeros(len(counts))
    for row in range(len(counts)):
        count = counts[row]
        mean = means[row]
        if count > 0 and count > mean - 6 * math.sqrt(mean):
            total = 1.0
            term = 1.0
            events = count
            while term > 1e-12 * total:
                events += 1
                term *= mean / events
                total += term
            first = count * math.log(mean) - mean - math.lgamma(count + 1.0)
            tails[row] = min(first + math.log(total), 0.0)
    return tails

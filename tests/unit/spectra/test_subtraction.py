"""The bonds that two peptides share, against a plain count."""

import numpy as np
import pytest

from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.subtraction import _shared_bonds


@kernel
def shared_bonds(ladder, other):
    return _shared_bonds(ladder, other)


def random_ladder(rng):
    residues = rng.choice([57.0, 71.0, 114.015, 128.05], rng.integers(2, 20))
    return np.cumsum([0, *residues])


@pytest.mark.parametrize("seed", range(20))
def test_a_bond_is_shared_by_its_prefix_or_by_its_suffix(seed):
    rng = np.random.default_rng(seed)
    ladder = random_ladder(rng)
    other = random_ladder(rng)
    other_prefixes = other[:-1]
    other_suffixes = other[-1] - other[:-1]
    expected = 0
    for prefix in ladder[1:-1]:
        suffix = ladder[-1] - prefix
        if (
            min(np.abs(other_prefixes - prefix).min(), np.abs(other_suffixes - suffix).min())
            <= 0.02
        ):
            expected += 1
    assert shared_bonds(ladder, other) == expected

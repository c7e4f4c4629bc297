"""The bonds that two peptides share, against a plain count."""

import numpy as np
import pytest

from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.subtraction import _shared_bonds


@kernel
def shared_bonds(own, theirs):
    return _shared_bonds(own, theirs)


@pytest.mark.parametrize("seed", range(20))
def test_a_bond_is_shared_by_its_prefix_or_by_its_suffix(seed):
    chance = np.random.default_rng(seed)
    own, theirs = (
        np.cumsum([0, *chance.choice([57.0, 71.0, 114.015, 128.05], chance.integers(2, 20))])
        for _ in range(2)
    )
    prefixes = theirs[:-1]
    suffixes = theirs[-1] - theirs[:-1]
    expected = sum(
        min(np.abs(prefixes - each).min(), np.abs(suffixes - (own[-1] - each)).min()) <= 0.02
        for each in own[1:-1]
    )
    assert shared_bonds(own, theirs) == expected

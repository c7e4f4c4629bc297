"""How many ions a protein needs in a sample."""

import numpy as np
import pytest

from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.quant.support import supported_cells

IONS = 30
PROTEINS = 50
DETECTION_LIMIT = 2**17


def is_supported(change_in_last_sample, identified=()):
    """Fifty proteins of 30 ions in three samples. The first one changes in the last sample."""
    rng = np.random.default_rng(1)
    group = np.repeat(np.arange(PROTEINS), IONS)
    heights = np.tile(2 ** np.linspace(24, 17.5, IONS), PROTEINS)
    intensities = heights[:, None] * rng.lognormal(0, 0.05, (len(group), 3))
    intensities[:IONS, 2] *= change_in_last_sample
    intensities[intensities < DETECTION_LIMIT] = np.nan
    is_identified = np.zeros(intensities.shape, np.bool_)
    is_identified[list(identified), 2] = True
    cells = supported_cells(
        intensities, is_identified, group, roll_up(intensities, group, PROTEINS)
    )
    assert cells[1:].all()
    assert cells[0, :2].all()
    return cells[0, 2]


def only(*ions):
    return np.isin(np.arange(IONS), ions)


@pytest.mark.parametrize("ion", [0, 12, 29])
@pytest.mark.parametrize("has_psm", [False, True])
def test_one_ion_of_thirty_at_the_usual_level_is_no_value(ion, has_psm):
    assert not is_supported(only(ion), [ion] if has_psm else [])


def test_a_weak_ion_without_the_stronger_ones_is_no_value():
    assert not is_supported(only(10) / 20)


@pytest.mark.parametrize("change", [1 / 4, 1 / 30, 1 / 110])
def test_a_protein_that_has_fallen_keeps_its_value_on_the_ions_that_are_left(change):
    assert is_supported(change)


def test_two_identified_ions_are_always_a_value():
    assert is_supported(only(3, 20), [3, 20])

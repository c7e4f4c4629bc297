import numpy as np

from simtandem_adapter import Settings, search
from tests.helpers import entries, random_proteins


def test_e_values_mean_what_they_say_where_nothing_is_right(real_data):
    settings = Settings(
        precursor_mass_tolerance=20, fragment_mass_tolerance=20, fragment_error_units="ppm"
    )
    nonsense = entries(random_proteins(5000, seed=13, length=500))
    found = np.array(
        [psm.e_value for psm in search(real_data / "spectra/hek293.mzML", nonsense, settings).psms]
    )
    assert 0.03 < np.mean(found < 0.1) < 0.2
    assert np.mean(found < 0.01) < 0.025

import pyopenms
import pytest

from tests.helpers import spectrum_of, top


@pytest.mark.parametrize(("method", "series"), [("ETD", "cz"), ("EThcD", "cy")])
def test_the_ions_follow_the_activation(method, series):
    spectrum = spectrum_of("GDAAVHTSSEFLNWK", 3, series=series)
    (unaware,) = top([spectrum], [("X", "GDAAVHTSSEFLNWK")])
    (precursor,) = spectrum.getPrecursors()
    precursor.setActivationMethods({getattr(pyopenms.Precursor.ActivationMethod, method)})
    spectrum.setPrecursors([precursor])
    (psm,) = top([spectrum], [("X", "GDAAVHTSSEFLNWK")])
    assert psm.peptide == "GDAAVHTSSEFLNWK"
    assert psm.e_value < unaware.e_value / 1000

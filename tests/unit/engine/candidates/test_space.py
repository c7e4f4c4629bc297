import pytest

from tests.helpers import spectrum_of, top


def test_an_open_search_places_and_names_a_shift():
    spectra = [spectrum_of("GDAS(Phospho)VDTAFEK"), spectrum_of("GDASVDTAFEK", name="scan=2")]
    shifted, plain = top(spectra, [("X", "GDASVDTAFEK"), ("Y", "GDASVDTAFEKK")], search_mode="open")
    assert shifted.peptide == "GDASVDTAFEK"
    assert shifted.shift_site == "S4"
    assert shifted.shift_explanations.startswith("Phospho (S)")
    assert plain.peptide == "GDASVDTAFEK"
    assert plain.mass_shift == 0


@pytest.mark.parametrize(
    ("termini", "is_found"), [("fully", [0, 0]), ("semi", [1, 0]), ("none", [1, 1])]
)
def test_specificity_decides_which_ends_are_allowed(termini, is_found):
    peptides = ["VDTSSEFLNWK", "DAAVDTSSEFL"]
    spectra = [spectrum_of(peptide, name=peptide) for peptide in peptides]
    psms = top(spectra, [("X", "AKGDAAVDTSSEFLNWKAA")], num_enzyme_termini=termini)
    assert [sum(psm.peptide == peptide for psm in psms) for peptide in peptides] == is_found

import pytest

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import (
    PEPTIDES,
    PROTEINS,
    entries,
    ions_of,
    ms2,
    mz_of,
    spectrum_of,
    tied_spectrum,
    top,
)


@pytest.mark.parametrize(
    ("peptide", "protein", "modification"),
    [
        (".(Acetyl)SDAAVDTSSEITTK", "MSDAAVDTSSEITTKAAR", "Acetyl (Protein N-term)"),
        (".(Gln->pyro-Glu)QDAAVDTSSEK", "AAKQDAAVDTSSEKAAR", "Gln->pyro-Glu (N-term Q)"),
        ("GDAAVDTSSEF.(Amidated)", "AAKGDAAVDTSSEF", "Amidated (Protein C-term)"),
        ("GDAS(Phospho)VDTSSEK", "AAKGDASVDTSSEK", "Phospho (S)"),
    ],
)
def test_a_modification_is_found_on_its_site(peptide, protein, modification):
    (psm,) = top([spectrum_of(peptide)], [("X", protein)], variable_modifications=[modification])
    assert psm.peptide == peptide
    assert psm.proteins == ("X",)
    assert float(psm.site_probabilities.split()[-1]) > 0.95


def test_a_protein_terminal_modification_stays_off_inner_peptides():
    spectra = [spectrum_of(".(Acetyl)SDAAVDTSSEITTK")]
    variable = ["Acetyl (Protein N-term)"]
    psms = top(spectra, [("X", "AAKSDAAVDTSSEITTK")], variable_modifications=variable)
    assert all(psm.proteins != ("X",) for psm in psms)


def test_a_site_that_no_ion_decides_is_uncertain():
    spectrum = tied_spectrum("GDAS(Phospho)SVDTAEK", "GDASS(Phospho)VDTAEK")
    (psm,) = top([spectrum], [("X", "GDASSVDTAEK")], variable_modifications=["Phospho (S)"])
    assert 0.3 < float(psm.site_probabilities.split()[-1]) < 0.7


@pytest.mark.parametrize("name", ["HexNAc", "Sulfo", "Phospho"])
def test_a_group_that_fell_off_is_found_but_gets_no_site(name):
    chosen = [
        peptide for peptide in PEPTIDES if "S" in peptide and "T" in peptide and "M" not in peptide
    ][:30]
    spectra = [
        ms2(ions_of(peptide), mz_of(peptide.replace("S", f"S({name})", 1)), 2) for peptide in chosen
    ]
    settings = Settings(variable_modifications=[f"{name} (S)", f"{name} (T)"])
    psms = search(spectra, entries(with_decoys(PROTEINS)), settings).psms
    assert [psm.peptide.replace(f"({name})", "") for psm in psms] == chosen
    assert max(float(psm.site_probabilities.split()[-1]) for psm in psms) < 0.75


def test_a_site_on_another_kind_of_residue_competes():
    spectrum = tied_spectrum("GDAS(Phospho)TVDAAEK", "GDAST(Phospho)VDAAEK")
    settings = Settings(variable_modifications=["Phospho (S)", "Phospho (T)"])
    (psm,) = search([spectrum], entries([("X", "GDASTVDAAEK")]), settings).psms
    assert 0.3 < float(psm.site_probabilities.split()[-1]) < 0.7

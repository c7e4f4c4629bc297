import numpy as np
import pyopenms
import pytest

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import PEPTIDES, PROTEINS, entries, ions_of, ms2, mz_of, spectrum_of, top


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
    assert (psm.peptide, psm.proteins) == (peptide, ("X",))
    assert float(psm.site_probabilities.split()[-1]) > 0.95


def test_a_protein_terminal_modification_stays_off_inner_peptides():
    spectra = [spectrum_of(".(Acetyl)SDAAVDTSSEITTK")]
    variable = ["Acetyl (Protein N-term)"]
    psms = top(spectra, [("X", "AAKSDAAVDTSSEITTK")], variable_modifications=variable)
    assert all(psm.proteins != ("X",) for psm in psms)


def test_a_site_that_no_ion_decides_is_uncertain():
    both = set(np.round(ions_of("GDAS(Phospho)SVDTAEK"), 4)) & set(
        np.round(ions_of("GDASS(Phospho)VDTAEK"), 4)
    )
    spectrum = ms2(sorted(both), pyopenms.AASequence.fromString("GDAS(Phospho)SVDTAEK").getMZ(2), 2)
    (psm,) = top([spectrum], [("X", "GDASSVDTAEK")], variable_modifications=["Phospho (S)"])
    assert 0.3 < float(psm.site_probabilities.split()[-1]) < 0.7


@pytest.mark.parametrize("name", ["HexNAc", "Sulfo", "Phospho"])
def test_a_group_that_fell_off_is_found_but_gets_no_site(name):
    chosen = [p for p in PEPTIDES if "S" in p and "T" in p and "M" not in p][:30]
    spectra = [ms2(ions_of(p), mz_of(p.replace("S", f"S({name})", 1)), 2) for p in chosen]
    settings = Settings(variable_modifications=[f"{name} (S)", f"{name} (T)"])
    psms = search(spectra, entries(with_decoys(PROTEINS)), settings).psms
    assert [psm.peptide.replace(f"({name})", "") for psm in psms] == chosen
    assert max(float(psm.site_probabilities.split()[-1]) for psm in psms) < 0.75


def test_a_site_on_another_kind_of_residue_is_a_rival():
    both = {round(mz, 4) for mz in ions_of("GDAS(Phospho)TVDAAEK")}
    both &= {round(mz, 4) for mz in ions_of("GDAST(Phospho)VDAAEK")}
    spectrum = ms2(sorted(both), mz_of("GDAS(Phospho)TVDAAEK"), 2)
    settings = Settings(variable_modifications=["Phospho (S)", "Phospho (T)"])
    (psm,) = search([spectrum], entries([("X", "GDASTVDAAEK")]), settings).psms
    assert 0.3 < float(psm.site_probabilities.split()[-1]) < 0.7

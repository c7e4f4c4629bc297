import pyopenms
import pytest
from pyteomics.mass import std_aa_mass

from simtandem_adapter import SimTandemError
from simtandem_adapter.peptides.chemistry.enzymes import OWN_RULES, _openms_rule
from simtandem_adapter.peptides.chemistry.lookup import find_modification, find_modifications
from simtandem_adapter.peptides.chemistry.masses import RESIDUE_MASSES, WATER
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.chemistry.notation import (
    modifications_of,
    plain_sequence,
    residue_masses,
)
from simtandem_adapter.peptides.chemistry.shifts import explain
from simtandem_adapter.settings.digestion import ENZYMES


def test_residue_masses_are_those_of_pyteomics():
    assert {
        letter: pytest.approx(std_aa_mass[letter], abs=1e-5) for letter in RESIDUE_MASSES
    } == RESIDUE_MASSES


def test_the_built_in_defaults_are_those_of_openms():
    assert _openms_rule("Trypsin") == pyopenms.ProteaseDB().getEnzyme("Trypsin").getRegEx()
    for name in ("Carbamidomethyl (C)", "Oxidation (M)"):
        assert find_modifications(name) == [find_modification(name)]


def test_the_listed_enzymes_are_those_of_openms():
    assert set(ENZYMES) == {*pyopenms.ProteaseDB().getAllNames(), *OWN_RULES}


def test_three_modifications_with_two_per_peptide_make_the_papers_ten_multisets():
    chosen = Modifications.named([], ["Oxidation (M)", "Deamidated (N)", "Phospho (S)"])
    assert len(chosen.combinations(2).mass) == 10


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("oxidation (m)", "Did you mean"),
        ("Oxidation", "site"),
    ],
)
def test_an_unknown_modification_gets_advice(name, advice):
    with pytest.raises(SimTandemError, match=advice):
        find_modification(name)


@pytest.mark.parametrize(
    "sequence",
    [
        "PEPTIDE",
        ".(Acetyl)PEPM(Oxidation)K",
        "AK(Label:13C(6)15N(2))R.(Amidated)",
        "PEM[+15.995]K",
        "(Acetyl)AK",
    ],
)
def test_a_written_peptide_weighs_what_openms_says(sequence):
    expected = pyopenms.AASequence.fromString(sequence)
    assert residue_masses(sequence).sum() + WATER == pytest.approx(
        expected.getMonoWeight(), abs=1e-4
    )
    assert plain_sequence(sequence) == expected.toUnmodifiedString().replace("I", "L")


def test_modifications_are_listed_with_their_sites():
    assert modifications_of(".(Acetyl)PEPM(Oxidation)K") == {"Acetyl (N-term)", "Oxidation (M)"}


@pytest.mark.parametrize(
    ("shift", "site", "name"),
    [
        (15.9949, 3, "Oxidation (M)"),
        (79.9663, 4, "Phospho (S)"),
        (-97.0528, 2, "deletion of P"),
        (16.9983, 3, "Oxidation (M) and isotope error +1"),
        (-18.0106, 4, "Dehydrated (S)"),
        (2.0067, -1, "isotope error +2"),
        (89.0265, 2, "substitution P->W"),
    ],
)
def test_a_shift_is_explained_by_what_fits_its_site(shift, site, name):
    assert explain(shift, 0.005, "AEPMSK", site)[0].name == name

"""Modifications by name and by mass, and labels."""

import re

import pyopenms
import pytest

from simtandem_adapter import Settings, SimTandemError, search
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.peptides.chemistry.sites import ANYWHERE, N_TERM, PROTEIN_N_TERM
from tests.helpers import entries


def added_mass(sequence):
    read = pyopenms.AASequence.fromString(sequence)
    again = pyopenms.AASequence.fromString(read.toString())
    unmodified = again.toUnmodifiedString()
    return unmodified, again.getMonoWeight() - pyopenms.AASequence.fromString(
        unmodified
    ).getMonoWeight()


def test_every_openms_name_survives_a_round_trip():
    database = pyopenms.ModificationsDB()
    for name in database.getAllSearchModifications():
        (modification,) = find_modifications(name)
        letter = modification.residue or "A"
        mark = modification.written
        if modification.place == ANYWHERE:
            written = f"G{letter}{mark}G"
        elif modification.place in (N_TERM, PROTEIN_N_TERM):
            written = f".{mark}{letter}G"
        else:
            written = f"G{letter}.{mark}"
        unmodified, mass = added_mass(written)
        assert unmodified.strip("G") == letter.strip("G"), name
        expected = database.getModification(name).getDiffMonoMass()
        assert mass == pytest.approx(expected, abs=1e-3), name


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Phospho (STY)", ["Phospho (S)", "Phospho (T)", "Phospho (Y)"]),
        ("+79.97(ST)", ["+79.97 (S)", "+79.97 (T)"]),
        ("\N{MINUS SIGN}17.0265 (N-term Q)", ["-17.0265 (N-term Q)"]),
        ("+14 (Protein C-term)", ["+14 (Protein C-term)"]),
    ],
)
def test_a_modification_may_name_several_residues_or_a_mass(text, names):
    assert [modification.name for modification in find_modifications(text)] == names


@pytest.mark.parametrize(
    ("fixed", "variable", "labels", "cause"),
    [
        *(
            ([], [text], "", "a sign, a mass")
            for text in ("162.1 (K)", "+162,1 (K)", "+162.1", "K+162.1")
        ),
        ([], ["+0 (K)"], "", "must lie between"),
        ([], ["+16 (B)"], "", "no single mass"),
        (["-200 (G)"], [], "", "more than the residue"),
        (["+57.0215 (C)"], ["Carbamidomethyl (C)"], "", "fixed and as variable"),
        (["+57 (C)", "+58 (C)"], [], "", "same site"),
        ([], [], "Lys8,Arg10", "for each channel"),
        ([], [], "[][Lys9]", "Unknown label 'Lys9'"),
        ([], [], "[Lys4,Lys8]", "two labels on one site"),
        ([], [], "[N15,Arg6]", "two labels on one site"),
        ([], [], "[Lys8,Arg10][Arg10,Lys8]", "twice"),
        (["TMT6plex (K)"], [], "[Dimethyl0][Dimethyl8]", "contradicts -labels"),
        ([], ["Label:13C(6)15N(2) (K)"], "[][Lys8]", "contradicts -labels"),
    ],
)
def test_a_mistake_is_refused_with_a_right_example(fixed, variable, labels, cause):
    with pytest.raises(SimTandemError, match=cause) as refusal:
        search(
            [],
            entries([("a", "MK")]),
            Settings(fixed_modifications=fixed, variable_modifications=variable, labels=labels),
        )
    assert re.search("as in |write -", str(refusal.value))

"""What an SDRF file says of the search, in the spellings of public files."""

import pytest

from simtandem_adapter import Settings
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.formats.designs.any_format import read_design
from simtandem_adapter.formats.designs.sdrf_modifications import resolve_modification
from simtandem_adapter.workflow.inputs import check_modification_count

PYRO_GLU = ["Gln->pyro-Glu (N-term Q)", "Glu->pyro-Glu (N-term E)"]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("NT = Phosphorylation ;TA= S,T", ["Phospho (S)", "Phospho (T)"]),
        ("NT=Deamidation;AC=UNIMOD:8", ["Deamidated (N)", "Deamidated (Q)"]),
        ("NT=Carbamidomethyl;TA=.;MM=57", ["Carbamidomethyl (C)"]),
        ("NT=Alkylation;AC=4;TA=['C']", ["Carbamidomethyl (C)"]),
        ("NT=Acetyl;AC=UNIMOD:21;MM=79.966;TA=S", ["Phospho (S)"]),
        ("NT=Glu->pyro-Glu;PP=Anywhere;TA=E", PYRO_GLU[1:]),
        ("NT=Gln->pyro-Glu;PP=Any N-term;TA=N", PYRO_GLU[:1]),
        ("NT=Cyclization;PP=Protein N-term;TA=Q,E", PYRO_GLU),
        ("NT=TMT10plex;PP=Any N-term;TA=K", ["TMT6plex (N-term)", "TMT6plex (K)"]),
        ("NT=ITRAQ4plex114;AC=UNIMOD:532;TA=K", ["iTRAQ4plex (K)"]),
        ("NT=Met-loss+Acetyl;PP=Protein N-term", ["Acetyl (Protein N-term)"]),
        ("NT=Oxidation (M)", ["Oxidation (M)"]),
        ("NT=My probe;MM=123.4567;TA=C", ["+123.4567 (C)"]),
    ],
)
def test_a_modification_is_resolved_from_all_its_fields(cell, names):
    assert resolve_modification(cell) == (names, True)


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("NT=My probe;MM=123;TA=C", []),
        ("NT=Dehydrated;AC=UNIMOD:23", []),
        ("NT=Phospho;TA=S,A", ["Phospho (S)"]),
    ],
)
def test_what_cannot_be_resolved_is_not_guessed(cell, names):
    assert resolve_modification(cell) == (names, False)


def design_with(column, cells_by_row, folder):
    lines = ["\t".join(["comment[data file]", *[f"comment[{column}]"] * len(cells_by_row[0])])]
    lines += ["\t".join([f"{row}.raw", *cells]) for row, cells in enumerate(cells_by_row)]
    (folder / "sdrf").write_text("\n".join(lines))
    return read_design(folder / "sdrf")


def test_an_unknown_modification_is_left_to_tuning(tmp_path):
    design = design_with("modification parameters", [["NT=Oxidation", "NT=Odd"]], tmp_path)
    assert design.settings["variable_modifications"] == ("Oxidation (M)",)
    assert "variable_modifications" in design.incomplete_settings
    assert "line 2: the modification 'NT=Odd'" in design.warnings[0]


def test_a_modification_of_some_rows_is_variable_in_all(tmp_path):
    rows = [["NT=Oxidation", "NT=Carbamidomethyl;MT=fixed"], ["NT=Oxidation", "not applicable"]]
    design = design_with("modification parameters", rows, tmp_path)
    assert design.settings["fixed_modifications"] == ()
    assert design.settings["variable_modifications"] == ("Carbamidomethyl (C)", "Oxidation (M)")
    assert "lines 2 and 3 differ in Carbamidomethyl (C)" in design.warnings[0]


def test_a_glycosidase_is_no_protease(tmp_path):
    design = design_with("cleavage agent details", [["NT=PNGase F", "NT=LysC"]], tmp_path)
    assert design.settings == {"enzyme": "Lys-C"}
    assert not design.warnings


def test_rows_with_different_enzymes_are_named(tmp_path):
    design = design_with("cleavage agent details", [["NT=Trypsin"], ["NT=Asp-N"]], tmp_path)
    assert not design.settings
    assert "line 2 has Trypsin, but line 3 has Asp-N" in design.warnings[0]


def test_public_files_give_settings_that_can_be_searched(real_data):
    paths = sorted((real_data / "experiment/designs/public").iterdir())
    enzymes = set()
    for path in paths:
        settings = Settings(**read_design(path).settings)
        check_modification_count(Plan(settings))
        enzymes.add(settings.enzyme)
    assert enzymes == {"Trypsin", "Lys-C", "leukocyte elastase"}

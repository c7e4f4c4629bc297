"""Labels, modifications, enzymes and databases: found as they are, and read back by OpenMS."""

import os

import pyopenms
import pytest

from benchmarks.data import write_fasta
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from tests.helpers import (
    assert_valid,
    inputs_of,
    ions_of,
    numbered_spectra,
    psms_in,
    random_proteins,
    rows_of,
    run_tool,
    summary_of,
    write_spectra,
)

pytestmark = pytest.mark.needs("PeptideIndexer")
PROTEIN = "MSDAAVDTSSEITTKCHEGLFNAWKQPDYVKGEAMLNSRGDKAVKTFKEYRLLAGWDNPESHK"
TMT = "-fixed_modifications 'Carbamidomethyl (C)' 'TMT6plex (K)' 'TMT6plex (N-term)'"
K8 = "K(Label:13C(6)15N(2))"
R10 = "R(Label:13C(6)15N(4))"
D8 = "(Dimethyl:2H(6)13C(2))"


def with_nitrogen_15(peptide, **extra):
    def heavy(letter):
        formula = pyopenms.ResidueDB().getResidue(letter).getFormula().getElementalComposition()
        return f"{letter}[{0.997035 * formula['N'] + extra.get(letter, 0):+.7f}]"

    return "".join(map(heavy, peptide))


def masses(sequence):
    return pytest.approx(ions_of(sequence, full_length=True), abs=2e-4)


def through_the_chain(folder, peptides, options):
    """Our rows, and the sequences that OpenMS 2.6 keeps."""
    write_spectra(numbered_spectra(peptides), folder)
    write_fasta([("X", PROTEIN), *random_proteins(30, seed=22)], folder / "db.fasta")
    files = "-in in.mzML -database db.fasta -out a.idXML -out_tsv a.tsv -out_database td.fasta"
    run_tool(
        "SimTandemAdapter",
        files,
        "-decoys generate -fragment_mass_tolerance 0.02",
        options,
        cwd=folder,
    )
    assert_valid(folder / "a.idXML", "IdXML_1_5.xsd")
    run_tool("PeptideIndexer -in a.idXML -out b.idXML -missing_decoy_action warn", cwd=folder)
    run_tool("FalseDiscoveryRate -in b.idXML -out c.idXML -protein false -force", cwd=folder)
    run_tool("IDFilter -in c.idXML -out d.idXML -score:pep 0.01", cwd=folder)
    kept = dict(psms_in(folder / "d.idXML"))
    return rows_of(folder / "a.tsv"), [
        kept.get(f"scan={number}", "A") for number in range(len(peptides))
    ]


@pytest.mark.parametrize(
    ("options", "peptides", "labels"),
    [
        (
            "-variable_modifications '+162.1256 (K)' '-17.0301 (N-term Q)' '+14.5 (C-term)' "
            "'Glu (E)' -fixed_modifications '+71.5 (C)' -out_report a.html",
            [
                "QPDYVK[+162.1256]GEAMLNSR",
                ".[-17.0301]QPDYVKGEAMLNSR",
                "C[+71.5000]HEGLFNAWK.[+14.5000]",
                "GE[+129.04261]AMLNSR",
            ],
            [""] * 4,
        ),
        (
            f"{TMT} -variable_modifications 'Acetyl (Protein N-term)' 'Pyro-carbamidomethyl "
            "(N-term C)'",
            [".(Acetyl)SDAAVDTSSEITTK(TMT6plex)", ".(Pyro-carbamidomethyl)CHEGLFNAWK(TMT6plex)"],
            ["", ""],
        ),
        (
            "-labels '[][Lys4,Arg6][Lys8,Arg10]' -variable_modifications 'GG (K)' -out_report "
            "a.html",
            [
                "QPDYVKGEAMLNSR",
                f"QPDYV{K8}GEAMLNS{R10}",
                f"QPDYVK[+122.057126]GEAMLNS{R10}",
                "GEAMLNSR(Label:13C(6))",
            ],
            ["light", "Lys8,Arg10", "Lys8,Arg10", "Lys4,Arg6"],
        ),
        (
            f"{TMT} -labels '[][Lys8]'",
            [".(TMT6plex)SDAAVDTSSEITTK[+237.177131]", ".(TMT6plex)GEAMLNSR"],
            ["Lys8", "light;Lys8"],
        ),
        (
            "-labels '[Dimethyl0][Dimethyl8]' -variable_modifications 'Acetyl (Protein N-term)' "
            "-max_variable_mods_in_peptide 1",
            [
                ".(Dimethyl)QPDYVK(Dimethyl)GEAMLNSR",
                f".{D8}QPDYVK{D8}GEAMLNSR",
                f".(Acetyl)SDAAVDTSSEITTK{D8}",
            ],
            ["Dimethyl0", "Dimethyl8", "Dimethyl8"],
        ),
        (
            "-labels '[][N15]' -variable_modifications 'Deamidated (N)'",
            [
                with_nitrogen_15("CHEGLFNAWK", C=57.021464),
                with_nitrogen_15("GEAMLNSR", N=0.984016 - 0.997035),
            ],
            ["N15", "N15"],
        ),
        (
            "-variable_modifications 'Acetyl (K)' -missed_cleavages 0",
            ["GDK(Acetyl)AVK(Acetyl)TFK"],
            [""],
        ),
        ("-second_enzyme Asp-N", ["DYVKGEAMLNSR", "EYRLLAGW"], ["", ""]),
    ],
    ids=["masses", "replaced", "silac", "tmt-silac", "dimethyl", "n15", "blocked", "two-enzymes"],
)
def test_peptides_are_found_and_read_back_with_their_masses(tmp_path, options, peptides, labels):
    rows, kept = through_the_chain(tmp_path, peptides, options)
    assert [row["label"] for row in rows] == labels
    for row, theirs, peptide in zip(rows, kept, peptides, strict=True):
        assert plain_sequence(row["peptide"]) == plain_sequence(peptide)
        assert ions_of(row["peptide"], full_length=True) == masses(peptide)
        assert ions_of(theirs, full_length=True) == masses(peptide)


def test_a_blocked_lysine_is_no_cleaved_end_but_may_end_a_protein(tmp_path):
    peptides = ["SDAAVDTSSEITTK(GG)", "GDKAVK(GG)TFK", "LLAGWDNPESHK(GG)"]
    options = "-variable_modifications 'GG (K)' -missed_cleavages 0"
    rows, _ = through_the_chain(tmp_path, peptides, options)
    assert [row["peptide"] for row in rows if row["proteins"] == "X"] == peptides[2:]


def test_extra_databases_get_decoys_and_count_a_shared_entry_once(tmp_path):
    extra = [("X", PROTEIN), ("Y", "AKWWGDAAVDTSSEKAA")]
    write_fasta(extra, tmp_path / "more.fasta")
    write_fasta([("Z", "FFGDHAVDTWSEK"), ("rev_Z", "KESWTDVAHDGFF")], tmp_path / "own.fasta")
    peptides = ["GEAMLNSR", "WWGDAAVDTSSEK", "FFGDHAVDTWSEK"]
    rows, kept = through_the_chain(tmp_path, peptides, "-extra_databases more.fasta own.fasta")
    assert [row["proteins"] for row in rows] == ["X", "Y", "Z"]
    assert kept == peptides
    written = (tmp_path / "td.fasta").read_text()
    assert written.count(">") == 2 * written.count(">rev_") == 2 * 33


def test_the_data_folder_of_another_openms_does_no_harm(sample, tmp_path):
    (tmp_path / "share/CHEMISTRY").mkdir(parents=True)
    (tmp_path / "share/CHEMISTRY/unimod.xml").write_text("not what this pyOpenMS expects")
    done = run_tool(
        "SimTandemAdapter -out out.mzid -tune off -variable_modifications 'GG (K)'",
        *inputs_of(sample),
        cwd=tmp_path,
        env=os.environ | {"OPENMS_DATA_PATH": str(tmp_path / "share")},
    )
    assert summary_of(done)["PSMs at 1% FDR"] > 150
    assert not done.stderr


@pytest.mark.needs("PeptideIndexer")
@pytest.mark.parametrize("flags", ["-enzyme lysarginase", "-cleavage_rule '(?=[KR])'"])
def test_peptideindexer_takes_a_search_with_an_enzyme_that_it_does_not_know(tmp_path, flags):
    write_fasta([("Y", "MAAKWWGDAAVDTSSERAA")], tmp_path / "more.fasta")
    rows, kept = through_the_chain(
        tmp_path, ["KWWGDAAVDTSSE"], f"{flags} -extra_databases more.fasta"
    )
    assert [row["proteins"] for row in rows] == ["Y"]
    assert kept == ["KWWGDAAVDTSSE"]

"""Databases as people bring them: the right hits, which the TOPP chain then takes."""

import pytest
from lxml import etree

from benchmarks.data import with_decoys, write_fasta
from tests.helpers import (
    numbered_spectra,
    random_proteins,
    rows_of,
    run_tool,
    write_spectra,
)

pytestmark = pytest.mark.needs("PeptideIndexer")
BACKGROUND = random_proteins(30, seed=21)


def searched(folder, peptides, proteins, options="-decoys generate", indexer=""):
    """Our rows, and the hits as PeptideIndexer leaves them."""
    write_spectra(numbered_spectra(peptides), folder)
    write_fasta(proteins, folder / "db.fasta")
    files = "-in in.mzML -database db.fasta -out a.idXML -out_tsv a.tsv -out_database td.fasta"
    run_tool("SimTandemAdapter", files, "-fragment_mass_tolerance 0.02", options, cwd=folder)
    run_tool(
        "PeptideIndexer -in a.idXML -out b.idXML -missing_decoy_action warn", indexer, cwd=folder
    )
    ours = {row["peptide"]: row for row in rows_of(folder / "a.tsv")}
    theirs = {}
    for hit in etree.parse(folder / "b.idXML").iter("PeptideHit"):
        mark = hit.find("*[@name='target_decoy']").get("value")
        theirs[hit.get("sequence")] = (hit.get("start"), mark)
    return ours, theirs


@pytest.mark.parametrize("termini", ["fully", "semi"])
def test_no_peptide_spans_a_stop_but_one_may_end_there(tmp_path, termini):
    frame = "AAKGDAAVDTSSEF*LNWYHPMQEVK*PEVTGNAAWFDR*AMDHEGTFV*SSK"
    real = ["GDAAVDTSSEF", "LNWYHPMQEVK", "PEVTGNAAWFDR", "AMDHEGTFV"]
    ours, theirs = searched(
        tmp_path,
        [*real, "GDAAVDTSSEFLNWYHPMQEVK", "AMDHEGTFVSSK"],
        [*BACKGROUND, ("frame", frame)],
        f"-decoys generate -num_enzyme_termini {termini}",
        "-fasta td.fasta",
    )
    assert {name for name, row in ours.items() if row["proteins"] == "frame"} == set(real)
    written = etree.parse(tmp_path / "a.idXML")
    for peptide in real:
        start = str(frame.replace("*", "").index(peptide))
        assert theirs[peptide] == (start, "target")
        assert written.find(f".//PeptideHit[@sequence='{peptide}']").get("start") == start


@pytest.mark.parametrize("form", ["sp|{}_REVERSED|X", "sp|{}|X_REVERSED", "##rev#sp|{}|X", "Q{}"])
@pytest.mark.parametrize("options", ["", "-decoys generate"])
def test_peptide_indexer_knows_the_decoys_of_the_database_that_the_idxml_names(
    tmp_path, form, options
):
    targets = [("A", "MAAKGDAAVDTSSEKAARLFESSTDVNGDRAAK"), *BACKGROUND]
    proteins = [(f"sp|{name}|X", sequence) for name, sequence in targets]
    proteins += [(form.format(name), sequence[::-1]) for name, sequence in targets]
    ours, theirs = searched(tmp_path, ["GDAAVDTSSEK", "DGNVDTSSEFLR"], proteins, options)
    expected = {"GDAAVDTSSEK": "target", "DGNVDTSSEFLR": "decoy"}
    assert {name: row["target_decoy"] for name, row in ours.items()} == expected
    assert {name: label for name, (_, label) in theirs.items()} == expected
    assert (tmp_path / "td.fasta").read_text().count(">") == len(proteins)


@pytest.mark.parametrize("score", ["refined", "hausdorff_match"])
@pytest.mark.parametrize("spellings", ["IL", "LI"])
def test_a_target_never_loses_to_its_decoy_twin(tmp_path, score, spellings):
    target, twin = (f"GD{letter}AVDTS{letter}EK" for letter in spellings)
    proteins = [("DECOY_twin", twin), *with_decoys([("X", f"AAK{target}"), *BACKGROUND])]
    ours, theirs = searched(
        tmp_path, [twin], proteins, f"-score {score} -num_hits 3 -minimum_peaks 3"
    )
    assert twin not in ours
    assert theirs[target] == ("3", "target")
    assert ours[target]["proteins"] == "DECOY_twin;X"
    assert ours[target]["rank"] == "1"


def test_the_proteins_of_both_spellings_are_listed(tmp_path):
    proteins = [("X", "GDIAVDTSLEK"), ("Y", "AKGDLAVDTSIEK"), *BACKGROUND]
    ours, _ = searched(tmp_path, ["GDLAVDTSLEK"], proteins, indexer="-IL_equivalent")
    (hit,) = etree.parse(tmp_path / "b.idXML").iter("PeptideHit")
    assert [row["proteins"] for row in ours.values()] == ["X;Y"]
    assert len(hit.get("protein_refs").split()) == 2


def test_a_label_on_leucine_tells_the_spellings_apart(tmp_path):
    proteins = [("X", "GDIAVDTSLEK"), ("Y", "GDLAVDTSIEK"), *BACKGROUND]
    peptide = "GDIAVDTSL(Label:2H(3))EK"
    options = "-fixed_modifications 'Label:2H(3) (L)'"
    assert searched(tmp_path, [peptide], proteins, options)[0][peptide]["proteins"] == "X"

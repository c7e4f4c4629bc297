"""Databases as people bring them: the right hits, which the TOPP chain then takes."""


import pytest
from lxml import etree

from benchmarks.data import write_fasta
from tests.helpers import random_proteins, rows_of, run_tool, spectrum_of, write_spectra

pytestmark = pytest.mark.needs("PeptideIndexer")
BACKGROUND = random_proteins(30, seed=21)


def searched(folder, peptides, proteins, options="-decoys generate", indexer=""):
    """Our rows by spectrum, and the hits as PeptideIndexer leaves them, with the idXML's database."""
    write_spectra([spectrum_of(each, name=f"scan={n}") for n, each in enumerate(peptides)], folder)
    write_fasta(proteins, folder / "db.fasta")
    files = "-in in.mzML -database db.fasta -out a.idXML -out_tsv a.tsv -out_database td.fasta"
    run_tool("SimTandemAdapter", files, "-fragment_mass_tolerance 0.02", options, cwd=folder)
    run_tool(
        "PeptideIndexer -in a.idXML -out b.idXML -missing_decoy_action warn", indexer, cwd=folder
    )
    hits = etree.parse(folder / "b.idXML").iter("PeptideHit")
    return {row["peptide"]: row for row in rows_of(folder / "a.tsv")}, {
        hit.get("sequence"): (hit.get("start"), hit.find("*[@name='target_decoy']").get("value"))
        for hit in hits
    }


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

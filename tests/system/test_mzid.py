"""mzIdentML, by its schema, its vocabulary and another program's reader."""

import re
from pathlib import Path

import pyopenms
import pytest
from lxml import etree
from psims.controlled_vocabulary.controlled_vocabulary import obo_cache
from pyteomics import mzid

from benchmarks.data import write_fasta
from simtandem_adapter.formats.mzid.terms import TERMS
from tests.helpers import PROTEINS, rows_of, run_tool, write_spectra
from tests.simulated_runs import peptides, run_of

SHARE = Path(pyopenms.__file__).parent / "share/OpenMS"
SCHEMA = etree.XMLSchema(etree.parse(SHARE / "SCHEMAS/mzIdentML1.2.0.xsd"))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("R&D")
    sequences = peptides()
    sequences[::3] = [f"{peptide}.(Amidated)" for peptide in sequences[::3]]
    foreign = ["WWHHYYMMFFK"[number:] + "AAGGSSTTR" for number in range(9)]
    write_spectra(run_of(sequences + foreign), folder)
    write_fasta(
        [(f"{name}:c.7A>T&<x>", sequence) for name, sequence in PROTEINS], folder / "db.fasta"
    )
    flags = "-decoys generate -chimeric 2 -num_hits 2 -precursor_mass_tolerance 300 -tune off"
    outputs = (
        "-out a.mzid -out_tsv a.tsv -out_proteins p.tsv -variable_modifications 'Amidated (C-term)'"
    )
    run_tool("SimTandemAdapter -in in.mzML -database db.fasta", flags, outputs, cwd=folder)
    return folder


def is_accepted(row):
    return float(row["q_value"] or 1) <= 0.01 and row["target_decoy"] != "decoy"


def test_it_is_valid_and_has_one_result_for_each_spectrum(written):
    tree = etree.parse(written / "a.mzid")
    SCHEMA.assertValid(tree)
    names = [element.get("spectrumID") for element in tree.iter("{*}SpectrumIdentificationResult")]
    assert len(names) == len(set(names)) >= 120


def test_only_accepted_hits_and_groups_pass(written):
    tree = etree.parse(written / "a.mzid")
    rows = rows_of(written / "a.tsv")
    verdicts = [
        element.get("passThreshold") == "true"
        for element in tree.iter("{*}SpectrumIdentificationItem")
    ]
    assert verdicts == list(map(is_accepted, rows))
    assert not all(verdicts)
    accessions = {
        element.get("id"): element.get("accession") for element in tree.iter("{*}DBSequence")
    }
    groups = {
        ";".join(
            accessions[element.get("dBSequence_ref")]
            for element in group.iter("{*}ProteinDetectionHypothesis")
        )
        for group in tree.iter("{*}ProteinAmbiguityGroup")
    }
    assert groups == {row["proteins"] for row in rows_of(written / "p.tsv") if is_accepted(row)}
    for evidence in tree.iter("{*}PeptideEvidence"):
        is_decoy = accessions[evidence.get("dBSequence_ref")].startswith("DECOY_")
        assert evidence.get("isDecoy") == str(is_decoy).lower()


def test_pyteomics_reads_scores_and_terminal_modifications(written, monkeypatch):
    monkeypatch.setattr(obo_cache, "use_remote", False)
    with mzid.MzIdentML(str(written / "a.mzid"), retrieve_refs=True, read_schema=False) as results:
        items = [item for result in results for item in result["SpectrumIdentificationItem"]]
    for item, row in zip(items, rows_of(written / "a.tsv"), strict=True):
        terms = {"search engine specific score": "score", "PSM-level local FDR": "pep"}
        for term, column in (terms | {"PSM-level q-value": "q_value"}).items():
            assert item.get(term, -1) == pytest.approx(float(row[column] or -1))
        terminal_places = [
            modification["location"]
            for modification in item.get("Modification", ())
            if "residues" not in modification
        ]
        if "Amidated" in row["peptide"]:
            assert terminal_places == [len(item["PeptideSequence"]) + 1]
        else:
            assert terminal_places == []


def test_every_term_has_its_name_in_the_vocabulary():
    known = re.findall(
        r"id: MS:(\d+)\nname: (.*)", (SHARE / "CV/psi-ms.obo").read_text(encoding="utf-8")
    )
    assert {(str(number), name) for name, number in TERMS.items()} <= set(known)


def test_a_vendor_file_is_declared_as_such(real_data, tmp_path):
    files = "-in", real_data / "vendor/ltq_ft.RAW", "-database", real_data / "fasta/yeast.fasta"
    run_tool("SimTandemAdapter -out a.mzid -tune off", *files, cwd=tmp_path)
    tree = etree.parse(tmp_path / "a.mzid")
    SCHEMA.assertValid(tree)
    assert tree.find(".//{*}SpectraData/{*}FileFormat/*").get("name") == "Thermo RAW format"


def test_only_one_peptide_of_a_spectrum_has_the_first_rank(written):
    results = etree.parse(written / "a.mzid").iter("{*}SpectrumIdentificationResult")
    ranks = [result.xpath("*/@rank") for result in results]
    assert all(of_spectrum.count("1") == 1 for of_spectrum in ranks)
    assert max(map(len, ranks)) > 1

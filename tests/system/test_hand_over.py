"""Results as the next program reads them."""

import re
import shutil

import pyopenms
import pytest
from lxml import etree
from pyteomics import mass, pepxml

from benchmarks import data
from simtandem_adapter.formats.tsv import FOR_R, cell
from tests.helpers import (
    PROTEINS,
    SCHEMAS,
    inputs_of,
    rows_of,
    run_tool,
    write_spectra,
)
from tests.simulated_runs import peptides, run_of

MODIFICATIONS = "'Oxidation (M)' 'Acetyl (N-term)' 'Amidated (C-term)' 'Gln->pyro-Glu (N-term Q)'"


@pytest.fixture(scope="module")
def modified(tmp_path_factory):
    """A folder with hits.pep.xml and hits.tsv, of peptides with each kind of modification."""
    folder = tmp_path_factory.mktemp("pepxml")
    sequences = [peptide.replace("M", "M(Oxidation)") for peptide in peptides()]
    sequences[::4] = [f"{peptide}.(Amidated)" for peptide in sequences[::4]]
    sequences[1::4] = [f".(Acetyl){peptide}" for peptide in sequences[1::4]]
    sequences = [
        f".(Gln->pyro-Glu){peptide}" if peptide[0] == "Q" else peptide for peptide in sequences
    ]
    write_spectra(run_of(sequences), folder)
    data.write_fasta(PROTEINS, folder / "db.fasta")
    flags = f"-decoys generate -num_hits 2 -variable_modifications {MODIFICATIONS}"
    files = "-in in.mzML -database db.fasta -out hits.pep.xml -out_tsv hits.tsv"
    run_tool("SimTandemAdapter", files, flags, cwd=folder)
    return folder


def test_pyteomics_reads_the_pepxml_and_its_masses_add_up(modified):
    with pepxml.PepXML(str(modified / "hits.pep.xml"), read_schema=False) as queries:
        hits = [(query, query["search_hit"][0]) for query in queries]
    rows = [row for row in rows_of(modified / "hits.tsv") if row["rank"] == "1"]
    for name in ("Amidated", "Acetyl", "Oxidation", "pyro"):
        assert any(name in row["peptide"] for row in rows)
    for (query, hit), row in zip(hits, rows, strict=True):
        assert query["spectrumNativeID"] == row["native_id"]
        assert hit["search_score"]["expect"] == pytest.approx(float(row["e_value"]))
        parts = [1.007825, *(mass.std_aa_mass[letter] for letter in hit["peptide"]), 17.00274]
        for modification in hit["modifications"]:
            parts[modification["position"]] = modification["mass"]
        expected = pyopenms.AASequence.fromString(row["peptide"]).getMonoWeight()
        assert sum(parts) == pytest.approx(expected, abs=1e-3)
        assert hit["calc_neutral_pep_mass"] == pytest.approx(expected, abs=1e-3)


def test_openms_reads_the_same_peptides_from_the_pepxml(modified):
    identifications = pyopenms.PeptideIdentificationList()
    pyopenms.PepXMLFile().load(str(modified / "hits.pep.xml"), [], identifications)
    read = [found.getHits()[0].getSequence().toString() for found in identifications]
    assert read == [row["peptide"] for row in rows_of(modified / "hits.tsv") if row["rank"] == "1"]


@pytest.mark.needs("XMLValidator")
def test_the_pepxml_is_valid_apart_from_the_schemas_closed_list_of_engines(modified):
    tree = etree.parse(modified / "hits.pep.xml")
    tree.find(".//{*}search_summary").set("search_engine", "Comet")
    tree.write(modified / "named.pep.xml")
    schema = SCHEMAS / "pepXML_v122.xsd"
    done = run_tool("XMLValidator -in named.pep.xml -schema", schema, cwd=modified)
    assert "the file is valid" in done.stdout


@pytest.mark.parametrize("name", ["a.prot.xml", "a.idXML.gz", "a.mzTab", "a.xlsx", "a.t.xml"])
def test_the_ending_of_another_format_is_refused(sample, tmp_path, name):
    done = run_tool("SimTandemAdapter -out", name, *inputs_of(sample), cwd=tmp_path, code=6)
    assert "Let it end in .idXML or" in done.stderr
    assert not (tmp_path / name).exists()


@pytest.fixture(scope="module")
def shifted(tmp_path_factory):
    """A folder with 'my run.mzML', in which a third of the peptides have +100 on residue 3."""
    folder = tmp_path_factory.mktemp("open")
    sequences = [peptide for peptide in peptides() if "C" not in peptide]
    sequences[::3] = [f"{peptide[:3]}[+100.016]{peptide[3:]}" for peptide in sequences[::3]]
    write_spectra(run_of(sequences), folder, "my run.mzML")
    data.write_fasta(PROTEINS, folder / "db.fasta")
    return folder


OPEN_SEARCH = "-in 'my run.mzML' -database db.fasta -decoys generate -tune off -search_mode open"


def test_mzid_has_a_mass_shift_as_an_unknown_modification(shifted):
    run_tool("SimTandemAdapter", OPEN_SEARCH, "-out a.mzid", cwd=shifted)
    tree = etree.parse(shifted / "a.mzid")
    unknown = tree.xpath("//*[local-name()='Modification'][*/@name='unknown modification']")
    right = [
        element
        for element in unknown
        if abs(float(element.get("monoisotopicMassDelta")) - 100.016) < 0.02
        and element.get("location") == "3"
    ]
    assert len(right) >= 15
    assert tree.find(".//{*}SpectraData").get("location").endswith("/my run.mzML")


def mztab_sections(path):
    lines = [line.split("\t") for line in path.read_text().splitlines() if line]
    sections = {"MTD": {cells[1]: cells[2] for cells in lines if cells[0] == "MTD"}}
    for header, prefix in (("PRH", "PRT"), ("PSH", "PSM")):
        names = next(cells for cells in lines if cells[0] == header)
        rows = [cells for cells in lines if cells[0] == prefix]
        sections[prefix] = [dict(zip(names, cells, strict=True)) for cells in rows]
    return sections


def test_mztab_has_mass_shifts_formats_and_only_listed_proteins(shifted):
    fragments = [(f"A{name}", sequence[:60]) for name, sequence in PROTEINS]
    data.write_fasta([*fragments, *PROTEINS], shifted / "shared.fasta")
    flags = "-database shared.fasta -out_dir results -quantify none"
    search = OPEN_SEARCH.replace("-database db.fasta", flags)
    run_tool("SimTandemExperiment", search, cwd=shifted)
    sections = mztab_sections(shifted / "results/experiment.mzTab")
    assert sections["MTD"]["ms_run[1]-format"] == "[MS, MS:1000584, mzML format, ]"
    assert "MS:1001530" in sections["MTD"]["ms_run[1]-id_format"]
    assert sum("3-CHEMMOD:+100.0" in psm["modifications"] for psm in sections["PSM"]) >= 15
    assert any(psm["unique"] == "0" and psm["accession"][0] == "P" for psm in sections["PSM"])
    listed = {protein["accession"] for protein in sections["PRT"]}
    assert {psm["accession"] for psm in sections["PSM"]} - {"null"} <= listed


def test_timstof_spectra_have_the_standards_ids_and_their_mobility(real_data, tmp_path):
    run = real_data / "vendor/hela_20s.d"
    files = "-in", run, "-database", real_data / "fasta/yeast.fasta"
    run_tool("SimTandemAdapter -out a.mzid", *files, cwd=tmp_path)
    results = list(etree.parse(tmp_path / "a.mzid").iter("{*}SpectrumIdentificationResult"))
    ids = {result.get("spectrumID") for result in results}
    assert len(ids) == len(results) > 0
    assert all(re.fullmatch(r"frame=\d+ scan=\d+", name) for name in ids)
    for result in results:
        mobility = result.find("{*}cvParam[@name='inverse reduced ion mobility']")
        assert 0.5 < float(mobility.get("value")) < 1.8


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("+IFN", "+IFN"),
        ("-Dox (24 h)", "-Dox (24 h)"),
        ("+SUM(A1)", "'+SUM(A1)"),
        ("-2+cmd|x!A0", "'-2+cmd|x!A0"),
        ("=A1", "'=A1"),
    ],
)
def test_a_condition_reaches_r_as_typed_unless_a_spreadsheet_would_run_it(text, written):
    assert cell(text, FOR_R) == written


@pytest.mark.needs("ProteomicsLFQ", "IDScoreSwitcher", "IDFilter")
def test_proteomics_lfq_takes_the_runs_of_an_experiment(tmp_path):
    runs = [data.example(f"BSA{number}.mzML") for number in (1, 2, 3)]
    database = data.example("18Protein_SoCe_Tr_detergents_trace.fasta")
    flags = "-out_dir results -tune off -quantify none"
    run_tool("SimTandemExperiment -in", *runs, "-database", database, flags, cwd=tmp_path)
    searches = sorted((tmp_path / "results/runs").glob("*.idXML"))
    tolerances_of_run = "//UserParam[@name='SimTandem:fragment_tolerances']"
    assert any(etree.parse(search).xpath(tolerances_of_run) for search in searches)
    for search in searches:
        score = "-new_score pep -new_score_type 'Posterior Error Probability'"
        order = "-new_score_orientation lower_better"
        run_tool("IDScoreSwitcher -in", search, "-out", search.name, score, order, cwd=tmp_path)
    ids = [search.name for search in searches]
    outputs = "-fasta results/searched.fasta -out lfq.mzTab -proteinFDR 0.3 -targeted_only true"
    run_tool("ProteomicsLFQ -in", *runs, "-ids", *ids, outputs, cwd=tmp_path)
    assert "ALBU_BOVIN" in (tmp_path / "lfq.mzTab").read_text()


@pytest.fixture
def folder(experiment, tmp_path):
    """A copy of the finished experiment."""
    return shutil.copytree(experiment, tmp_path / "copy")


AGAIN = "SimTandemExperiment -in runs -database db.fasta -design design.csv -out_dir results"


def test_an_edited_table_is_kept_and_an_untouched_one_is_not(folder):
    table = folder / "results/proteins.tsv"
    for remark in ("first", "second"):
        table.write_text(table.read_text() + remark)
        done = run_tool(AGAIN, "-tune off", cwd=folder)
    copies = sorted((folder / "results").glob("*.edited*"))
    assert [copy.read_text().splitlines()[-1] for copy in copies] == ["first", "second"]
    assert "kept as proteins.edited2.tsv" in done.stdout


def test_a_runs_page_does_not_outlive_its_search(folder):
    search = "SimTandemExperiment -in runs/A1.mzML -database db.fasta -out_dir results -tune off"
    run_tool(search, "-run_reports", cwd=folder)
    assert (folder / "results/runs/A1.html").exists()
    run_tool(search, "-missed_cleavages 0", cwd=folder)
    assert not (folder / "results/runs/A1.html").exists()


def test_one_file_under_two_names_gets_a_warning(folder):
    shutil.copy(folder / "runs/A1.mzML", folder / "runs/A2.mzML")
    done = run_tool(AGAIN, "-tune off", cwd=folder)
    assert "Warning: The runs A1, A2 are the same file" in done.stdout

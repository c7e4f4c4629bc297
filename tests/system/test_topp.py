"""With Debian's TOPP tools and schemas."""

import pyopenms
import pytest
from lxml import etree

from benchmarks.cases import CASES
from tests.helpers import (
    REPOSITORY,
    TOOL_NAMES,
    assert_valid,
    inputs_of,
    psms_in,
    rows_of,
    run_tool,
)

pytestmark = pytest.mark.needs("PeptideIndexer")
PAPER = REPOSITORY / "workflows/paper.ini"


def test_the_papers_settings_find_70_psms_through_the_chain(ecoli, tmp_path):
    run_tool(REPOSITORY / "workflows/identify.sh", *ecoli, "psms.idXML -ini", PAPER, cwd=tmp_path)
    assert len(psms_in(tmp_path / "psms.idXML")) >= 70


def test_the_distances_rank_as_in_the_paper(ecoli, tmp_path):
    files = "-in", CASES["bsa"].spectra, "-database", CASES["bsa"].database, "-ini", PAPER
    scores = ("angle", "hausdorff", "hausdorff_match")
    for score in scores:
        run_tool("SimTandemAdapter", *files, f"-score {score} -out {score}.idXML", cwd=tmp_path)
    run_tool(
        "SimTandemCompare -out_tsv a.tsv -in", *(f"{score}.idXML" for score in scores), cwd=tmp_path
    )
    counts = [int(row["psms"]) for row in rows_of(tmp_path / "a.tsv") if row["q"] == "0.01"]
    assert counts[0] < counts[1] < counts[2]


@pytest.mark.parametrize(
    "options",
    [
        "-num_hits 3 -variable_modifications 'Acetyl (Protein N-term)' 'Gln->pyro-Glu (N-term Q)'",
        "-score angle -fixed_modifications 'TMT6plex (N-term)' -precursor_mass_tolerance 5000",
        "-search_mode open",
        "-chimeric 2 -num_enzyme_termini semi",
        "-enzyme Lys-C -precursor_mass_tolerance 5000",
    ],
)
def test_peptide_indexer_finds_what_was_written(sample, tmp_path, options):
    def mapping(name):
        tree = etree.parse(tmp_path / name)
        names = {hit.get("id"): hit.get("accession") for hit in tree.iter("ProteinHit")}
        return {
            (
                hit.get("sequence"),
                hit.find("*[@name='target_decoy']").get("value"),
                *sorted(names[reference] for reference in hit.get("protein_refs").split()),
            )
            for hit in tree.iter("PeptideHit")
        }

    run_tool("SimTandemAdapter", *inputs_of(sample), "-out a.idXML", options, cwd=tmp_path)
    assert_valid(tmp_path / "a.idXML", "IdXML_1_5.xsd")
    run_tool(
        "PeptideIndexer -in a.idXML -out b.idXML -missing_decoy_action warn -fasta",
        sample / "proteins.fasta",
        cwd=tmp_path,
    )
    assert mapping("a.idXML") == mapping("b.idXML") != set()


@pytest.mark.parametrize("score", ["refined", "hausdorff_match"])
def test_openms_estimates_the_same_fdr_and_error_probabilities(ecoli, tmp_path, score):
    files = "-in", ecoli[0], "-database", ecoli[1], "-out a.idXML -out_tsv a.tsv -score", score
    run_tool("SimTandemAdapter", *files, cwd=tmp_path)
    run_tool("FalseDiscoveryRate -in a.idXML -out b.idXML -protein false", cwd=tmp_path)
    run_tool("IDFilter -in b.idXML -out c.idXML -score:pep 0.05", cwd=tmp_path)
    run_tool("IDPosteriorErrorProbability -in a.idXML -out d.idXML", cwd=tmp_path)
    rows = [row for row in rows_of(tmp_path / "a.tsv") if row["target_decoy"] != "decoy"]
    ours = {(row["native_id"], row["peptide"]) for row in rows if float(row["q_value"]) <= 0.05}
    assert psms_in(tmp_path / "c.idXML") == ours

    runs = []
    found = pyopenms.PeptideIdentificationList()
    pyopenms.IdXMLFile().load(str(tmp_path / "a.idXML"), runs, found)
    features = runs[0].getSearchParameters().getMetaValue("extra_features").split(",")
    assert all(psm.getHits()[0].metaValueExists(name) for psm in found for name in features)


@pytest.mark.parametrize("tool", TOOL_NAMES)
def test_ctd_and_ini_are_valid(tool, tmp_path):
    run_tool(tool, "-write_ctd . -write_ini a.ini", cwd=tmp_path)
    assert_valid(tmp_path / f"{tool}.ctd", "CTD_0_3.xsd")
    assert_valid(tmp_path / "a.ini", "Param_1_7_0.xsd")


def test_a_filled_ctd_and_an_ini_that_openms_saved_drive_a_search(sample, tmp_path):
    ctd = etree.parse(REPOSITORY / "ctd/SimTandemAdapter.ctd")
    values = {
        "in": sample / "spectra.mzML",
        "database": sample / "proteins.fasta",
        "out": "a.idXML",
        "score": "angle",
    }
    for name, value in values.items():
        ctd.find(f".//ITEM[@name='{name}']").set("value", str(value))
    del ctd.getroot().attrib["ctdVersion"]
    ctd.write(tmp_path / "params.ini")
    stored = pyopenms.Param()
    pyopenms.ParamXMLFile().load(str(tmp_path / "params.ini"), stored)
    pyopenms.ParamXMLFile().store(str(tmp_path / "saved.ini"), stored)
    for name in ("params.ini", "saved.ini"):
        run_tool("SimTandemAdapter -ini", name, cwd=tmp_path)
        assert 'score_type="SimTandem:angle"' in (tmp_path / "a.idXML").read_text()
        (tmp_path / "a.idXML").unlink()

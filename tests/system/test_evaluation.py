"""SimTandemCompare and SimTandemSimulate."""

import re
from collections import defaultdict

import numpy as np
import pytest
from lxml import etree

from simtandem_adapter import search
from tests import reference
from tests.helpers import inputs_of, rows_of, run_tool, summary_of


def written(path, hits, score_type="expect", database="db.fasta"):
    """An idXML of (spectrum, sequence, score, accession); lower scores are better."""
    proteins = ""
    found = ""
    for number, (spectrum, sequence, score, accession) in enumerate(hits):
        label = "decoy" if accession.startswith("DECOY") else "target"
        mark = f'<UserParam name="target_decoy" value="{label}"/>' if accession else ""
        proteins += f'<ProteinHit id="P{number}" accession="{accession}">{mark}</ProteinHit>'
        found += (
            f'<PeptideIdentification score_type="{score_type}" higher_score_better="false" '
            f'spectrum_reference="{spectrum}"><PeptideHit score="{score}" sequence="{sequence}" '
            f'charge="2" protein_refs="P{number}">{mark}</PeptideHit></PeptideIdentification>'
        )
    path.write_text(
        f'<IdXML><SearchParameters db="{database}"/><IdentificationRun search_engine="{path.stem}">'
        f"<ProteinIdentification>{proteins}</ProteinIdentification>{found}</IdentificationRun></IdXML>"
    )
    return path


def compared(folder, *arguments):
    done = run_tool("SimTandemCompare", *arguments, "-out_tables all.tsv", cwd=folder)
    cells = defaultdict(list)
    for cell in rows_of(folder / "all.tsv"):
        cells[cell["table"], cell["row"]].append(cell["value"])
    tables = defaultdict(list)
    for (title, _), row in cells.items():
        tables[title].append(" ".join(row))
    return tables, done.stdout


def test_every_table_of_a_small_case(tmp_path):
    one = [
        ("a", "PEPTIDEK", 1e-9, "T"),
        ("b", "PEPTLDEK", 1e-3, "T"),
        ("c", "AAAAK", 0.1, "TRAP_1"),
    ]
    one += [("a", "WWWK", 0.2, "DECOY_1"), ("d", "GGGK", 2, "DECOY_1"), ("e", "SSSK", 2, "T")]
    two = [("a", "PEPTIDEK", 0.001, "T"), ("c", "CCCCK", 0.005, "T"), ("b", "PEPTIDEK", 0.04, "T")]
    (tmp_path / "truth.tsv").write_text(
        "native_id\tpeptide\na\tPEPTIDEK\nb\tPEPTIDEK\nc\tAAAK\nf\tYYYK\n"
    )
    files = (
        written(tmp_path / "one.idXML", one),
        written(tmp_path / "two.idXML", two, "q-value", "other.fasta"),
    )
    tables, output = compared(tmp_path, "-in", *files, "-truth truth.tsv -entrapment_prefix TRAP_")
    assert tables["PSMs and peptides"] == [
        *("one 0.05 3 2 2", "one 0.01 3 2 2", "one 0.001 3 2 2"),
        *("two 0.05 3 2 1", "two 0.01 2 2 1", "two 0.001 1 1 1"),
    ]
    assert tables["Overlaps"] == ["one 2 1", "one + two 1 1", "two 1 1"]
    assert tables["Disagreements"] == ["c AAAAK CCCCK"]
    assert tables["Against the truth"][:5:2] == [
        "one any 2 1 1",
        "one < 0.01 2 0 2",
        "one < 1e-06 1 0 3",
    ]
    assert tables["Colours"][0].startswith("one 2 1 0 0")
    assert tables["Entrapment"][1] == "one 0.01 3 1 0.6667"
    assert "differ in their database" in output
    tables, _ = compared(tmp_path, "-in", files[0], "-plus_one")
    assert tables["PSMs and peptides"][0] == "one 0.05 0 0 0"


def test_input_without_decoy_marks_is_sent_to_peptide_indexer(tmp_path):
    unmarked = written(tmp_path / "a.idXML", [("a", "PEPTIDEK", 1, "")])
    assert "PeptideIndexer" in run_tool("SimTandemCompare -in", unmarked, code=11).stderr


@pytest.mark.needs("PeptideIndexer", "tandem", "comet-ms")
@pytest.mark.parametrize(
    "engine",
    [
        "XTandemAdapter -xtandem_executable tandem",
        "CometAdapter -comet_executable comet-ms -instrument low_res "
        "-fragment_mass_tolerance 0.5 -fragment_bin_offset 0.4",
    ],
)
def test_a_peers_counts_equal_a_plain_count(ecoli, tmp_path, engine):
    run_tool("FileConverter -out run.mzML -in", ecoli[0], cwd=tmp_path)
    run_tool(engine, "-in run.mzML -out raw.idXML -database", ecoli[1], cwd=tmp_path)
    run_tool("PeptideIndexer -in raw.idXML -out a.idXML -fasta", ecoli[1], cwd=tmp_path)
    run_tool("SimTandemCompare -in a.idXML -out_tsv a.tsv", cwd=tmp_path)
    hits = etree.parse(tmp_path / "a.idXML").xpath("//PeptideIdentification/PeptideHit[1]")
    sign = 1 if hits[0].getparent().get("higher_score_better") == "true" else -1
    is_decoy = [hit.find("*[@name='target_decoy']").get("value") == "decoy" for hit in hits]
    q_values = reference.q_values([sign * float(hit.get("score")) for hit in hits], is_decoy)
    rows = rows_of(tmp_path / "a.tsv")
    assert [row["q"] for row in rows] == ["0.05", "0.01", "0.001"]
    for row in rows:
        kept = [
            hit
            for hit, q, decoy in zip(hits, q_values, is_decoy, strict=True)
            if q <= float(row["q"]) and not decoy
        ]
        peptides = {
            re.sub(r"\(.*?\)|\.", "", hit.get("sequence")).replace("I", "L") for hit in kept
        }
        assert int(row["psms"]) == len(kept)
        assert int(row["peptides"]) == len(peptides)


def test_a_database_against_itself_gives_colours(sample, tmp_path):
    run_tool(
        "SimTandemAdapter",
        *inputs_of(sample),
        "-out a.idXML -search_mode open -num_hits 2",
        cwd=tmp_path,
    )
    arguments = "-in a.idXML -q 1 -truth", sample / "truth.tsv"
    tables, _ = compared(tmp_path, *arguments)
    _, true_peptides, *_ = tables["Colours"][0].split()
    assert int(true_peptides) > 230

    tables, _ = compared(tmp_path, *arguments, "-pass_over_truth")
    _, true_peptides, green, orange, red, _ = tables["Colours"][0].split()
    assert int(true_peptides) == 0
    assert int(green) + int(orange) + int(red) > 0


def test_simulation_follows_its_seed(sample, tmp_path):
    def simulated(seed):
        options = f"-out a.mzML -scenario quarter -max_peptides 20 -seed {seed}"
        run_tool("SimTandemSimulate -in", sample / "proteins.fasta", options, cwd=tmp_path)
        return (tmp_path / "a.mzML").read_bytes()

    assert simulated(1) == simulated(1) != simulated(2)


def test_predicted_intensities_give_spectra_that_fit_the_network(sample, tmp_path):
    flags = "-intensities predicted -charges 2:3 -max_peptides 40 -out made.mzML -in"
    run_tool("SimTandemSimulate", flags, sample / "proteins.fasta", cwd=tmp_path)
    results = search(tmp_path / "made.mzML", sample / "proteins.fasta")._results
    cosines = results.hits.features[:, results.feature_names.index("predicted_cosine")]
    assert len(cosines) == 80
    assert np.median(cosines) > 0.97


def test_the_table_of_runs_counts_as_the_search_does(real_data, tmp_path):
    files = "-in", real_data / "spectra/hct116.mzML", "-database", real_data / "fasta/human.fasta"
    flags = "-decoys generate -chimeric 3 -tune off -threads 2 -out a.idXML"
    summary = summary_of(run_tool("SimTandemAdapter", *files, flags, cwd=tmp_path))
    run_tool("SimTandemCompare -by_run -in a.idXML -out_tsv runs.tsv", cwd=tmp_path)
    row = rows_of(tmp_path / "runs.tsv")[0]
    names = {
        "psms": "PSMs",
        "further_psms": "further PSMs",
        "peptides": "peptides",
        "proteins": "protein groups",
    }
    assert summary["further PSMs at 1% FDR"] > 50
    for column, label in names.items():
        assert int(row[column]) == summary[f"{label} at 1% FDR"]

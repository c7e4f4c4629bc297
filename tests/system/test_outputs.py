"""What the next tool takes from a search."""

import numpy as np
import pyopenms
import pytest

from benchmarks.cases import CASES
from benchmarks.data import database_path
from simtandem_adapter import Settings, search
from tests.helpers import inputs_of, ions_of, mz_of, psms_in, rows_of, run_tool, summary_of


@pytest.fixture(scope="module")
def searched(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    for ending in ("mzid", "idparquet", "idXML"):
        outputs = f"-out a.{ending} -out_tsv a.tsv -out_proteins p.tsv"
        done = run_tool("SimTandemAdapter", *inputs_of(sample), outputs, cwd=folder)
        assert not done.stderr
    return folder, summary_of(done)


def test_the_summary_counts_what_the_tables_hold(searched):
    folder, summary = searched
    groups = rows_of(folder / "p.tsv")
    assert summary["peptides at 1% FDR"] == sum(int(row["peptides"]) for row in groups) == 120
    assert summary["PSMs at 1% FDR"] == sum(int(row["psms"]) for row in groups) == 240
    assert summary["protein groups at 1% FDR"] == len(
        {row["proteins"] for row in rows_of(folder / "a.tsv")}
    )
    for row in groups:
        covered = sum(map(len, row["sequences"].split(";")))
        assert float(row["coverage"]) == pytest.approx(100 * covered / 201, abs=0.06)


@pytest.mark.parametrize("ending", ["mzid", "idparquet"])
def test_openms_reads_the_other_formats_back(searched, ending):
    _, found = pyopenms.FileHandler().loadIdentifications(str(searched[0] / f"a.{ending}"))
    read = {
        (psm.getSpectrumReference(), psm.getHits()[0].getSequence().toString()) for psm in found
    }
    assert read == psms_in(searched[0] / "a.idXML")


def test_a_folder_is_replaced_whole_unless_it_holds_other_files(sample, tmp_path):
    folder = tmp_path / "a.idparquet"
    folder.mkdir()
    (folder / "old.parquet").touch()
    run_tool(
        "SimTandemAdapter",
        *inputs_of(sample),
        "-out a.idparquet/ -out_tsv /dev/full",
        cwd=tmp_path,
        code=5,
    )
    assert list(tmp_path.rglob("*")) == [folder, folder / "old.parquet"]
    run_tool("SimTandemAdapter", *inputs_of(sample), "-out a.idparquet", cwd=tmp_path)
    assert list(tmp_path.iterdir()) == [folder]
    assert not (folder / "old.parquet").exists()
    (folder / "notes.txt").touch()
    done = run_tool(
        "SimTandemAdapter", *inputs_of(sample), "-out a.idparquet", cwd=tmp_path, code=5
    )
    assert "would be lost" in done.stderr
    assert (folder / "notes.txt").exists()


@pytest.mark.needs("IDFileConverter", "IDScoreSwitcher")
def test_topp_tools_find_the_scores(searched):
    folder = searched[0]
    run_tool("IDFileConverter -in a.idXML -out topp.mzid", cwd=folder)
    assert (folder / "topp.mzid").read_text().count('accession="MS:1002353"') == 240
    switch = "-new_score E-Value -new_score_orientation lower_better"
    run_tool("IDScoreSwitcher -in a.idXML -out e.idXML", switch, cwd=folder)
    assert (folder / "e.idXML").read_text().count('score_type="E-Value"') == 240


@pytest.mark.needs("comet-ms", "FileConverter")
def test_every_format_can_be_compared(ecoli, tmp_path):
    run_tool("FileConverter -out run.mzML -in", ecoli[0], cwd=tmp_path)
    run_tool("comet-ms -p", cwd=tmp_path)
    run_tool(f"comet-ms -Pcomet.params.new -D{ecoli[1]} run.mzML", cwd=tmp_path)
    for name in ("a.idXML", "b.mzid", "c.idparquet"):
        run_tool("SimTandemAdapter -in run.mzML -out", name, "-database", ecoli[1], cwd=tmp_path)
    run_tool(
        "SimTandemCompare -in a.idXML b.mzid c.idparquet run.pep.xml -out_tsv n.tsv", cwd=tmp_path
    )
    counts = [
        (int(row["psms"]), int(row["proteins"]))
        for row in rows_of(tmp_path / "n.tsv")
        if row["q"] == "0.01"
    ]
    assert counts[0] == counts[2]
    assert np.allclose(counts, counts[0], rtol=0.2)
    assert counts[3][0] == 77


def test_mokapot_reads_the_pin(real_data, tmp_path):
    mokapot = pytest.importorskip("mokapot")
    files = "-in", real_data / "spectra/hek293.mzML", "-database", database_path("human")
    outputs = "-chimeric 2 -tune off -out a.idXML -out_tsv a.tsv -pin_out a.pin"
    run_tool("SimTandemAdapter", *files, outputs, cwd=tmp_path)
    psms = mokapot.read_pin(str(tmp_path / "a.pin"))
    rows = rows_of(tmp_path / "a.tsv")
    assert psms.targets.tolist() == [row["target_decoy"] != "decoy" for row in rows]
    assert "log_odds" in psms.features
    assert len(psms.spectra.drop_duplicates()) > 0.98 * len(rows)


def test_peptides_proteins_and_error_probabilities_are_honest_by_entrapment(real_data):
    result = CASES["erwinia_tmt"].with_traps(5).search()

    def false_share(protein_lists):
        return 2 * np.mean(
            [
                all(name.startswith(("TRAP_", "DECOY_")) for name in proteins)
                for proteins in protein_lists
            ]
        )

    targets = [psm for psm in result.psms if psm.target_decoy != "decoy"]
    peptides = {psm.peptide: psm.proteins for psm in targets if psm.peptide_q_value <= 0.01}
    assert len(peptides) > 1900
    assert false_share(peptides.values()) < 0.02
    groups = [
        group.proteins
        for group in result._results.confidence.inference.groups
        if group.q_value <= 0.01 and not group.is_decoy
    ]
    assert len(groups) > 450
    assert false_share(groups) < 0.03
    uncertain = [psm for psm in targets if 0.02 < psm.pep < 0.6]
    claimed = np.mean([psm.pep for psm in uncertain])
    assert false_share(psm.proteins for psm in uncertain) == pytest.approx(claimed, rel=0.5)


def test_a_hit_leads_back_to_its_scan_and_its_place_in_the_protein(tmp_path):
    (tmp_path / "db.fasta").write_text(">P1 A protein OS=X GN=GENE1\nMAAAKSAMPLEDEVGKAA\n")
    peptide = "SAM(Oxidation)PLEDEVGK"
    peaks = "".join(f"{mz} 100\n" for mz in ions_of(peptide))
    for name, line in (("a", "SCANS=4001-4003"), ("b c", "TITLE=run.4001.4001.2")):
        head = f"BEGIN IONS\n{line}\nPEPMASS={mz_of(peptide)}\nCHARGE=2+\n"
        (tmp_path / f"{name}.mgf").write_text(f"{head}{peaks}END IONS\n")
        flags = "-database db.fasta -out a.idXML -out_tsv a.tsv -pin_out a.pin"
        run_tool(f"SimTandemAdapter -in '{name}.mgf'", flags, cwd=tmp_path)
        (row,) = rows_of(tmp_path / "a.tsv")
        (pin,) = rows_of(tmp_path / "a.pin")
        found = [row[column] for column in ("scan", "start", "protein_sites", "genes")]
        assert found == ["4001", "6", "M8", "GENE1"]
        assert pin["ScanNr"] == "4001"
        assert pin["SpecId"] == f"{name.replace(' ', '_')}_4001_1_1"


@pytest.mark.needs("PeptideIndexer")
def test_the_idxml_has_the_groups_and_can_be_indexed_against_another_database(
    searched, sample, tmp_path
):
    groups = len(rows_of(searched[0] / "p.tsv"))
    assert (searched[0] / "a.idXML").read_text().count("SimTandem:protein_group") == groups
    (tmp_path / "other.fasta").write_text(
        (sample / "proteins.fasta").read_text().replace(">P", ">Q")
    )
    flags = "-fasta other.fasta -out b.idXML -missing_decoy_action warn"
    run_tool("PeptideIndexer -in", searched[0] / "a.idXML", flags, cwd=tmp_path)
    result = search(
        sample / "spectra.mzML", sample / "proteins.fasta", Settings(openms_groups=True)
    )
    assert len(result.to_openms()[0][0].getIndistinguishableProteins()) == groups

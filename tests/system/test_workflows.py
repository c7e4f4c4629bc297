"""Each workflow, run for real."""

import gzip
import os
import shutil
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from lxml import etree

from benchmarks.data import database_path
from tests.helpers import REPOSITORY, SPIKED, loaded, psms_in, rows_of, run_tool, write_spectra

pytestmark = pytest.mark.needs("ExecutePipeline")
WORKFLOWS = REPOSITORY / "workflows"


@pytest.fixture(scope="module")
def shell_psms(ecoli, tmp_path_factory):
    out = tmp_path_factory.mktemp("shell") / "psms.idXML"
    run_tool(WORKFLOWS / "identify.sh", *ecoli, out)
    assert len(psms_in(out)) >= 76  # Comet's count
    return psms_in(out)


@pytest.fixture(scope="module")
def registered(tmp_path_factory):
    """The environment of a private OpenMS, so that the machine's own stays as it is."""
    root = tmp_path_factory.mktemp("openms")
    (root / "share/OpenMS/TOOLS").mkdir(parents=True)
    (root / "bin").mkdir()
    shutil.copy(shutil.which("ExecutePipeline"), root / "bin")
    for name in (
        "PeptideIndexer",
        "FalseDiscoveryRate",
        "IDFilter",
        *("IsobaricAnalyzer", "IDMapper", "IDConflictResolver", "ProteinQuantifier"),
        "FileConverter",
        "XTandemAdapter",
        "CometAdapter",
    ):
        (root / "bin" / name).symlink_to(shutil.which(name))
    run_tool(Path(sys.executable), "-m simtandem_adapter register --openms", root)
    return os.environ | {"PATH": f"{root / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def test_toppas_gives_the_shell_chains_psms(ecoli, shell_psms, registered, tmp_path):
    out = tmp_path / "my results"
    run_tool(WORKFLOWS / "toppas.sh", WORKFLOWS / "identify.toppas", *ecoli, out, env=registered)
    (result,) = out.rglob("*.idXML")
    assert psms_in(result) == shell_psms


@pytest.mark.needs("tandem", "comet-ms")
def test_toppas_compares_three_engines(ecoli, registered, tmp_path):
    run_tool(
        WORKFLOWS / "toppas.sh",
        WORKFLOWS / "compare_xtandem.toppas",
        *ecoli,
        tmp_path,
        env=registered,
    )
    (table,), (report,) = tmp_path.rglob("*.tsv"), tmp_path.rglob("*.html")
    counts = {row["engine"]: int(row["psms"]) for row in rows_of(table) if row["q"] == "0.01"}
    assert counts.keys() == {"SimTandem", "XTandem", "Comet"} and min(counts.values()) > 30
    assert "Overlaps" in report.read_text()


@pytest.mark.needs("comet-ms")
def test_toppas_compares_with_comet_alone(ecoli, registered, tmp_path):
    run_tool(
        WORKFLOWS / "toppas.sh", WORKFLOWS / "compare.toppas", *ecoli, tmp_path, env=registered
    )
    assert {row["engine"] for row in rows_of(*tmp_path.rglob("*.tsv"))} == {"SimTandem", "Comet"}


@pytest.mark.parametrize("name", ["identify.toppas", "compare.toppas"])
@pytest.mark.needs("tandem", "comet-ms")
def test_the_pipelines_of_1_0_0_still_run(name, ecoli, registered, tmp_path):
    stored = REPOSITORY / "tests/stored/1.0.0" / name
    run_tool(WORKFLOWS / "toppas.sh", stored, *ecoli, tmp_path, env=registered)
    assert any(path.stat().st_size for path in (tmp_path / "TOPPAS_out").glob("*/*"))


def test_toppas_quantifies_isobaric_labels(real_data, registered, tmp_path):
    spectra = gzip.decompress((real_data / "spectra/erwinia_tmt.mzML.gz").read_bytes())
    (tmp_path / "run.mzML").write_bytes(spectra)
    files = tmp_path / "run.mzML", database_path("erwinia"), tmp_path
    run_tool(WORKFLOWS / "toppas.sh", WORKFLOWS / "isobaric.toppas", *files, env=registered)
    (table,) = (tmp_path / "TOPPAS_out/quantities").iterdir()
    (line,) = (line for line in table.read_text().splitlines() if "ENO1_YEAST" in line)
    assert np.corrcoef(np.array(line.split()[-6:], float), SPIKED["ENO1_YEAST"])[0, 1] > 0.95


@pytest.mark.needs("tandem")
def test_a_consensus_with_xtandem(ecoli, tmp_path):
    other = "-xtandem_executable tandem -out xt.idXML"
    run_tool("XTandemAdapter -in", ecoli[0], "-database", ecoli[1], other, cwd=tmp_path)
    run_tool(WORKFLOWS / "consensus.sh", *ecoli, "xt.idXML both.idXML", cwd=tmp_path)
    assert (
        len(psms_in(tmp_path / "both.idXML")) > 30
    )  # X!Tandem's own, by the same error probabilities


@pytest.mark.needs("cwltool", "node")
def test_cwl_gives_the_shell_chains_psms(ecoli, shell_psms, tmp_path):
    files = "--spectra", ecoli[0], "--database", ecoli[1]
    run_tool("cwltool --no-container", WORKFLOWS / "identify.cwl", *files, cwd=tmp_path)
    assert psms_in(tmp_path / "psms.idXML") == shell_psms


@pytest.mark.needs("snakemake")
def test_snakemake_gives_the_shell_chains_psms_and_resumes(ecoli, shell_psms, tmp_path):
    (tmp_path / "my runs").mkdir()
    shutil.copy(ecoli[0], tmp_path / "my runs/first run.mzML")
    command = (
        "snakemake --cores 2 -s",
        WORKFLOWS / "snakemake/Snakefile",
        f"--config 'spectra=my runs' database={ecoli[1]}",
    )
    run_tool(*command, cwd=tmp_path)
    results = tmp_path / "results"
    assert psms_in(results / "psms.idXML") == shell_psms
    assert (results / "proteins.tsv").read_text().count("VIMSS") > 30

    searched = (results / "runs/first run.idXML").stat().st_mtime_ns
    shutil.copy(ecoli[0], tmp_path / "my runs/second.mzML")
    (tmp_path / "my runs/blank.mgf").write_text("# Its tolerance is not the others'.\n")
    run_tool(*command, cwd=tmp_path)
    assert (results / "runs/first run.idXML").stat().st_mtime_ns == searched
    assert (results / "psms.idXML").read_text().count("<PeptideHit") == 2 * len(shell_psms)


@pytest.mark.needs("snakemake")
def test_snakemake_tunes_once_and_searches_all_runs_so(ecoli, shell_psms, tmp_path):
    (tmp_path / "runs").mkdir()
    spectra = loaded(ecoli[0])
    for spectrum in spectra:
        (precursor,) = spectrum.getPrecursors()
        precursor.setMZ(precursor.getMZ() * (1 + 40e-6))
        spectrum.setPrecursors([precursor])
    for name in "abc":
        write_spectra(spectra, tmp_path / "runs", f"{name} run.mzML")
    config = f"--config spectra=runs database={ecoli[1]} tune=2"
    run_tool("snakemake --cores 2 -s", WORKFLOWS / "snakemake/Snakefile", config, cwd=tmp_path)
    assert (tmp_path / "results/logs/tune.log").read_text().count("-precursor_mass_offset") == 1
    assert (tmp_path / "results/psms.idXML").read_text().count("<PeptideHit") > 2.7 * len(
        shell_psms
    )


def test_the_knime_payload_starts_the_tool(tmp_path):
    zipfile.ZipFile(REPOSITORY / "ctd/knime/payload/binaries_lnx_64.zip").extractall(tmp_path)
    environment = os.environ | {"SIMTANDEM_PYTHON": sys.executable}
    done = run_tool("sh bin/SimTandemAdapter --version", cwd=tmp_path, env=environment)
    assert done.stdout.startswith("SimTandemAdapter ")


@pytest.mark.parametrize("name", ["SimTandemAdapter", "SimTandemCompare", "SimTandemSimulate"])
def test_galaxys_linter_accepts_the_tool(name):
    lint = pytest.importorskip("galaxy.tool_util.lint")
    source = pytest.importorskip("galaxy.tool_util.parser").get_tool_source(
        str(REPOSITORY / f"ctd/galaxy/{name}.xml")
    )
    # These two would ask web services.
    assert lint.lint_tool_source(
        source, fail_level="warn", skip_types=["BioToolsValid", "EDAMTermsValid"]
    )


def test_galaxys_command_runs_with_its_defaults(sample, tmp_path):
    def defaults(parent):
        values = {}
        for each in parent:
            if each.tag == "section":
                value = SimpleNamespace(**defaults(each))
            elif each.tag == "repeat":
                value = [SimpleNamespace(**defaults(each))] * int(each.get("default"))
            else:
                chosen = ",".join(each.xpath("option[@selected='true']/@value"))
                value = chosen or each.get("value") or each.get("checked") or ""
            values[each.get("name")] = value
        return values

    tool = etree.parse(REPOSITORY / "ctd/galaxy/SimTandemAdapter.xml")
    files = {
        "input": sample / "spectra.mzML",
        "database": sample / "proteins.fasta",
        "out": "dataset_1.dat",
    }
    template = pytest.importorskip("Cheetah.Template").Template
    command = str(
        template(tool.findtext("command"), searchList=[defaults(tool.find("inputs")) | files])
    )
    (tmp_path / "job.sh").write_text(" ".join(command.splitlines()))
    run_tool("sh job.sh", cwd=tmp_path)
    assert len(psms_in(tmp_path / "dataset_1.dat")) == 240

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
from simtandem_adapter import Settings
from tests.helpers import (
    REPOSITORY,
    SPIKED,
    TOOL_NAMES,
    loaded,
    psms_in,
    rows_of,
    run_tool,
    write_spectra,
)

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
        "IsobaricAnalyzer",
        "IDMapper",
        "IDConflictResolver",
        "ProteinQuantifier",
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
    (table,) = tmp_path.rglob("*.tsv")
    (report,) = tmp_path.rglob("*.html")
    counts = {row["engine"]: int(row["psms"]) for row in rows_of(table) if row["q"] == "0.01"}
    assert counts.keys() == {"SimTandem", "XTandem", "Comet"}
    assert min(counts.values()) > 30
    assert "Overlaps" in report.read_text()


@pytest.mark.needs("comet-ms")
def test_toppas_compares_with_comet_alone(ecoli, registered, tmp_path):
    run_tool(
        WORKFLOWS / "toppas.sh", WORKFLOWS / "compare.toppas", *ecoli, tmp_path, env=registered
    )
    assert {row["engine"] for row in rows_of(*tmp_path.rglob("*.tsv"))} == {"SimTandem", "Comet"}


@pytest.mark.parametrize(
    "name", ["1.0.0/identify.toppas", "1.0.0/compare.toppas", "1.1.0/identify.toppas"]
)
@pytest.mark.needs("tandem", "comet-ms")
def test_the_pipelines_of_earlier_releases_still_run(name, ecoli, registered, tmp_path):
    stored = REPOSITORY / "tests/stored" / name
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
    # X!Tandem alone has 30, by the same error probabilities.
    assert len(psms_in(tmp_path / "both.idXML")) > 30


@pytest.mark.needs("cwltool", "node")
def test_cwl_gives_the_shell_chains_psms(ecoli, shell_psms, tmp_path):
    files = "--spectra", ecoli[0], "--database", ecoli[1]
    run_tool("cwltool --no-container", WORKFLOWS / "identify.cwl", *files, cwd=tmp_path)
    assert psms_in(tmp_path / "psms.idXML") == shell_psms


def snakemake(config, folder, code=0):
    snakefile = run_tool(Path(sys.executable), "-m simtandem_adapter snakefile").stdout.strip()
    return run_tool(
        "snakemake --cores 2 -s", Path(snakefile), f"--config {config}", cwd=folder, code=code
    )


@pytest.mark.needs("snakemake")
def test_snakemake_gives_the_tools_numbers_and_resumes(experiment, tmp_path):
    shutil.copytree(experiment / "runs", tmp_path / "my runs")
    late = (tmp_path / "my runs/B2.mzML").rename(tmp_path / "B2.mzML")
    config = f"'spectra=my runs' database={experiment / 'db.fasta'} tune=0 quantify=lfq"
    snakemake(config, tmp_path)
    results = tmp_path / "results"
    searched = (results / "runs/A1.idXML").stat().st_mtime_ns
    late.rename(tmp_path / "my runs/B2.mzML")
    snakemake(config, tmp_path)
    assert (results / "runs/A1.idXML").stat().st_mtime_ns == searched

    for name in ("proteins.tsv", "peptides.tsv", "psms.tsv", "runs.tsv"):
        assert rows_of(results / "experiment" / name) == rows_of(experiment / "results" / name)
    expected = rows_of(experiment / "results/proteins.tsv")
    assert (
        len(rows_of(results / "quantities.tsv"))
        == int(rows_of(results / "runs.tsv")[-1]["proteins"])
        == len(expected)
    )
    assert list(rows_of(results / "quantities.tsv")[0]) == [
        "proteins",
        "q_value",
        "A1",
        "A2",
        "B1",
        "B2",
    ]
    assert {row["accession"] for row in rows_of(results / "proteins.tsv")} == {
        row["proteins"] for row in expected
    }
    for name in ("psms", "proteins"):
        run_tool(f"IDFilter -in {name}.idXML -score:pep 0.01 -out kept.idXML", cwd=results)
        psms = rows_of(experiment / "results/psms.tsv")
        assert (results / "kept.idXML").read_text().count("<PeptideHit") == len(psms)


@pytest.mark.needs("snakemake")
def test_snakemake_tunes_once_and_takes_the_adapters_ini(ecoli, shell_psms, tmp_path):
    (tmp_path / "runs").mkdir()
    spectra = loaded(ecoli[0])
    for spectrum in spectra:
        (precursor,) = spectrum.getPrecursors()
        precursor.setMZ(precursor.getMZ() * (1 + 40e-6))
        spectrum.setPrecursors([precursor])
    for name in "ab":
        write_spectra(spectra, tmp_path / "runs", f"{name} run.mzML")
    stored = (REPOSITORY / "tests/stored/1.0.0/adapter.ini").read_text()
    (tmp_path / "old.ini").write_text(
        stored.replace('name="min_peptide_length" value="7"', 'name="min_peptide_length" value="6"')
    )
    snakemake(f"spectra=runs database={ecoli[1]} tune=2 ini=old.ini", tmp_path)
    tuned = Settings.from_ini(tmp_path / "results/tuned.ini")
    assert tuned.min_peptide_length == 6
    assert 35 < tuned.precursor_mass_offset < 45
    assert (tmp_path / "results/psms.idXML").read_text().count("<PeptideHit") > 1.8 * len(
        shell_psms
    )


@pytest.mark.needs("snakemake")
@pytest.mark.parametrize(
    ("key", "cause"), [("quantify=tmt7plex", "neither lfq"), ("quantifi=lfq", "mean quantify")]
)
def test_snakemake_refuses_what_it_does_not_know(experiment, tmp_path, key, cause):
    done = snakemake(f"spectra={experiment / 'runs'} database=x {key}", tmp_path, code=1)
    assert cause in done.stdout + done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.needs("cwltool", "node")
def test_cwl_runs_an_experiment(experiment, tmp_path):
    files = "--in", experiment / "runs/A1.mzML", "--database", experiment / "db.fasta"
    tool = REPOSITORY / "ctd/cwl/SimTandemExperiment.cwl"
    run_tool("cwltool --no-container", tool, *files, "--out_dir out --tune off", cwd=tmp_path)
    assert len(rows_of(tmp_path / "out/proteins.tsv")) > 90


def test_the_knime_payload_starts_the_tool(tmp_path):
    zipfile.ZipFile(REPOSITORY / "ctd/knime/payload/binaries_lnx_64.zip").extractall(tmp_path)
    environment = os.environ | {"SIMTANDEM_PYTHON": sys.executable}
    done = run_tool("sh bin/SimTandemAdapter --version", cwd=tmp_path, env=environment)
    assert done.stdout.startswith("SimTandemAdapter ")


@pytest.mark.parametrize("name", TOOL_NAMES)
def test_galaxys_linter_accepts_the_tool(name):
    lint = pytest.importorskip("galaxy.tool_util.lint")
    source = pytest.importorskip("galaxy.tool_util.parser").get_tool_source(
        str(REPOSITORY / f"ctd/galaxy/{name}.xml")
    )
    # These two would ask web services.
    assert lint.lint_tool_source(
        source, fail_level="warn", skip_types=["BioToolsValid", "EDAMTermsValid"]
    )


def run_in_galaxy(name, files, folder):
    def defaults(parent):
        values = {}
        for element in parent:
            if element.tag == "section":
                value = SimpleNamespace(**defaults(element))
            elif element.tag == "repeat":
                value = [SimpleNamespace(**defaults(element))] * int(element.get("default"))
            else:
                chosen = ",".join(element.xpath("option[@selected='true']/@value"))
                value = chosen or element.get("value") or element.get("checked") or ""
            values[element.get("name")] = value
        return values

    tool = etree.parse(REPOSITORY / f"ctd/galaxy/{name}.xml")
    template = pytest.importorskip("Cheetah.Template").Template
    command = str(
        template(tool.findtext("command"), searchList=[defaults(tool.find("inputs")) | files])
    )
    (folder / "job.sh").write_text(" ".join(command.splitlines()))
    run_tool("sh job.sh", cwd=folder)


def test_galaxys_command_runs_with_its_defaults(sample, tmp_path):
    files = {"input": sample / "spectra.mzML", "database": sample / "proteins.fasta"}
    run_in_galaxy("SimTandemAdapter", files | {"out": "dataset_1.dat"}, tmp_path)
    assert len(psms_in(tmp_path / "dataset_1.dat")) == 240


def test_galaxys_experiment_names_the_runs_as_the_user_does(experiment, tmp_path):
    class Dataset(str):
        element_identifier = "my run"
        ext = "mzml"

    files = {"input": [Dataset(experiment / "runs/A1.mzML")], "database": experiment / "db.fasta"}
    run_in_galaxy("SimTandemExperiment", files, tmp_path)
    assert "quantity:my_run" in rows_of(tmp_path / "results/proteins.tsv")[0]


@pytest.fixture(scope="module")
def tagged(real_data, tmp_path_factory):
    """A TMT run, its database, and the proteins that a shell finds. Only tuning finds the tag."""
    folder = tmp_path_factory.mktemp("tagged")
    run = real_data / "spectra/tmt10.mzML"
    database = real_data / "fasta/human.fasta"
    run_tool("SimTandemExperiment -out_dir results -in", run, "-database", database, cwd=folder)
    proteins = proteins_in(folder)
    assert len(proteins) > 50
    return run, database, proteins


def proteins_in(folder):
    return [row["proteins"] for row in rows_of(folder / "results/proteins.tsv")]


def test_galaxys_defaults_are_tuned_as_in_a_shell(tagged, tmp_path):
    class Dataset(str):
        element_identifier = "tmt10"
        ext = "mzml"

    run, database, proteins = tagged
    run_in_galaxy("SimTandemExperiment", {"input": [Dataset(run)], "database": database}, tmp_path)
    assert proteins_in(tmp_path) == proteins


@pytest.mark.needs("cwltool", "node")
def test_cwls_defaults_are_tuned_as_in_a_shell(tagged, tmp_path):
    run, database, proteins = tagged
    tool = REPOSITORY / "ctd/cwl/SimTandemExperiment.cwl"
    files = "--in", run, "--database", database, "--out_dir results"
    run_tool("cwltool --no-container", tool, *files, cwd=tmp_path)
    assert proteins_in(tmp_path) == proteins


def test_the_defaults_of_knime_and_toppas_are_tuned_as_in_a_shell(tagged, tmp_path):
    """Both hand over a file with every parameter: KNIME the CTD, and TOPPAS its INI part."""
    run, database, proteins = tagged
    descriptor = REPOSITORY / "ctd/knime/descriptors/SimTandemExperiment.ctd"
    files = "-in", run, "-database", database, "-out_dir results"
    run_tool("SimTandemExperiment -ini", descriptor, *files, cwd=tmp_path)
    assert proteins_in(tmp_path) == proteins


def test_galaxy_passes_what_the_user_has_changed(sample, tmp_path):
    files = {"input": sample / "spectra.mzML", "database": sample / "proteins.fasta"}
    changes = {"missed_cleavages": "0", "enzyme": "Trypsin/P", "variable_modifications": []}
    run_in_galaxy("SimTandemAdapter", files | changes | {"out": "out.dat"}, tmp_path)
    flags = [word for word in (tmp_path / "job.sh").read_text().split() if word[0] == "-"]
    common = {"-no_progress", "-threads", "-in", "-database", "-out"}
    assert set(flags) - common == {f"-{name}" for name in changes}

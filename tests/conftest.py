"""Fixtures that several test files share. In CI a skipped test is a failed one."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from benchmarks import data
from tests.helpers import random_proteins, run_tool
from tests.simulated_experiment import SAMPLES, write_experiment

# The tools of the environment that runs the tests come first.
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
os.environ |= {"OPENMS_DISABLE_UPDATE_CHECK": "ON", "QT_QPA_PLATFORM": "offscreen"}
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
    return report


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        for program in mark.args:
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed")


@pytest.fixture(scope="session")
def real_data():
    if not data.DATA.is_dir():
        pytest.skip("the real data are absent; SIMTANDEM_DATA names their folder")
    return data.DATA


@pytest.fixture(scope="session")
def ecoli():
    """Ecoli_MS2_small.mzML and its database with decoys."""
    try:
        return data.example("Ecoli_MS2_small.mzML"), data.example("83333.proteomes.fasta")
    except FileNotFoundError:
        pytest.skip("Debian's openms-doc is not installed")


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """A folder with proteins.fasta (decoys included), and 240 noisy spectra with their truth."""
    folder = tmp_path_factory.mktemp("sample")
    data.write_fasta(data.with_decoys(random_proteins(60, seed=1)), folder / "proteins.fasta")
    run_tool(
        "SimTandemSimulate -in proteins.fasta -out spectra.mzML -out_truth truth.tsv",
        "-max_peptides 120 -charges 2:3 -scenario half -noise_peaks 30 -intensity_spread 0.5",
        "-fragment_error 4 -precursor_error 2 -variable_modifications 'Oxidation (M)'",
        cwd=folder,
    )
    return folder


@pytest.fixture(scope="session")
def experiment(tmp_path_factory):
    """A folder with runs/, db.fasta, and the results/ of SimTandemExperiment without tuning."""
    folder = write_experiment(tmp_path_factory.mktemp("experiment"))
    rows = "".join(f"{sample}.raw;{sample[0]}\n" for sample in SAMPLES)
    (folder / "design.csv").write_text(f"File;Condition\n{rows}")
    flags = "-in runs -database db.fasta -design design.csv -out_dir results -tune off"
    (folder / "stdout.txt").write_text(run_tool("SimTandemExperiment", flags, cwd=folder).stdout)
    return folder

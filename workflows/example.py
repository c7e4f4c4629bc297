"""A first try that needs no data: a simulated experiment, and one run through the TOPP chain."""

import csv
import os
import random
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.formats.spectra.any_format import read_spectra
from simtandem_adapter.spectra.batch import one_by_one

SIMULATE = (
    "SimTandemSimulate -in sample.fasta -out spectra.mzML -out_truth truth.tsv -max_peptides 1200 "
    "-charges 2 -scenario half -noise_peaks 60 -intensity_spread 0.6 -fragment_error 4 "
    "-precursor_error 1.5"
)
EXPERIMENT = (
    "SimTandemExperiment -in runs -database proteins.fasta -design design.tsv -out_dir results"
)
ADAPTER = (
    "SimTandemAdapter -in spectra.mzML -database proteins.fasta -decoys generate -out run.idXML "
    "-out_database searched.fasta -out_report run.html"
)
CHAIN = (
    "PeptideIndexer -in run.idXML -fasta searched.fasta -out indexed.idXML -IL_equivalent",
    "FalseDiscoveryRate -in indexed.idXML -protein false -FDR:PSM 0.01 -out psms.idXML",
)
SAMPLES = ("control_1", "control_2", "control_3", "treated_1", "treated_2", "treated_3")
RATIOS = [4.0] * 12 + [0.33] * 10 + [0.0] * 3
"""Of the first proteins: treated over control. The others do not change."""
BIOLOGICAL_SCATTER = 0.15
PRESENT = 100
UNKNOWN = 40
ABSENT = 1000


def run(command: str, folder: Path) -> None:
    print(f"\n$ {command}", flush=True)
    subprocess.run(shlex.split(command), cwd=folder, check=True)


def simulate_runs(folder: Path) -> None:
    """As in real life, the database lacks some of the sample's proteins, and has many others."""
    rng = random.Random(1)
    count = PRESENT + ABSENT + UNKNOWN
    proteins = ["".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=300)) for _ in range(count)]
    entries = [
        f">P{number} Made-up protein {number} GN=GENE{number}\n{sequence}\n"
        for number, sequence in enumerate(proteins, 1)
    ]
    (folder / "sample.fasta").write_text("".join(entries[:PRESENT] + entries[-UNKNOWN:]))
    (folder / "proteins.fasta").write_text("".join(entries[:-UNKNOWN]))
    run(SIMULATE, folder)
    with (folder / "truth.tsv").open() as table:
        peptides = [
            row["peptide"].replace("(Carbamidomethyl)", "")
            for row in csv.DictReader(table, delimiter="\t")
        ]
    protein_of_spectrum = [
        next(number for number, protein in enumerate(proteins) if peptide in protein)
        for peptide in peptides
    ]
    spectra = list(one_by_one(read_spectra(folder / "spectra.mzML")))
    (folder / "runs").mkdir(exist_ok=True)
    for seed, name in enumerate(SAMPLES, 1):
        amounts = np.random.default_rng(seed).lognormal(0, BIOLOGICAL_SCATTER, count)
        if name.startswith("treated"):
            amounts[: len(RATIOS)] *= RATIOS
        write_mzml(
            folder / "runs" / f"{name}.mzML", eluted(spectra, amounts[protein_of_spectrum], seed)
        )
    rows = "".join(f"{name}.mzML\t{name[:-2]}\n" for name in SAMPLES)
    (folder / "design.tsv").write_text(f"file\tcondition\n{rows}")


def show_changes(results: Path) -> None:
    with (results / "contrasts.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    print(f"\n{'gene':8}{'truth':>7}  treated vs control")
    for row in rows:
        if row["only_in"]:
            found = f"only in {row['only_in']}"
        elif float(row["adjusted_p_value"] or 1) <= 0.05:
            ratio = 2 ** float(row["log2_fold_change"])
            found = f"{ratio:.2f}, adjusted p {float(row['adjusted_p_value']):.0e}"
        else:
            continue
        number = int(row["proteins"].removeprefix("P"))
        truth = RATIOS[number - 1] if number <= len(RATIOS) else 1
        print(f"{row['genes']:8}{truth:7.2f}  {found}")
    print(f"\nThese proteins changed, at 5% FDR. Open {results / 'report.html'}.")


def main(folder: Path) -> None:
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    os.environ |= {"QT_QPA_PLATFORM": "offscreen", "OPENMS_DISABLE_UPDATE_CHECK": "ON"}
    simulate_runs(folder)
    run(ADAPTER, folder)
    if shutil.which("PeptideIndexer"):
        for command in CHAIN:
            run(command, folder)
    else:
        print("\nOpenMS's programs are not installed, so the TOPP chain is left out.")
    run(EXPERIMENT, folder)
    show_changes(folder / "results")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""A simulated experiment: `python -m benchmarks.experiment [truth] [speed] [scale]`."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.mixture import Mixture
from benchmarks.runs import measure, print_table
from benchmarks.sage import seconds_by_step
from simtandem_adapter.peptides.chemistry.notation import plain_sequence

_SAME_AS_SAGE = (
    *("-tune", "off", "-missed_cleavages", 2, "-precursor_mass_tolerance", 20),
    *("-fragment_mass_tolerance", 20, "-fragment_error_units", "ppm"),
)


def run(mixture: Mixture, folder: Path, *flags: object, threads: int = 2) -> tuple[float, float]:
    shutil.rmtree(folder / "results", ignore_errors=True)
    home = mixture.folder()
    files = ["-in", home / "runs", "-database", home / "proteins.fasta", "-out_dir", "results"]
    return measure(["SimTandemExperiment", *files, "-threads", threads, *flags], folder)


def figures(mixture: Mixture, results: Path) -> dict[str, str]:
    truth = json.loads((mixture.folder() / "truth.json").read_text())
    half = mixture.runs // 2
    columns = [f"quantity:{name}" for name in mixture.samples]
    proteins, peptides = (pd.read_table(results / f"{n}.tsv") for n in ("proteins", "peptides"))
    groups = [[truth["proteins"].get(a, -1) for a in each.split(";")] for each in proteins.proteins]
    ratio = np.array([next((each for each in group if each >= 0), np.nan) for group in groups])
    peptides["ratio"] = peptides.peptide.map(plain_sequence).map(truth["peptides"])
    sequences = peptides.groupby(peptides.peptide.map(plain_sequence)).ratio.first()

    is_whole = proteins[columns].notna().all(axis=1).to_numpy() & (ratio > 0)
    logs = np.log2(proteins[columns].to_numpy()[is_whole])
    expected = np.log2(ratio[is_whole])
    logs -= logs.mean(axis=1, keepdims=True)
    error = logs[:, half:].mean(axis=1) - logs[:, :half].mean(axis=1) - expected
    absent = peptides[(peptides.ratio == 0) & peptides[columns[:half]].notna().any(axis=1)]
    origins = peptides[[f"origin:{name}" for name in mixture.samples]]
    is_transferred = origins == "transferred"
    return {
        "Peptides": f"{len(sequences):,}",
        "Of those, false": f"{sequences.isna().mean():.1%}",
        "Protein groups": f"{len(proteins):,}",
        "Of these, false": f"{np.isnan(ratio).mean():.1%}",
        "Groups of both conditions": f"{np.sum(ratio > 0):,}",
        "Of those, with a value in every run": f"{is_whole.sum():,}",
        "Median error of a protein's log2 ratio": f"{np.median(np.abs(error)):.3f}",
        "Bias of the fourfold ratio, in log2": f"{np.median(error[expected == -2]):+.3f}",
        "Ratios that are off by 1.5-fold": f"{np.mean(np.abs(error) > np.log2(1.5)):.1%}",
        "Worst error of a run's normalisation, in log2": (
            f"{np.abs(np.median(logs[expected == 0], axis=0)).max():.3f}"
        ),
        "Peptide values that are transferred": (
            f"{is_transferred.sum().sum() / origins.count().sum():.0%}"
        ),
        "Values for peptides that are not in the run": (
            f"{absent[columns[half:]].notna().mean(axis=None):.1%}"
        ),
    }


def truth(folder: Path) -> None:
    found = []
    for flags in ((), _SAME_AS_SAGE):
        seconds, mib = run(Mixture(), folder, *flags)
        cost = {"Cost": f"{seconds:.0f} s, {mib:,.0f} MiB"}
        found.append(figures(Mixture(), folder / "results") | cost)
    rows = [[name, *(each[name] for each in found)] for name in found[0]]
    print_table("Against the truth", ["", "Automatic settings", "Plain search"], rows)


def speed(folder: Path) -> None:
    """The better of two tries also leaves compiling out."""
    one, two = (
        min(run(Mixture(), folder, *_SAME_AS_SAGE, threads=n) for _ in range(2)) for n in (1, 2)
    )
    home = Mixture().folder()
    sage = seconds_by_step(home / "proteins.fasta", sorted((home / "runs").iterdir()))
    costs = {"Plain": two, "Plain, one thread": one, "Automatic settings": run(Mixture(), folder)}
    rows = [[name, f"{seconds:.1f} s, {mib:,.0f} MiB"] for name, (seconds, mib) in costs.items()]
    rows.append(["Sage", f"{sum(sage.values()):.1f} s"])
    rows += [[f"Sage, {step}", f"{seconds:.1f} s"] for step, seconds in sage.items()]
    print_table("Six runs", ["Search", "Cost"], rows)
    serial = max(2 * two[0] - one[0], 0)
    predicted = [[n, f"{serial + (one[0] - serial) / n:.0f} s"] for n in (8, 32, 64)]
    print_table(f"Amdahl's law, with {serial:.1f} s serial", ["Cores", "Predicted"], predicted)


def scale(folder: Path) -> None:
    few, many = (Mixture(runs, minutes=5, proteins=500) for runs in (6, 60))
    costs = np.array([run(each, folder, *_SAME_AS_SAGE) for each in (few, few, many)][1:])
    line = costs[0] + (costs[1] - costs[0]) * (1000 - few.runs) / (many.runs - few.runs)
    names = few.runs, many.runs, "1,000, predicted"
    rows = [
        [n, f"{s:.0f} s, {m:,.0f} MiB"] for n, (s, m) in zip(names, [*costs, line], strict=True)
    ]
    print_table("Runs of five minutes", ["Runs", "Cost"], rows)


if __name__ == "__main__":
    chosen = {part.__name__: part for part in (truth, speed, scale)}
    with tempfile.TemporaryDirectory() as work:
        for wanted in sys.argv[1:] or chosen:
            chosen[wanted](Path(work))

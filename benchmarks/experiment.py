"""A simulated experiment: `python -m benchmarks.experiment [truth] [speed] [scale] [cores]`."""

import os
import shlex
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.mixture import Mixture
from benchmarks.runs import Cost, measure, print_table, run_parts
from benchmarks.sage import seconds_by_step
from simtandem_adapter.peptides.chemistry.notation import plain_sequence

_SAME_AS_SAGE = shlex.split(
    "-tune off -missed_cleavages 2 -precursor_mass_tolerance 20 "
    "-fragment_mass_tolerance 20 -fragment_error_units ppm"
)


def command(mixture: Mixture, folder: Path, *flags: object, threads: int = 2) -> list[str]:
    """For a call from the start: earlier results are removed."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    home = mixture.folder()
    files = ["-in", home / "runs", "-database", home / "proteins.fasta", "-out_dir", "results"]
    return list(map(str, ["SimTandemExperiment", *files, "-threads", threads, *flags]))


def run(mixture: Mixture, folder: Path, *flags: object, threads: int = 2) -> Cost:
    return measure(command(mixture, folder, *flags, threads=threads), folder)


def wall_and_cpu_seconds(words: list[str], folder: Path) -> tuple[float, float]:
    """Without watching the memory, which takes a share of a core that would pass for idle."""
    before = os.times()
    subprocess.run(words, cwd=folder, capture_output=True, check=True)
    spent = os.times_result(np.subtract(os.times(), before))
    return spent.elapsed, spent.children_user + spent.children_system


def figures(mixture: Mixture, results: Path) -> dict[str, str]:
    return _peptide_figures(mixture, results) | _protein_figures(mixture, results)


def _peptide_figures(mixture: Mixture, results: Path) -> dict[str, str]:
    peptides = pd.read_table(results / "peptides.tsv")
    sequence = peptides.peptide.map(plain_sequence)
    true_ratio = sequence.map(mixture.truth().peptides)
    is_false = true_ratio.groupby(sequence).first().isna()
    origins = peptides.filter(like="origin:")
    transferred_share = (origins == "transferred").sum().sum() / origins.count().sum()
    is_seen_in_a = peptides.filter(like="quantity:A").notna().any(axis=1)
    absent_from_b = peptides[(true_ratio == 0) & is_seen_in_a].filter(like="quantity:B")
    filled_share = absent_from_b.notna().mean(axis=None)
    return {
        "Peptides": f"{len(is_false):,}",
        "Of those, false": f"{is_false.mean():.1%}",
        "Peptide values that are transferred": f"{transferred_share:.0%}",
        "Values for peptides that are not in the run": f"{filled_share:.1%}",
    }


def _protein_figures(mixture: Mixture, results: Path) -> dict[str, str]:
    proteins = pd.read_table(results / "proteins.tsv")
    true_ratio = proteins.proteins.map(mixture.truth().ratio_of_group)
    logs = np.log2(proteins.filter(like="quantity:"))[true_ratio > 0].dropna()
    logs = logs.sub(logs.mean(axis=1), axis=0)
    expected = np.log2(true_ratio[logs.index])
    measured = logs.filter(like=":B").mean(axis=1) - logs.filter(like=":A").mean(axis=1)
    error = measured - expected
    scaling_error = logs[expected == 0].median().abs().max()
    return {
        "Protein groups": f"{len(proteins):,}",
        "Of these, false": f"{true_ratio.isna().mean():.1%}",
        "Groups of both conditions": f"{(true_ratio > 0).sum():,}",
        "Of those, with a value in every run": f"{len(logs):,}",
        "Median error of a protein's log2 ratio": f"{error.abs().median():.3f}",
        "Bias of the fourfold ratio, in log2": f"{error[expected == -2].median():+.3f}",
        "Ratios that are off by 1.5-fold": f"{(error.abs() > np.log2(1.5)).mean():.1%}",
        "Worst error of a run's normalisation, in log2": f"{scaling_error:.3f}",
    }


def truth(folder: Path) -> None:
    columns = []
    for flags in ((), _SAME_AS_SAGE):
        cost = run(Mixture(), folder, *flags)
        columns.append(figures(Mixture(), folder / "results") | {"Cost": str(cost)})
    automatic, plain = columns
    rows = [[name, automatic[name], plain[name]] for name in automatic]
    print_table("Against the truth", ["", "Automatic settings", "Plain search"], rows)


def speed(folder: Path) -> None:
    """The better of two tries also leaves compiling out."""
    one = min(run(Mixture(), folder, *_SAME_AS_SAGE, threads=1) for _ in range(2))
    two = min(run(Mixture(), folder, *_SAME_AS_SAGE, threads=2) for _ in range(2))
    home = Mixture().folder()
    sage = seconds_by_step(home / "proteins.fasta", sorted((home / "runs").iterdir()))
    rows = [
        ["Plain", two],
        ["Plain, one thread", one],
        ["Automatic settings", run(Mixture(), folder)],
        ["Sage", f"{sage.total():.1f} s"],
    ]
    rows += [[f"Sage, {step}", f"{seconds:.1f} s"] for step, seconds in sage.items()]
    print_table("Six runs", ["Search", "Cost"], rows)


def scale(folder: Path) -> None:
    few = Mixture(runs=6, minutes=5, proteins=500)
    many = replace(few, runs=60)
    run(few, folder, *_SAME_AS_SAGE)  # Compiles.
    cost_of_few = run(few, folder, *_SAME_AS_SAGE)
    cost_of_many = run(many, folder, *_SAME_AS_SAGE)
    per_run = np.subtract(cost_of_many, cost_of_few) / (many.runs - few.runs)
    predicted = Cost(*np.add(cost_of_few, per_run * (1000 - few.runs)))
    rows = [[few.runs, cost_of_few], [many.runs, cost_of_many], ["1,000, predicted", predicted]]
    print_table("Runs of five minutes", ["Runs", "Cost"], rows)


def cores(folder: Path) -> None:
    """While only one core can work, the other of two is idle. So idle time counts as serial."""
    run(Mixture(runs=6, minutes=5, proteins=500), folder)  # Compiles.
    mixture = Mixture(runs=60, minutes=5, proteins=500)
    rows = []
    for name, flags in (("Plain", _SAME_AS_SAGE), ("Automatic settings", ())):
        wall, cpu = wall_and_cpu_seconds(command(mixture, folder, *flags), folder)
        serial = 2 * wall - cpu
        predicted = [f"{serial + (cpu - serial) / count:.0f} s" for count in (16, 64)]
        share = f"{serial:.1f} s, {serial / cpu:.1%}"
        rows.append([name, f"{wall:.1f} s", f"{cpu:.0f} s", share, *predicted])
    header = ["Search", "Two cores", "CPU time", "Serial", "16 cores, predicted", "64, predicted"]
    print_table("60 runs of five minutes", header, rows)


if __name__ == "__main__":
    run_parts(truth, speed, scale, cores)

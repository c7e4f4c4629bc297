"""The true error and the power of contrasts: `python -m benchmarks.contrasts [simulated] [real]`.

The peers need R with limma, and `pip install directlfq`.
"""

import subprocess
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.mixture import Mixture, Part
from benchmarks.quantities import by_directlfq, by_simtandem, three_species_ions
from benchmarks.runs import print_table, run_parts
from simtandem_adapter import Settings, search_experiment
from simtandem_adapter.quant.contrasts.pairs import Pair
from simtandem_adapter.quant.contrasts.testing import Amounts, contrasts_of
from simtandem_adapter.quant.contrasts.units import Unit
from simtandem_adapter.runtime.arrays import Floats, median_of_known

_TWOFOLD = Mixture(
    minutes=10,
    proteins=1200,
    parts=(
        Part("human", 0.75, 1.0),
        Part("yeast", 0.1, 2.0),
        Part("erwinia", 0.1, 0.5),
        Part("erwinia", 0.05, 0.0),
    ),
    biological_spread=0.15,
)
_MIXTURES = {
    "Twofold, scatter 0.15": _TWOFOLD,
    "Twofold, scatter 0.3": replace(_TWOFOLD, biological_spread=0.3),
    "No change, scatter 0.15": replace(_TWOFOLD, parts=(Part("human", 1.0, 1.0),)),
}
_SETTINGS = Settings(tune="off", precursor_mass_tolerance=20, threads=2)
_DIRECTIONS = {"HUMAN": 0, "YEAST": -1, "ECOLI": 1}
"""Of B over A, in the real mixture."""
_LIMMA = """
library(limma)
logs <- as.matrix(read.csv("logs.csv", row.names = 1))
fit <- suppressWarnings(lmFit(logs, cbind(1, rep(0:1, each = 3))))
write.csv(topTable(eBayes(fit, trend = %s), 2, number = Inf, sort.by = "none"), "limma.csv")
"""
_HEADER = ["Tested", "True calls", "False calls", "True FDR", "True calls at a true 5%"]


def simulated(folder: Path) -> None:
    rows = []
    absent_rows = []
    for name, mixture in _MIXTURES.items():
        home = mixture.folder()
        design = folder / "design.csv"
        design.write_text(
            "file,condition\n" + "".join(f"{run},{run[0]}\n" for run in mixture.samples)
        )
        result = search_experiment(home / "runs", home / "proteins.fasta", _SETTINGS, design)
        ours = _by_group(result.to_pandas("contrasts"))
        ratio = pd.Series(ours.index.map(mixture.truth().ratio_of_group), ours.index)
        truth = np.sign(np.log2(ratio[ratio > 0]))
        quantities = _by_group(result.to_pandas("proteins")).filter(like="quantity:")
        rows.append([name, "SimTandem", *_judged(ours, truth)])
        rows.append([name, "limma on the same table", *_judged(_limma(quantities, folder), truth)])
        is_listed = ours.only_in != ""
        absent = ratio == 0
        absent_rows.append(
            [name, sum(absent), sum(absent & is_listed), sum(is_listed & (ratio > 0))]
        )
    print_table("Three samples against three, at 5%", ["Mixture", "Test", *_HEADER], rows)
    print_table("Only in A", ["Mixture", "Absent", "Listed", "Listed wrongly"], absent_rows)


def real(folder: Path) -> None:
    """Yeast and E. coli change, and the human proteins do not."""
    ions = three_species_ions()
    ours, ion_counts = by_simtandem(ions)
    truth = pd.Series(np.nan, ours.index)
    for species, direction in _DIRECTIONS.items():
        others = "|".join(_DIRECTIONS.keys() - {species})
        truth[ours.index.str.contains(species) & ~ours.index.str.contains(others)] = direction
    truth = truth.dropna()
    units = [Unit([sample], "AB"[sample // 3], str(sample), "", "") for sample in range(6)]
    (contrast,) = contrasts_of(Amounts(ours.to_numpy(), ion_counts), units, [Pair("B", "A")])
    columns = ("log2_fold_change", "p_value", "adjusted_p_value")
    tested = pd.DataFrame({name: getattr(contrast, name) for name in columns}, ours.index)
    rows = [["SimTandem", *_judged(tested, truth)]]
    rows.append(["  with two ions or more", *_judged(tested[contrast.ions >= 2], truth)])
    peers = {"directLFQ": by_directlfq(ions, folder), "MaxLFQ": _max_lfq(ions), "SimTandem's": ours}
    for name, table in peers.items():
        rows.append([f"limma on {name} values", *_judged(_limma(table, folder), truth)])
        rows.append(["  with trend", *_judged(_limma(table, folder, has_trend=True), truth)])
    print_table("three_species_ions, at 5%", ["Test", *_HEADER], rows)


def _by_group(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_index(table.proteins.map(";".join))


def _limma(quantities: pd.DataFrame, folder: Path, has_trend: bool = False) -> pd.DataFrame:
    np.log2(quantities.dropna(how="all")).to_csv(folder / "logs.csv")
    (folder / "limma.R").write_text(_LIMMA % str(has_trend).upper())
    subprocess.run(["Rscript", "limma.R"], cwd=folder, check=True)
    names = {"logFC": "log2_fold_change", "P.Value": "p_value", "adj.P.Val": "adjusted_p_value"}
    return pd.read_csv(folder / "limma.csv", index_col=0).rename(columns=names)


def _max_lfq(ions: pd.DataFrame) -> pd.DataFrame:
    """As Cox et al. (2014) describe it, after scaling the samples by their median ratios."""
    logs = np.log2(ions.filter(like="LFQ_"))
    logs -= logs.dropna().sub(logs.dropna().mean(axis=1), axis=0).median()
    profiles = {
        name: _profile(of_protein.to_numpy()) for name, of_protein in logs.groupby(ions.Proteins)
    }
    return np.exp2(pd.DataFrame(profiles).T)


def _profile(logs: Floats) -> Floats:
    """Least squares over the median ratios of each two samples that share an ion."""
    samples = np.eye(logs.shape[1])
    equations = []
    ratios = []
    for first, second in combinations(range(len(samples)), 2):
        ratio = median_of_known(logs[:, first] - logs[:, second])
        if np.isfinite(ratio):
            equations.append(samples[first] - samples[second])
            ratios.append(ratio)
    if not ratios:
        return np.full(len(samples), np.nan)
    profile = np.linalg.lstsq(np.array(equations), ratios)[0] + np.nanmean(logs)
    return np.where(np.any(equations, axis=0), profile, np.nan)


def _judged(table: pd.DataFrame, true_direction: pd.Series) -> list[object]:
    """A call in the wrong direction is false too."""
    tested = table.join(true_direction.rename("truth"), how="inner").dropna(subset="p_value")
    tested = tested.sort_values("p_value")
    is_true = np.sign(tested.log2_fold_change) == tested.truth
    is_called = tested.adjusted_p_value <= 0.05
    false_calls = sum(is_called & ~is_true)
    true_fdr = (~is_true).cumsum() / np.arange(1, len(tested) + 1)
    at_true_level = max(is_true.cumsum()[true_fdr <= 0.05], default=0)
    share = f"{false_calls / max(sum(is_called), 1):.1%}"
    return [len(tested), sum(is_called & is_true), false_calls, share, at_true_level]


if __name__ == "__main__":
    run_parts(simulated, real)

"""The true error of match between runs: `python -m benchmarks.transfers [simulated] [real]`."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.data import DATA, database_path
from benchmarks.mixture import Mixture, Part
from benchmarks.runs import print_table, run_parts
from simtandem_adapter import Settings, search_experiment
from simtandem_adapter.peptides.chemistry.notation import plain_sequence

_KNOCK_OUT = Mixture(
    runs=4, minutes=10, proteins=1500, parts=(Part("human", 0.7, 1.0), Part("erwinia", 0.3, 0.0))
)
_DRIFTS_AND_JITTERS = ((1, 1.2), (10, 1.2), (1, 4), (10, 4), (1, 8), (1, 15), (1, 30), (1, 60))
_SETTINGS = Settings(tune="off", precursor_mass_tolerance=20, threads=2)


def simulated(folder: Path) -> None:
    """Three proteins in ten are absent from B, so a transfer there has every chance to be false."""
    rows = []
    for drift, jitter in _DRIFTS_AND_JITTERS:
        mixture = replace(_KNOCK_OUT, drift_per_minute=drift, jitter_seconds=jitter)
        home = mixture.folder()
        result = search_experiment(home / "runs", home / "proteins.fasta", _SETTINGS)
        peptides = result.to_pandas("peptides")
        true_ratio = peptides.peptide.map(plain_sequence).map(mixture.truth().peptides)
        transfers = (peptides.filter(like="origin:B") == "transferred").sum(axis=1)
        absent = transfers[true_ratio == 0].sum()
        misidentified = transfers[true_ratio.isna()].sum()
        error = f"{(absent + misidentified) / transfers.sum():.1%}" if transfers.sum() else ""
        drift_seconds = drift * mixture.minutes
        rows.append([drift_seconds, jitter, transfers.sum(), absent, misidentified, error])
    header = ["Drift (s)", "Jitter (s)", "Transfers", "Absent", "False donor", "True error"]
    print_table("Peptides that are transferred into B, at 1% FDR", header, rows)


def real(folder: Path) -> None:
    """Without a design, four fractions pass for replicates, though they share few peptides."""
    runs = sorted((DATA / "experiment").glob("hek293_fraction*"))
    result = search_experiment(runs, database_path("human"), _SETTINGS)
    origins: pd.DataFrame = result.to_pandas("peptides").filter(like="origin:")
    rows = [
        [name.removeprefix("origin:"), sum(column == "identified"), sum(column == "transferred")]
        for name, column in origins.items()
    ]
    print_table("Real runs that share little", ["Run", "Identified", "Transferred"], rows)


if __name__ == "__main__":
    run_parts(simulated, real)

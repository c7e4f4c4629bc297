"""What follows the tracing, on made-up tables: `python -m benchmarks.thousand_samples [SAMPLES]`.

A small simulated experiment lends its other tables. The files are written and thrown away, apart
from the report, which is kept as thousand_samples.html in the benchmarks' cache.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.data import cached
from benchmarks.mixture import Mixture
from benchmarks.runs import print_table
from simtandem_adapter import Settings, search_experiment
from simtandem_adapter.formats.msstats import msstats_lines
from simtandem_adapter.formats.mztab import mztab_lines
from simtandem_adapter.formats.tsv import column_lines
from simtandem_adapter.quant.contrasts.pairs import Pair
from simtandem_adapter.quant.contrasts.sample_checks import check_samples
from simtandem_adapter.quant.contrasts.testing import Amounts, contrasts_of
from simtandem_adapter.quant.contrasts.units import biological_units
from simtandem_adapter.quant.identified import Instrument, TracedIons
from simtandem_adapter.quant.ions import Ions, IonTable
from simtandem_adapter.quant.layout import Assay, Layout, Sample
from simtandem_adapter.quant.matching import align_runs
from simtandem_adapter.quant.measurements import Measured
from simtandem_adapter.quant.precursors import MeasuredRun, precursor_measurements
from simtandem_adapter.quant.quantities import Grouping, Normalisation, quantities_of
from simtandem_adapter.quant.traces import PEAK
from simtandem_adapter.report.experiment_report import experiment_report
from simtandem_adapter.results.changes import Changes
from simtandem_adapter.results.experiment import (
    Experiment,
    with_peptide_quantities,
    with_protein_quantities,
)
from simtandem_adapter.results.tables import table_in_parts
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.writing import write_pieces
from simtandem_adapter.schema import Columns
from simtandem_adapter.spectra.calibration import Drift

_IONS = 100_000
_PEPTIDES = 80_000
_PROTEINS = 8_000
_CHANGED = 400
_PRESENT = 0.7
_IDENTIFIED = 0.6
"""Of the ions that are present."""


class MadeUp:
    """The ions of an experiment whose first proteins are twice as high in every second run."""

    def __init__(self) -> None:
        rng = np.random.default_rng(1)
        self.group = np.sort(rng.integers(_PROTEINS, size=_PEPTIDES))
        second_charges = rng.choice(_PEPTIDES, _IONS - _PEPTIDES, replace=False)
        self.peptide = np.append(np.arange(_PEPTIDES), second_charges)
        self.seconds = rng.uniform(0, 7200, _PEPTIDES)
        self.logs = rng.normal(22, 2, _IONS)
        charge = np.where(np.arange(_IONS) < _PEPTIDES, 2, 3)
        masses = rng.uniform(800, 3000, _PEPTIDES)
        ions = Ions(self.peptide, masses[self.peptide] / charge, charge, np.zeros(_IONS))
        self.table = IonTable(ions, masses[:, None], np.arange(_PEPTIDES))

    def measured(self, run: int) -> Measured:
        rng = np.random.default_rng(run)
        by_protein = rng.normal(0, 0.3, _PROTEINS)
        by_protein[:_CHANGED] += run % 2
        logs = self.logs + by_protein[self.group[self.peptide]] + rng.normal(0, 0.2, _IONS)
        ion = np.flatnonzero(rng.random(_IONS) < _PRESENT)
        is_transferred = rng.random(len(ion)) > _IDENTIFIED
        return Measured(ion, np.exp2(logs[ion], dtype=np.float32), is_transferred)

    def traced(self, run: int) -> TracedIons:
        measured = self.measured(run)
        ion, area, _ = measured.take(~measured.is_transferred)
        peaks = np.zeros(len(ion), PEAK)
        jitter = np.random.default_rng(run).normal(run % 30, 3, len(ion))
        peaks["apex"] = self.seconds[self.peptide[ion]] + jitter
        peaks["area"] = area
        instrument = Instrument(Drift.constant(0), accuracy=2, tolerance=10, width=12, cycle=1.5)
        return TracedIons(ion, peaks, np.zeros(len(ion)), instrument)


def layout_of(runs: int) -> Layout:
    samples = [Sample(f"S{run}", "AB"[run % 2], f"S{run}") for run in range(runs)]
    return Layout(samples, [Assay(run, 0, run) for run in range(runs)], [""], ["1"] * runs)


def repeated(table: Columns, rows: int) -> Columns:
    return {name: np.resize(column, rows) for name, column in table.items() if ":" not in name}


def small_experiment() -> Experiment:
    home = Mixture(runs=2, minutes=5, proteins=500).folder()
    settings = Settings(tune="off", precursor_mass_tolerance=20)
    result = search_experiment(
        home / "runs", home / "proteins.fasta", settings, out_dir=home / "out"
    )
    return result._experiment


@contextmanager
def timed(name: str, rows: list[list[str]]) -> Iterator[None]:
    began = time.perf_counter()
    yield
    rows.append([name, f"{time.perf_counter() - began:.0f} s", f"{peak_memory():,} MiB"])


def main(runs: int) -> None:
    small = small_experiment()
    made_up = MadeUp()
    layout = layout_of(runs)
    rows: list[list[str]] = []
    with timed("Aligning", rows):
        align_runs(map(made_up.traced, range(runs)), made_up.table)
    with timed("Rolling up", rows):
        measured = (MeasuredRun(made_up.measured(run), small.quality[0]) for run in range(runs))
        measurements = precursor_measurements(measured, made_up.table, layout, np.arange(_PEPTIDES))
        grouping = Grouping(_PROTEINS, made_up.group, np.zeros(_PEPTIDES, np.bool_))
        quantities = quantities_of(measurements, grouping, Normalisation(True), Observer())
    with timed("Testing", rows):
        units = biological_units(layout)
        check_samples(quantities.proteins, units)
        amounts = Amounts(quantities.proteins, quantities.evidence.ions)
        contrasts = contrasts_of(amounts, units, [Pair("B", "A")])
    with timed("Writing", rows):
        peptides = repeated(small.peptides, _PEPTIDES) | {"group": made_up.group}
        experiment = replace(
            small,
            proteins=with_protein_quantities(repeated(small.proteins, _PROTEINS), quantities),
            peptides=with_peptide_quantities(peptides, quantities),
            runs=[replace(small.runs[0], name=sample.name) for sample in layout.samples],
            verdicts=[small.verdicts[0]] * runs,
            psms_of=lambda run: small.psms_of(0),
            layout=layout,
            quantities=quantities,
            changes=Changes(amounts, contrasts),
        )
        for name in ("proteins", "peptides", "contrasts", "samples"):
            write_pieces(Path(os.devnull), column_lines(table_in_parts(experiment, name)))
        write_pieces(Path(os.devnull), msstats_lines(experiment, range(runs)))
        write_pieces(Path(os.devnull), mztab_lines(experiment, range(runs)))
        report = cached("thousand_samples.html")
        write_pieces(report, [experiment_report(experiment)])
    print_table(f"{runs:,} samples of {_IONS:,} ions", ["Step", "Time", "Peak so far"], rows)
    is_called = contrasts[0].direction > 0
    print(f"\n{is_called[:_CHANGED].sum()} of {_CHANGED} changed proteins are called.")
    print(f"So are {np.count_nonzero(contrasts[0].direction[_CHANGED:])} unchanged ones.")
    print(f"{report} has {report.stat().st_size >> 20} MiB.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)

"""SimTandemExperiment as a function."""

import os
import weakref
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from simtandem_adapter.api.records import data_frame, records
from simtandem_adapter.cli.experiment import repeating_ini
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.tsv import Columns
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.report.experiment_report import experiment_report
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.experiment import SEARCH_DEFAULTS, Options
from simtandem_adapter.workflow.analysis import Experiment, conclude, search_runs
from simtandem_adapter.workflow.finishing import write_experiment
from simtandem_adapter.workflow.inputs import Source, load_run
from simtandem_adapter.workflow.tables import peptide_table, protein_table, psm_table, run_table
from simtandem_adapter.workflow.words import answer

PathLike = str | os.PathLike[str]


class ExperimentResult:
    """What `search_experiment` returns. Its records are the accepted ones, as in the tables."""

    def __init__(self, experiment: Experiment, scratch: TemporaryDirectory[str] | None) -> None:
        self._experiment = experiment
        if scratch:  # The PSMs are read from there.
            weakref.finalize(self, scratch.cleanup)
        self.samples: list[str] = [each.name for each in experiment.layout.samples]
        self.notes: list[str] = experiment.searched.engine.observer.notes
        self.warnings: list[str] = experiment.searched.engine.observer.warnings

    def __repr__(self) -> str:
        return f"<ExperimentResult: {' '.join(answer(self._experiment))}>"

    @cached_property
    def psms(self) -> list[Any]:
        return records("Psm", self._psm_columns())

    @cached_property
    def peptides(self) -> list[Any]:
        """With `quantities` and `origins`, each by sample."""
        return records("Peptide", peptide_table(self._experiment))

    @cached_property
    def proteins(self) -> list[Any]:
        """With `quantities` by sample, and NaN for what was not measured."""
        return records("ProteinGroup", protein_table(self._experiment))

    @cached_property
    def runs(self) -> list[Any]:
        """With each one's counts and verdict."""
        return records("Run", run_table(self._experiment))

    def to_pandas(self, level: str = "proteins") -> Any:
        """The "psms", "peptides" or "proteins" as a data frame, with the tables' columns."""
        tables = {"peptides": peptide_table, "proteins": protein_table}
        made = {name: partial(table, self._experiment) for name, table in tables.items()}
        return data_frame(level, {"psms": self._psm_columns, **made})

    def plot_spectrum(self, psm: Any) -> Any:
        """One of `psms` in its annotated spectrum, as a Matplotlib figure. Rereads its run."""
        from simtandem_adapter.report.spectrum_figure import spectrum_figure

        searched = self._experiment.searched
        names = [each.name for each in searched.runs]
        if getattr(psm, "run", None) not in names:
            raise IllegalParameter("plot_spectrum takes one of this result's psms.")
        number = names.index(psm.run)
        run = load_run(searched.runs[number].path, searched.engine.plan, Observer())
        spectrum = run.native_ids.index(psm.native_id)
        value, unit = searched.facts[number]["fragment_tolerance"].split()
        # The peaks are as measured, and the tolerance is for calibrated ones.
        drift = abs(np.nan_to_num(psm.measured_error_ppm - psm.error_ppm)) * (unit == "ppm")
        tolerance = Tolerance.of(float(value) + drift, unit)
        fragmentation = int(run.fragmentation[spectrum])
        return spectrum_figure(psm, *run.peaks.of(spectrum), fragmentation, tolerance)

    def write_report(self, path: PathLike) -> None:
        tables = protein_table(self._experiment), peptide_table(self._experiment)
        with Outputs() as outputs:
            outputs.write(Path(path), [experiment_report(self._experiment, *tables)])

    def _psm_columns(self) -> Columns:
        parts = [psm_table(self._experiment, run) for run in range(len(self._experiment.reviews))]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def search_experiment(
    runs: PathLike | Iterable[PathLike],
    database: Source,
    settings: Settings | None = None,
    design: PathLike | None = None,
    *,
    out_dir: PathLike | None = None,
    quantify: str = "auto",
    match_between_runs: bool = True,
    fdr: float = 0.01,
) -> ExperimentResult:
    """Identify and quantify the proteins of some files, or of a folder of them.

    Without `settings`, they are tuned and all cores are used. Decoys are made where there are none.
    With `out_dir`, the tool's files are written there, and a second call resumes. Prints nothing.
    """
    given = replace(settings, decoys="generate") if settings else Settings(**SEARCH_DEFAULTS)
    options = Options(
        design=os.fspath(design or ""),
        quantify=quantify,
        match_between_runs=match_between_runs,
        fdr=fdr,
    )
    inputs = [runs] if isinstance(runs, str | os.PathLike) else runs
    scratch, observer = None if out_dir else TemporaryDirectory(prefix="simtandem-"), Observer()
    searched = search_runs(
        inputs, database, Path(scratch.name if scratch else out_dir or ""), given, options, observer
    )
    before, experiment = len(observer.warnings), conclude(searched)
    if out_dir:
        write_experiment(experiment, repeating_ini(searched), observer.warnings[before:])
    return ExperimentResult(experiment, scratch)

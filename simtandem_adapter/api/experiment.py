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
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.results.change_words import why_untested
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.results.experiment_words import answer
from simtandem_adapter.results.proteins import protein_names
from simtandem_adapter.results.tables import TABLE_NAMES, whole_table
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.experiment import SEARCH_DEFAULTS, Options
from simtandem_adapter.workflow.experiment import run_experiment
from simtandem_adapter.workflow.inputs import Source, load_run
from simtandem_adapter.workflow.request import checked_request

PathLike = str | os.PathLike[str]


class ExperimentResult:
    """What `search_experiment` returns. Its records are the accepted ones, as in the tables."""

    def __init__(self, experiment: Experiment, temporary: TemporaryDirectory[str] | None) -> None:
        self._experiment = experiment
        if temporary:  # The PSMs are read from there.
            weakref.finalize(self, temporary.cleanup)
        self.samples: list[str] = [sample.name for sample in experiment.layout.samples]
        self.notes: list[str] = experiment.notes
        self.warnings: list[str] = experiment.warnings

    def __repr__(self) -> str:
        return f"<ExperimentResult: {' '.join(answer(self._experiment))}>"

    @cached_property
    def psms(self) -> list[Any]:
        return records("Psm", whole_table(self._experiment, "psms"))

    @cached_property
    def peptides(self) -> list[Any]:
        """With `quantities` and `origins`, each by sample."""
        return records("Peptide", whole_table(self._experiment, "peptides"))

    @cached_property
    def proteins(self) -> list[Any]:
        """With `quantities` by sample, and NaN for what was not measured."""
        return records("ProteinGroup", whole_table(self._experiment, "proteins"))

    @cached_property
    def runs(self) -> list[Any]:
        """With each one's counts and verdict."""
        return records("Run", whole_table(self._experiment, "runs"))

    @cached_property
    def contrasts(self) -> list[Any]:
        """One for each contrast and protein group. Empty without two conditions."""
        return records("Contrast", whole_table(self._experiment, "contrasts"))

    @cached_property
    def sites(self) -> list[Any]:
        """The modified sites, with `quantities` by sample."""
        return records("Site", whole_table(self._experiment, "sites"))

    @cached_property
    def site_contrasts(self) -> list[Any]:
        return records("SiteContrast", whole_table(self._experiment, "site_contrasts"))

    def to_pandas(self, level: str = "proteins") -> Any:
        """A table as a data frame, by the name of its file, such as "contrasts" or "samples"."""
        tables = {name: partial(whole_table, self._experiment, name) for name in TABLE_NAMES}
        return data_frame(level, tables)

    def plot_volcano(self, contrast: str = "") -> Any:
        """A contrast such as "B vs A", or else the first, as a Matplotlib figure."""
        from simtandem_adapter.report.volcano_figure import volcano_figure

        by_name = {tested.pair.name: tested for tested in self._experiment.contrasts}
        if not by_name:
            raise IllegalParameter("A volcano plot needs a design with at least two conditions.")
        name = contrast or next(iter(by_name))
        if name not in by_name:
            raise IllegalParameter(f"The contrasts are {', '.join(by_name)}, not '{name}'.")
        if not by_name[name].has_p_values:
            raise IllegalParameter(
                f"{name} has no p-values, because {why_untested(by_name[name])}."
            )
        return volcano_figure(by_name[name], protein_names(self._experiment.proteins))

    def plot_spectrum(self, psm: Any) -> Any:
        """One of `psms` in its annotated spectrum, as a Matplotlib figure. Rereads its run."""
        from simtandem_adapter.report.spectrum_figure import spectrum_figure

        summaries = {run.name: run for run in self._experiment.runs}
        if getattr(psm, "run", None) not in summaries:
            raise IllegalParameter("plot_spectrum takes one of this result's psms.")
        summary = summaries[psm.run]
        run = load_run(summary.path, self._experiment.plan, Observer())
        spectrum = run.native_ids.index(psm.native_id)
        mz, intensity = run.peaks.of(spectrum)
        tolerance = _uncalibrated_tolerance(summary.search.tolerance, psm)
        return spectrum_figure(psm, mz, intensity, int(run.fragmentation[spectrum]), tolerance)

    def write_report(self, path: PathLike) -> None:
        from simtandem_adapter.report.experiment_report import experiment_report

        with Outputs() as outputs:
            outputs.write(Path(path), [experiment_report(self._experiment)])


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
    **more_options: Any,
) -> ExperimentResult:
    """Identify and quantify the proteins of some files, or of a folder of them.

    Without `settings`, they are tuned and all cores are used. Decoys are made where there are none.
    With `out_dir`, the tool's files are written there, and a second call resumes. Prints nothing.
    Any other option of SimTandemExperiment, such as `normalise_to`, is a keyword too.
    """
    settings = replace(settings, decoys="generate") if settings else Settings(**SEARCH_DEFAULTS)
    if "step" in more_options:
        raise IllegalParameter(
            "search_experiment does all steps. For one, use the program's -step."
        )
    options = Options(
        design=os.fspath(design or ""),
        quantify=quantify,
        match_between_runs=match_between_runs,
        fdr=fdr,
        **more_options,
    )
    inputs = [runs] if isinstance(runs, str | os.PathLike) else runs
    temporary = None
    if not out_dir:
        temporary = TemporaryDirectory(prefix="simtandem-")
        out_dir = temporary.name
    observer = Observer()
    request = checked_request(inputs, database, Path(out_dir), settings, options, observer)
    outcome = run_experiment(request, database, observer, writes_tables=temporary is None)
    assert outcome
    return ExperimentResult(outcome.experiment, temporary)


def _uncalibrated_tolerance(searched_with: Tolerance, psm: Any) -> Tolerance:
    """The peaks are read as measured, and the search's tolerance was for calibrated ones."""
    unit = searched_with.unit
    drift = abs(np.nan_to_num(psm.measured_error_ppm - psm.error_ppm)) if unit == "ppm" else 0
    return Tolerance.of(searched_with.value + drift, unit)

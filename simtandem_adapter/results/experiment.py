"""An experiment's results, as the writers, the report and the API read them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.fdr.inference import Counts
from simtandem_adapter.peptides.database import DatabaseSummary
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import RunQuality
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.results.run_summaries import RunSummary
from simtandem_adapter.results.verdicts import Verdict
from simtandem_adapter.runtime.arrays import Records, count_members, objects
from simtandem_adapter.schema import EXPERIMENT_RUNS, Columns
from simtandem_adapter.settings.choices import Choice
from simtandem_adapter.settings.experiment import Options

_ORIGINS = objects(["", "transferred", "identified"])


@dataclass(frozen=True)
class Experiment:
    """Its tables hold accepted targets only. `schema.py` says which of their columns are listed."""

    proteins: Columns
    peptides: Columns
    """One row for each peptidoform. Its `group` is a row of `proteins`, or -1."""
    psms_of: Callable[[int], Columns]
    """Reads one run's PSMs. Those of all runs might not fit into the memory."""
    counts: Counts
    runs: list[RunSummary]
    verdicts: list[Verdict]
    layout: Layout
    quantities: Quantities | None
    has_contaminants: bool
    plan: Plan
    options: Options
    choices: list[Choice]
    """The settings that were taken from the data."""
    database: DatabaseSummary
    notes: list[str]
    warnings: list[str]

    @property
    def quality(self) -> list[RunQuality]:
        """By run, or empty if nothing was quantified."""
        return self.quantities.measurements.quality if self.quantities else []

    def psms_by_run(self) -> Iterator[Columns]:
        return map(self.psms_of, range(len(self.runs)))


def with_protein_quantities(proteins: Columns, quantities: Quantities) -> Columns:
    ions = count_members(quantities.group_of_ion, len(quantities.proteins))
    by_sample = _by_sample("quantity", quantities.proteins, quantities.layout)
    return proteins | {"quantified_ions": ions} | by_sample


def with_peptide_quantities(peptides: Columns, quantities: Quantities) -> Columns:
    has_value = np.isfinite(quantities.peptides)
    origin = np.where(has_value, 1 + quantities.is_identified, 0)
    return (
        peptides
        | _by_sample("quantity", quantities.peptides, quantities.layout)
        | _by_sample("origin", _ORIGINS[origin], quantities.layout)
    )


def run_table(experiment: Experiment) -> Columns:
    runs = experiment.runs
    psms, co_isolated_psms, peptides, proteins = np.array([run.counts for run in runs]).T
    columns: Columns = {
        "run": [run.name for run in runs],
        "verdict": [verdict.grade for verdict in experiment.verdicts],
        "reason": [verdict.reason for verdict in experiment.verdicts],
        "spectra": [run.spectra for run in runs],
        "psms": psms,
        "co_isolated_psms": co_isolated_psms,
        "peptides": peptides,
        "proteins": proteins,
        "error_ppm": np.round([run.error_ppm for run in runs], 1) + 0.0,  # Never -0.
    }
    if experiment.quantities:
        values = np.zeros(len(runs), np.int64)
        transferred = np.zeros(len(runs), np.int64)
        measurements = experiment.quantities.measurements
        for assay, measured in zip(experiment.layout.assays, measurements.assays, strict=True):
            values[assay.run] += len(measured.ion)
            transferred[assay.run] += np.count_nonzero(measured.is_transferred)
        columns["values"] = values
        columns["transferred_values"] = transferred
    return EXPERIMENT_RUNS.select(columns)


def _by_sample(prefix: str, values: Records, layout: Layout) -> Columns:
    return {
        f"{prefix}:{sample.name}": values[:, number] for number, sample in enumerate(layout.samples)
    }

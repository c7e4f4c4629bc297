"""An experiment's report: the answer first, then the runs, the samples and the proteins."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from simtandem_adapter.report.charts import rounded
from simtandem_adapter.report.pages import as_base64, render
from simtandem_adapter.report.run_charts import across_runs, of_one_run
from simtandem_adapter.report.sample_charts import of_samples
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.results.experiment_words import answer, methods
from simtandem_adapter.runtime.arrays import Bools, Floats

_MOST_PEPTIDE_VALUES = 3_000_000
_STEPS_PER_DOUBLING = 512
_LOWEST_LOG2 = -16


def experiment_report(experiment: Experiment) -> str:
    quantities = experiment.quantities
    data = {
        "runs": across_runs(experiment),
        "by_run": [of_one_run(experiment, run) for run in range(len(experiment.runs))],
        "samples": of_samples(quantities) if quantities else [],
        **_protein_browser(experiment),
    }
    return render(
        "experiment.html",
        answer=answer(experiment),
        warnings=experiment.warnings,
        notes=[],
        remarks=[note for note in experiment.notes if not note.startswith("Tuned ")],
        columns=_run_columns(experiment),
        runs=experiment.runs,
        verdicts=experiment.verdicts,
        choices=experiment.choices,
        methods=methods(experiment),
        data=data,
    )


def _run_columns(experiment: Experiment) -> dict[str, list[str]]:
    """The cells of the runs' table, without the columns that have nothing to show."""
    runs = experiment.runs
    contaminants = [run.contaminants for run in runs] if experiment.has_contaminants else []
    columns = {
        "Spectra": _formatted([run.spectra for run in runs], ","),
        "Identified": _formatted([run.identified_share for run in runs], ".0%"),
        "Peptides": _formatted([run.counts.peptides for run in runs], ","),
        "Protein groups": _formatted([run.counts.protein_groups for run in runs], ","),
        "Mass error (ppm)": _formatted([run.error_ppm for run in runs], "+.1f"),
        "Missed cleavages": _formatted([run.missed_cleavages for run in runs], ".0%"),
        "Contaminants": _formatted(contaminants, ".1%"),
        "Labelled": _formatted([run.labelled for run in runs], ".1%"),
        "Incorporation": _formatted([run.incorporation for run in experiment.quality], ".1%"),
        "Arg to Pro": _formatted([run.arg_to_pro for run in experiment.quality], ".1%"),
        "Peak width (s)": _formatted([run.peak_width for run in experiment.quality], ".1f"),
    }
    return {title: cells for title, cells in columns.items() if any(cells)}


def _formatted(values: Sequence[float], number_format: str) -> list[str]:
    return ["" if math.isnan(value) else format(value, number_format) for value in values]


def _protein_browser(experiment: Experiment) -> dict[str, Any]:
    """What protein_browser.js shows."""
    proteins: dict[str, Any] = {"values": ""}
    for name in ("genes", "proteins"):
        proteins[name] = [" ".join(words) for words in experiment.proteins[name]]
    for name in ("description", "contaminant", "peptides", "psms", "coverage"):
        proteins[name] = experiment.proteins[name].tolist()
    peptides: dict[str, Any] = {"values": "", "q_value": rounded(experiment.peptides["q_value"], 2)}
    for name in ("group", "peptide", "start", "psms"):
        peptides[name] = experiment.peptides[name].tolist()

    samples = []
    quantities = experiment.quantities
    if quantities:
        samples = experiment.layout.samples
        proteins["values"] = _packed(quantities.proteins)
        proteins["remark"] = experiment.proteins["remark"].tolist()
        if quantities.peptides.size <= _MOST_PEPTIDE_VALUES:
            peptides["values"] = _packed(quantities.peptides, quantities.is_identified)
    return {
        "names": [sample.name for sample in samples],
        "conditions": [sample.condition for sample in samples],
        "steps_per_doubling": _STEPS_PER_DOUBLING,
        "lowest_log2": _LOWEST_LOG2,
        "proteins": proteins,
        "peptides": peptides,
    }


def _packed(quantities: Floats, flags: Bools | bool = False) -> str:
    """Two bytes for each: its logarithm in steps, or 0 for none, and the flag in the lowest bit."""
    steps = (np.log2(quantities) - _LOWEST_LOG2) * _STEPS_PER_DOUBLING
    steps = np.nan_to_num(steps.clip(1, 2**15 - 1).round())
    return as_base64(2 * steps + flags, "<u2")

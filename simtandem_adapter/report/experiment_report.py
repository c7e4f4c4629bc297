"""An experiment's report: what changed first, then the runs, the samples and the proteins."""

import math
from collections.abc import Sequence

from simtandem_adapter.report.browser_data import browser_data, shown_contrasts
from simtandem_adapter.report.change_charts import of_contrast
from simtandem_adapter.report.pages import render
from simtandem_adapter.report.run_charts import across_runs, of_one_run
from simtandem_adapter.report.sample_charts import of_samples
from simtandem_adapter.results.change_words import change_lines
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.results.experiment_words import answer, methods
from simtandem_adapter.results.run_summaries import enriched_shares


def experiment_report(experiment: Experiment) -> str:
    quantities = experiment.quantities
    changes = change_lines(experiment.changes) if experiment.changes else []
    data = {
        "runs": across_runs(experiment),
        "by_run": [of_one_run(experiment, run) for run in range(len(experiment.runs))],
        "samples": of_samples(quantities) if quantities else [],
        "by_contrast": list(map(of_contrast, shown_contrasts(experiment))),
        **browser_data(experiment),
    }
    return render(
        "experiment.html",
        answer=[*changes, *(line for line in answer(experiment) if line not in changes)],
        changes=changes,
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
    if not experiment.plan.settings.is_cleaved:
        del columns["Missed cleavages"]
        columns["Median length"] = _formatted([run.median_length for run in runs], ".0f")
    for title, shares in enriched_shares(runs).items():
        columns[f"With {title}"] = _formatted(shares, ".0%")
    return {title: cells for title, cells in columns.items() if any(cells)}


def _formatted(values: Sequence[float], number_format: str) -> list[str]:
    return ["" if math.isnan(value) else format(value, number_format) for value in values]

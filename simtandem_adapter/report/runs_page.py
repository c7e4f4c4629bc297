"""One page for the runs of an experiment, on which a bad run stands out."""

from functools import partial
from typing import Any

import numpy as np

from simtandem_adapter.evaluation.runs import RunSurvey
from simtandem_adapter.report.figures import colour, plot, short
from simtandem_adapter.report.pages import render
from simtandem_adapter.runtime.observer import Observer


def runs_page(experiment: RunSurvey, level: float, observer: Observer) -> str:
    counts, size = experiment.counts, (5.1, 1.0 + 0.25 * len(experiment.errors))
    plots = [
        plot(f"{name} by run.", partial(_bars, experiment, name), size)
        for name in ("PSMs", "Peptides", "Proteins")
    ]
    plots.append(
        plot("Precursor errors by run, without the outer 5%.", partial(_errors, experiment), size)
    )
    accepted = [row for row in experiment.proteins.rows if _passes(row, level)]
    return render(
        "comparison.html",
        title="The runs of an experiment",
        lead="{2:,} PSMs, {3:,} peptides and {4:,} protein groups in all runs.".format(
            *counts.rows[-1]
        ),
        sections=[
            ("Runs", [counts], plots),
            ("Proteins", [experiment.proteins._replace(rows=accepted)], []),
        ],
        whole_tables="-out_proteins",
        warnings=observer.warnings,
        notes=observer.notes,
    )


def _passes(row: Any, level: float) -> bool:
    return row[1] <= level and row[2] == "target"


def _bars(experiment: RunSurvey, name: str, axes: Any) -> None:
    column, rows = experiment.counts.header.index(name.lower()), experiment.counts.rows[:-1]
    shades = [colour(run in experiment.odd_runs) for run in range(len(rows))]
    axes.barh(range(len(rows)), [row[column] for row in rows], color=shades)
    _name_runs(experiment, name, axes)


def _errors(experiment: RunSurvey, axes: Any) -> None:
    axes.axvline(0, color="#bbbbbb", linewidth=1)
    for run, errors in enumerate(experiment.errors):
        if len(errors):
            low, first, middle, third, high = np.quantile(errors, [0.025, 0.25, 0.5, 0.75, 0.975])
            shade = colour(run in experiment.odd_runs)
            axes.hlines([run, run], [low, first], [high, third], shade, linewidths=[1, 7])
            axes.plot(middle, run, "|", color="white")
    _name_runs(experiment, "precursor error as measured (ppm)", axes)


def _name_runs(experiment: RunSurvey, measure: str, axes: Any) -> None:
    labels = [short(str(row[0])) for row in experiment.counts.rows[:-1]]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlabel=measure, ylim=(len(labels) - 0.5, -0.5))

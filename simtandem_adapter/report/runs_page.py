"""SimTandemCompare's page for the runs of an experiment, on which a bad run stands out."""

from typing import Any

from simtandem_adapter.evaluation.runs import RunSurvey
from simtandem_adapter.report.charts import Chart, Series, box_of
from simtandem_adapter.report.comparison_page import Section
from simtandem_adapter.report.pages import render
from simtandem_adapter.runtime.observer import Observer


def runs_page(survey: RunSurvey, fdr: float, observer: Observer) -> str:
    charts = [_counts(survey, level) for level in ("PSMs", "Peptides", "Proteins")]
    charts.append(_mass_errors(survey))
    accepted = [row for row in survey.proteins.rows if _is_accepted(row, fdr)]
    _, _, psms, peptides, proteins, *_ = survey.counts.rows[-1]
    return render(
        "comparison.html",
        title="The runs of an experiment",
        lead=f"{psms:,} PSMs, {peptides:,} peptides and {proteins:,} protein groups in all runs.",
        sections=[
            Section("Runs", [survey.counts], charts),
            Section("Proteins", [survey.proteins._replace(rows=accepted)]),
        ],
        whole_tables="-out_proteins",
        warnings=observer.warnings,
        notes=observer.notes,
    )


def _is_accepted(row: Any, fdr: float) -> bool:
    _, q_value, target_decoy, *_ = row
    return q_value <= fdr and target_decoy == "target"


def _by_run(survey: RunSurvey, column: str) -> list[Any]:
    place = survey.counts.header.index(column)
    return [row[place] for row in survey.counts.rows[:-1]]


def _is_odd(survey: RunSurvey) -> list[bool]:
    return [run in survey.odd_runs for run in range(len(survey.errors))]


def _counts(survey: RunSurvey, level: str) -> Chart:
    bars = Series.by_name("bars", _by_run(survey, level.lower()), marked=_is_odd(survey))
    return Chart(f"{level} by run", "", [bars], y_title=level, names=_by_run(survey, "run"))


def _mass_errors(survey: RunSurvey) -> Chart:
    boxes = Series.by_name(
        "boxes", [box_of(errors) for errors in survey.errors], marked=_is_odd(survey)
    )
    return Chart(
        "Precursor errors by run",
        "The middle half and 90% of the accepted PSMs.",
        [boxes],
        y_title="precursor error as measured (ppm)",
        names=_by_run(survey, "run"),
    )

"""SimTandemCompare's report."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.evaluation.comparison import Comparison
from simtandem_adapter.evaluation.engines import Lineup
from simtandem_adapter.evaluation.tables import Table, memberships, trapped_share
from simtandem_adapter.report.charts import BLACK, Chart, Series
from simtandem_adapter.report.pages import render
from simtandem_adapter.runtime.observer import Observer

_HIGHEST_Q = 0.05
_MOST_IN_A_VENN_DIAGRAM = 3
_MOST_INTERSECTIONS = 20


class Section(NamedTuple):
    heading: str
    tables: list[Table]
    charts: Sequence[Chart] = ()


def comparison_page(comparison: Comparison, observer: Observer) -> str:
    lineup = comparison.lineup
    sections = [
        Section("Identifications", [comparison.counts], [_psms_by_q_value(lineup)]),
        Section("Agreement", comparison.overlaps, _overlaps(lineup)),
        Section("Truth", comparison.truth),
        Section(
            "Error control",
            comparison.entrapment,
            [_true_errors(lineup)] if comparison.entrapment else [],
        ),
        Section("What was found", comparison.breakdowns),
        Section("Settings", [comparison.inputs]),
    ]
    return render(
        "comparison.html",
        title="Search engines compared",
        lead=", ".join(engine.label for engine in lineup.engines),
        whole_tables="-out_tables",
        sections=[section for section in sections if section.tables],
        warnings=observer.warnings,
        notes=observer.notes,
    )


def _psms_by_q_value(lineup: Lineup) -> Chart:
    levels = np.linspace(0, _HIGHEST_Q, 501)
    lines = []
    for engine in lineup.engines:
        q_values = np.sort([match.q_value for match in engine.accepted(_HIGHEST_Q)])
        counts = np.searchsorted(q_values, levels, "right")
        # The line starts at no PSMs, so that the axis does too.
        lines.append(Series.of("line", np.append(0, levels), np.append(0, counts), engine.label))
    return Chart("Accepted PSMs against the q-value", "", lines, "q-value", "PSMs")


def _true_errors(lineup: Lineup) -> Chart:
    levels = np.linspace(0, _HIGHEST_Q, 26)
    lines = []
    for engine in lineup.engines:
        errors = [trapped_share(engine, lineup, level).true_error for level in levels]
        lines.append(Series.of("line", levels, errors, engine.label))
    lines.append(Series.of("dashes", levels, levels, "as claimed", colour=BLACK))
    return Chart("True against claimed error", "", lines, "claimed error (q-value)", "true error")


def _overlaps(lineup: Lineup) -> list[Chart]:
    labels = [engine.label for engine in lineup.engines]
    if len(labels) < 2:
        return []
    is_venn = len(labels) <= _MOST_IN_A_VENN_DIAGRAM
    charts = []
    for name, of_peptides in (("PSMs", False), ("Peptides", True)):
        intersections = memberships(lineup, of_peptides).most_common(_MOST_INTERSECTIONS)
        if intersections:
            engines, sizes = zip(*intersections, strict=True)
            series = Series("venn" if is_venn else "upset", list(engines), list(sizes))
            title = f"{name} at q ≤ {lineup.options.q:g}"
            charts.append(Chart(title, "", [series], names=labels, is_wide=not is_venn))
    return charts

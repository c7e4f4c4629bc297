"""SimTandemCompare's report."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np

from simtandem_adapter.evaluation.comparison import Comparison
from simtandem_adapter.evaluation.engines import Field
from simtandem_adapter.evaluation.tables import Table, memberships, trapped_share
from simtandem_adapter.report.figures import WIDE, Plot, colour, plot, short
from simtandem_adapter.report.pages import render
from simtandem_adapter.runtime.observer import Observer

_HIGHEST_Q = 0.05
_MOST_INTERSECTIONS = 20


def comparison_page(comparison: Comparison, observer: Observer) -> str:
    field = comparison.field
    curve = plot("Accepted PSMs against the q-value.", partial(_curves, field))
    traps = [
        plot("True against claimed error.", partial(_traps, field)) for _ in comparison.entrapment
    ]
    sections: tuple[tuple[str, list[Table], list[Plot]], ...] = (
        ("Identifications", [comparison.counts], [curve]),
        ("Agreement", comparison.overlaps, _overlap_plots(field)),
        ("Truth", comparison.truth, []),
        ("Error control", comparison.entrapment, traps),
        ("What was found", comparison.breakdowns, []),
        ("Settings", [comparison.inputs], []),
    )
    return render(
        "comparison.html",
        title="Search engines compared",
        lead=", ".join(engine.label for engine in field.engines),
        whole_tables="-out_tables",
        sections=[section for section in sections if section[1]],
        warnings=observer.warnings,
        notes=observer.notes,
    )


def _curves(field: Field, axes: Any) -> None:
    levels = np.linspace(0, _HIGHEST_Q, 501)
    for index, engine in enumerate(field.engines):
        q_values = np.sort([match.q_value for match in engine.accepted(_HIGHEST_Q)])
        counts = np.searchsorted(q_values, levels, "right")
        axes.step(levels, counts, where="post", color=colour(index))
    _legend(axes, [short(engine.label) for engine in field.engines])
    axes.set(xlabel="q-value", ylabel="PSMs", xlim=(0, _HIGHEST_Q), ylim=(0, None))


def _traps(field: Field, axes: Any) -> None:
    levels = np.linspace(0, _HIGHEST_Q, 26)
    for index, engine in enumerate(field.engines):
        errors = [trapped_share(engine, field, level)[1] for level in levels]
        axes.plot(levels, errors, color=colour(index))
    axes.plot(levels, levels, ":", color="black")
    _legend(axes, [*(short(engine.label) for engine in field.engines), "as claimed"])
    axes.set(xlabel="claimed error (q-value)", ylabel="true error", xlim=(0, _HIGHEST_Q))


def _legend(axes: Any, labels: list[str]) -> None:
    columns = 3 if max(map(len, labels)) < 16 else 1
    axes.figure.legend(axes.lines, labels, loc="outside upper center", ncols=columns)


def _overlap_plots(field: Field) -> list[Plot]:
    plots, labels = [], [short(engine.label) for engine in field.engines]
    for name, of_peptides in (("PSMs", False), ("Peptides", True)) * (len(labels) > 1):
        sizes, caption = memberships(field, of_peptides), f"{name} at q ≤ {field.options.q:g}."
        if sizes and len(labels) <= 3:
            plots.append(plot(caption, partial(_venn, sizes, labels)))
        elif sizes:
            size = WIDE[0], 2.6 + 0.25 * len(labels)
            plots.append(plot(caption, partial(_upset, sizes.most_common(), labels), size))
    return plots


def _venn(sizes: dict[tuple[bool, ...], int], labels: list[str], axes: Any) -> None:
    """The circles are equal: engines mostly agree, which would leave no room for the rest.

    matplotlib-venn has no wheel, so pip could not install it everywhere.
    """
    from matplotlib.patches import Circle

    angles = np.radians((180, 0) if len(labels) == 2 else (150, 30, 270))
    centres = 0.55 * np.column_stack([np.cos(angles), np.sin(angles)])
    for index, (label, (x, y)) in enumerate(zip(labels, centres.tolist(), strict=True)):
        axes.add_patch(Circle((x, y), 1, color=colour(index), alpha=0.35, linewidth=0))
        height = y + (1.15 if y > -0.1 else -1.15)
        side = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        axes.text(x / 2, height, label, ha=side, va="center")
    for who in list(product((False, True), repeat=len(labels)))[1:]:
        middle = centres[list(who)].mean(axis=0) * (1.9 if sum(who) == 1 else 2.4)
        axes.text(*middle, f"{sizes.get(who, 0):,}", ha="center", va="center")
    axes.set(xlim=(-2.2, 2.2), ylim=(-1.8, 1.6), aspect="equal")
    axes.set_axis_off()


def _upset(sizes: list[tuple[tuple[bool, ...], int]], labels: list[str], axes: Any) -> None:
    figure, sizes = axes.figure, sizes[:_MOST_INTERSECTIONS]
    axes.remove()
    bars, dots = figure.subplots(2, sharex=True, height_ratios=(8, len(labels)))
    bars.bar_label(bars.bar(range(len(sizes)), [size for _, size in sizes], color=colour(0)))
    bars.set(ylabel="found by just these", xticks=[])
    for column, (who, _) in enumerate(sizes):
        dots.plot([column] * len(who), range(len(who)), "o", color="#dddddd")
        dots.plot([column] * sum(who), np.flatnonzero(who), "o-", color="#333333")
    dots.set_yticks(range(len(labels)), labels)
    dots.set_ylim(len(labels) - 0.5, -0.5)
    dots.spines[:].set_visible(False)

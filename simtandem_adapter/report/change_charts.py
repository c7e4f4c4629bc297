"""The charts that answer: what changed?"""

import numpy as np

from simtandem_adapter.quant.contrasts.testing import SIGNIFICANT, Contrast
from simtandem_adapter.report.charts import BLUE, ORANGE, Chart, Series
from simtandem_adapter.results.change_words import why_untested
from simtandem_adapter.runtime.arrays import Floats, Ints

_UNCHANGED = "#999999"
_SMALLEST_P = 1e-300


def volcano_heights(contrast: Contrast) -> Floats:
    return -np.log10(np.maximum(contrast.p_value, _SMALLEST_P))


def volcano_groups(contrast: Contrast) -> list[tuple[str, str, Ints]]:
    """The name, the colour and the rows of the unchanged, the falling and the rising proteins."""
    is_tested = np.isfinite(contrast.p_value)
    groups: list[tuple[str, str, Ints]] = []
    for name, colour, direction in (
        ("no call", _UNCHANGED, 0),
        ("down", BLUE, -1),
        ("up", ORANGE, 1),
    ):
        rows = np.flatnonzero(is_tested & (contrast.direction == direction))
        groups.append((f"{name} ({len(rows):,})", colour, rows))
    return groups


def of_contrast(contrast: Contrast) -> list[Chart]:
    if contrast.has_p_values:
        return [_volcano(contrast), _p_values(contrast)]
    changes = contrast.log2_fold_change[np.isfinite(contrast.log2_fold_change)]
    if not len(changes):
        return []
    reach = np.ceil(np.abs(changes).max() + 1e-9)
    histogram = Series.histogram(changes, np.linspace(-reach, reach, 61))
    note = f"There is no volcano plot, because {why_untested(contrast)}."
    title = f"Fold changes of {contrast.pair.name}"
    return [Chart(title, note, [histogram], "log2 fold change", "proteins")]


def _volcano(contrast: Contrast) -> Chart:
    change = contrast.log2_fold_change
    height = volcano_heights(contrast)
    series = [
        Series.of("points", change[rows], height[rows], name, colour=colour, rows=rows.tolist())
        for name, colour, rows in volcano_groups(contrast)
    ]
    reach = float(np.abs(change[np.isfinite(height)]).max())
    note = (
        f"To the right are those that are higher in {contrast.pair.numerator}. Colours mark an "
        f"adjusted p-value up to {SIGNIFICANT}. Click a point for its protein."
    )
    return Chart(
        f"Volcano plot of {contrast.pair.name}",
        note,
        series,
        "log2 fold change",
        "\N{MINUS SIGN}log10 p",
        x_range=(-reach, reach),
    )


def _p_values(contrast: Contrast) -> Chart:
    p_values = contrast.p_value[np.isfinite(contrast.p_value)]
    histogram = Series.histogram(p_values, np.linspace(0, 1, 21))
    note = (
        "Unchanged proteins make a flat floor, and changed ones a peak at zero. A hump or a rise "
        "toward one means that the design lacks a pairing or a batch."
    )
    return Chart(f"P-values of {contrast.pair.name}", note, [histogram], "p-value", "proteins")

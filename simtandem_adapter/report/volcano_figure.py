"""A volcano plot as a Matplotlib figure, which a user can change for a paper."""

import numpy as np
from matplotlib.figure import Figure

from simtandem_adapter.quant.contrasts.testing import Contrast
from simtandem_adapter.report.change_charts import volcano_groups, volcano_heights

_MOST_LABELS = 6


def volcano_figure(contrast: Contrast, names: list[str]) -> Figure:
    figure = Figure((6, 5), layout="constrained")
    axes = figure.add_subplot()
    change = contrast.log2_fold_change
    height = volcano_heights(contrast)
    for name, colour, rows in volcano_groups(contrast):
        axes.scatter(change[rows], height[rows], s=10, color=colour, label=name, linewidths=0)
    called = np.flatnonzero(contrast.direction)
    for row in called[np.argsort(-height[called])][:_MOST_LABELS]:
        axes.annotate(
            names[row],
            (change[row], height[row]),
            (4, 0),
            textcoords="offset points",
            size=8,
            parse_math=False,
        )
    axes.set_title(contrast.pair.name, parse_math=False)
    axes.set(xlabel="log2 fold change", ylabel="\N{MINUS SIGN}log10 p")
    axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3)
    axes.spines[["top", "right"]].set_visible(False)
    return figure

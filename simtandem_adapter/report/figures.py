"""Plots as images inside the page, all in one style."""

import base64
import io
import logging
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from simtandem_adapter.runtime.observer import printable

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
"""Okabe and Ito's, which colour-blind readers can tell apart."""
WIDE = (10.4, 3.3)
_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10,
    "legend.frameon": False,
    "svg.hashsalt": "simtandem",
    "text.parse_math": False,  # A label is text, whatever dollar signs it holds.
}
_LONGEST_LABEL = 32

logging.getLogger("matplotlib").setLevel(logging.ERROR)


class Plot(NamedTuple):
    title: str
    caption: str
    source: str
    is_wide: bool


def plot(caption: str, draw: Callable[[Any], None], size: tuple[float, float] = (5.1, 3.3)) -> Plot:
    """`draw` gets the axes. The caption's first sentence becomes the title."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About glyphs that the font lacks.
        figure = Figure(size, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(image := io.BytesIO(), format="svg", metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    title, _, rest = caption.partition(". ")
    return Plot(title.removesuffix("."), rest, source, size[0] >= WIDE[0])


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def short(label: str) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"

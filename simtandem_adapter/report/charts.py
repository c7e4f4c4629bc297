"""Charts as data, which charts.js draws. So a page of 200 runs is small and quick to write."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from simtandem_adapter.runtime.arrays import Floats

BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
PURPLE = "#cc79a7"
GREY = "#cccccc"
BLACK = "#1c1c1c"
"""The colours are Okabe and Ito's, which colour-blind readers can tell apart."""
_BOX = (0.05, 0.25, 0.5, 0.75, 0.95)

Kind = Literal[
    "bars",
    "boxes",
    "points",
    "line",
    "dashes",
    "area",
    "histogram",
    "sticks",
    "limits",
    "correlations",
    "heatmap",
    "venn",
    "upset",
]


@dataclass
class Series:
    """One layer of a chart. The function of its kind in charts.js says what `x` and `y` hold."""

    kind: Kind
    x: list[Any]
    y: list[Any]
    name: str = ""
    """For the legend."""
    colour: str = ""
    """Without one, it gets the next of the palette."""
    labels: Sequence[str] = ()
    """By value."""
    marked: Sequence[bool] = ()
    """By value: whether it should stand out."""
    rows: Sequence[int] = ()
    """By value: the protein that a click leads to."""

    @classmethod
    def of(cls, kind: Kind, x: ArrayLike, y: ArrayLike, name: str = "", **style: Any) -> "Series":
        return cls(kind, rounded(x, 5), rounded(y, 4), name, **style)

    @classmethod
    def by_name(cls, kind: Kind, y: ArrayLike, name: str = "", **style: Any) -> "Series":
        """With one value for each of the chart's `names`. Counts stay exact."""
        values = np.asarray(y)
        shown = values.tolist() if values.dtype.kind == "i" else rounded(values)
        return cls(kind, list(range(len(values))), shown, name, **style)

    @classmethod
    def histogram(cls, values: Floats, edges: Floats, name: str = "", colour: str = "") -> "Series":
        counts, _ = np.histogram(values, edges)
        return cls("histogram", rounded(edges, 5), counts.tolist(), name, colour)

    @classmethod
    def limits(cls, x: ArrayLike, name: str = "") -> "Series":
        """Dashed upright lines."""
        return cls("limits", rounded(x, 5), [], name, BLACK)


@dataclass
class Chart:
    title: str
    note: str
    series: list[Series]
    x_title: str = ""
    y_title: str = ""
    names: Sequence[str] = ()
    """If there are any, the x axis has one place for each."""
    x_range: Sequence[float] = ()
    y_range: Sequence[float] = ()
    """What each axis spans at least."""
    is_logarithmic: bool = False
    is_wide: bool = False


def box_of(values: Floats) -> Floats:
    """What a series of boxes shows of some values: the median, the middle half and 90%."""
    known = values[np.isfinite(values)]
    return np.quantile(known, _BOX) if len(known) else np.full(len(_BOX), np.nan)


def rounded(values: ArrayLike, digits: int = 3) -> Any:
    """As nested lists for JSON, with so many significant digits, and with None for NaN."""
    numbers = np.asarray(values, float)
    is_known = np.isfinite(numbers)
    number_format = f".{digits}g"
    cells = np.full(numbers.shape, None, object)
    cells[is_known] = [
        float(format(number, number_format)) for number in numbers[is_known].tolist()
    ]
    return cells.tolist()

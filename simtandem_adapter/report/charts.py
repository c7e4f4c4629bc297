"""Charts as data, which the page draws. That keeps a page of 200 runs small and quick to write."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Chart = dict[str, Any]


def chart(
    title: str, note: str, x: str, y: str, *series: Chart, names: Sequence[str] = (), **more: Any
) -> Chart:
    """With `names`, the x axis has one place for each."""
    return {
        "title": title,
        "note": note,
        "x": x,
        "y": y,
        "series": series,
        "names": list(names),
        **more,
    }


def series(
    kind: str, y: ArrayLike, x: ArrayLike | None = None, name: str = "", **more: Any
) -> Chart:
    """`kind` is bars, boxes, points, line, area or matrix."""
    places = np.arange(len(np.asarray(y))) if x is None else x
    return {"kind": kind, "x": rounded(places, 5), "y": rounded(y), "name": name, **more}


def rounded(values: ArrayLike, digits: int = 3) -> Any:
    """As nested lists for JSON, with null for NaN."""
    numbers = np.asarray(values, float)
    is_known = np.isfinite(numbers)
    cells = np.full(numbers.shape, None, object)
    known = tuple(numbers[is_known].tolist())
    cells[is_known] = list(map(float, ((f"%.{digits}g " * len(known)) % known).split()))
    return cells.tolist()

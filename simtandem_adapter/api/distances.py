"""The papers' distances between two lists of m/z."""

import numpy as np
from numpy.typing import ArrayLike

from simtandem_adapter.engine.papers.distances import Formula, distance_between
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats


def hausdorff_match(
    query: ArrayLike,
    theoretical: ArrayLike,
    tolerance: float = 0.5,
    root: float = 30,
    unit: str = "Da",
) -> float:
    """The parameterised Hausdorff distance, each way divided by its matched peaks plus one."""
    return _distance("hausdorff_match", query, theoretical, tolerance, root, unit)


def hausdorff(
    query: ArrayLike,
    theoretical: ArrayLike,
    tolerance: float = 0.5,
    root: float = 30,
    unit: str = "Da",
) -> float:
    """The parameterised Hausdorff distance of two lists of m/z. `root` may be infinite."""
    return _distance("hausdorff", query, theoretical, tolerance, root, unit)


def angle(
    query: ArrayLike, theoretical: ArrayLike, tolerance: float = 0.5, unit: str = "Da"
) -> float:
    """The angle between two lists of m/z, in radians."""
    return _distance("angle", query, theoretical, tolerance, 1, unit)


def _distance(
    kind: str, query: ArrayLike, theoretical: ArrayLike, tolerance: float, root: float, unit: str
) -> float:
    query_mz = _sorted_mz(query)
    theoretical_mz = _sorted_mz(theoretical)
    if unit not in ("Da", "ppm") or not tolerance >= 0:
        raise IllegalParameter(
            f"The tolerance must be at least 0 Da or ppm, not {tolerance} {unit}."
        )
    if not (root >= 1 or root == 0):
        raise IllegalParameter(f"The root must be at least 1, or 0 for infinity, not {root}.")
    formula = Formula.of(kind, Tolerance.of(tolerance, unit), root)
    return distance_between(formula, query_mz, theoretical_mz)


def _sorted_mz(values: ArrayLike) -> Floats:
    mz = np.sort(np.asarray(values, float), axis=None)
    if len(mz) == 0 or not np.isfinite(mz).all():
        raise IllegalParameter("A distance needs two lists of finite m/z, neither of them empty.")
    return mz

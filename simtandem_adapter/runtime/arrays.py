"""Names for the flat arrays that the stages exchange, and helpers for those cut by offsets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any
"""One row of a structured array."""

_CELLS_PER_BLOCK = 1 << 21


def objects(items: Sequence[Any]) -> Records:
    """One element for each item, even if the items are tuples."""
    return np.fromiter(items, object, len(items))


def table_of(columns: Mapping[str, Records]) -> Records:
    """A structured array with these columns, of which there is at least one."""
    rows = len(next(iter(columns.values())))
    # Where there are objects, NumPy's `empty` is the slower one.
    table = np.zeros(rows, [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table


def column_names(table: Records) -> tuple[str, ...]:
    return table.dtype.names or ()


def offsets_of(sizes: Ints | list[int]) -> Ints:
    """The bounds of consecutive groups: group i is `offsets[i]:offsets[i + 1]`."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def owners_of(offsets: Ints) -> Ints:
    """The group of each element."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def ranks_of(owners: Ints) -> Ints:
    """Each element's place in its group, from 0. `owners` is sorted."""
    return np.arange(len(owners)) - np.searchsorted(owners, owners)


def members_of(offsets: Ints, groups: Ints) -> Ints:
    """The elements of `groups`, one group after the other."""
    sizes = offsets[groups + 1] - offsets[groups]
    bounds = offsets_of(sizes)
    return np.arange(bounds[-1]) + np.repeat(offsets[groups] - bounds[:-1], sizes)


def row_blocks(rows: int, columns: int) -> list[slice]:
    """Parts of a table that are each small enough for NumPy's temporary copies. At least one."""
    size = max(_CELLS_PER_BLOCK // max(columns, 1), 1)
    return [slice(first, min(first + size, rows)) for first in range(0, rows or 1, size)]


def count_members(group_of_member: Ints, groups: int) -> Ints:
    """The size of each group. A member of the group -1 belongs to none."""
    return np.bincount(group_of_member[group_of_member >= 0], minlength=groups)


def evenly_spaced(count: int, most: int) -> Ints:
    """At most `most` indices spread over `range(count)`."""
    taken = min(count, most)
    return np.arange(taken) * count // max(taken, 1)


def sample_by(order: Ints | Floats, rows: Ints, most: int) -> Ints:
    """At most `most` of `rows`, spread evenly along `order` and sorted by it."""
    return rows[np.argsort(order[rows], kind="stable")][evenly_spaced(len(rows), most)]


def best_of_each(groups: Ints, scores: Floats, order: Ints) -> Ints:
    """The row of each group's highest score. `order` settles ties."""
    rows = np.lexsort((order, -scores, groups))
    is_first_of_group = np.ones(len(rows), np.bool_)
    is_first_of_group[1:] = groups[rows[1:]] != groups[rows[:-1]]
    return rows[is_first_of_group]


def nan_median(values: Floats, axis: int) -> Floats:
    """Of a table. As NumPy's, which is slow, copies all of it and warns where all are NaN."""
    by_row = values if axis == 1 else values.T
    medians = []
    for rows in row_blocks(*by_row.shape):
        ordered = np.sort(by_row[rows], axis=1)  # NaN comes last.
        count = np.sum(~np.isnan(ordered), axis=1, keepdims=True)
        low = np.take_along_axis(ordered, (count - 1) // 2, axis=1)
        high = np.take_along_axis(ordered, count // 2, axis=1)
        medians.append((low + high)[:, 0] / 2)
    return np.concatenate(medians)


def mean_of_known(values: Floats, axis: int) -> Floats:
    """NaN where no value is known."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis) / np.isfinite(values).sum(axis)


def median_of_known(values: Floats) -> float:
    """NaN if no value is known."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def weighted_sum(table: Floats, weights: Floats) -> Floats:
    """Unlike BLAS, this gives equal rows equal sums, so that ties stay ties."""
    return np.einsum("ij,j->i", table, weights)


def take_rows(records: Records, rows: Ints | Bools) -> Records:
    """As `records[rows]`, which would copy field by field and hold the GIL."""
    numbers = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
    return _as_bytes(records).take(numbers, axis=0).view(records.dtype)


def join_rows(parts: list[Records]) -> Records:
    return np.concatenate(list(map(_as_bytes, parts))).view(parts[0].dtype)


def put_rows(records: Records, rows: Ints, values: Records) -> None:
    _as_bytes(records)[rows] = _as_bytes(values)


def _as_bytes(records: Records) -> Records:
    return records.view(f"V{records.itemsize}")

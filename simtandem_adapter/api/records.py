"""Tables as records and as data frames."""

from collections import defaultdict, namedtuple
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.schema import Columns

_Row = TypeVar("_Row")
_FIELD_OF_PREFIX = {
    "quantity": "quantities",
    "origin": "origins",
    "ions": "ions",
    "ibaq": "ibaq",
    "modified": "modified",
    "psms": "psms_by_run",
    "reporter": "reporters",
}


def records_of_type(row_type: Callable[..., _Row], columns: Columns) -> list[_Row]:
    return list(map(row_type, *map(_as_list, columns.values())))


def records(type_name: str, columns: Columns) -> list[Any]:
    """Named tuples. Columns such as `quantity:A` and `quantity:B` become one dictionary."""
    plain: Columns = {}
    by_prefix: defaultdict[str, Columns] = defaultdict(dict)
    for name, column in columns.items():
        if ":" in name:
            prefix, key = name.split(":", 1)
            by_prefix[prefix][key] = _as_list(column)
        else:
            plain[name] = column
    for prefix, members in by_prefix.items():
        rows = zip(*members.values(), strict=True)
        plain[_FIELD_OF_PREFIX[prefix]] = [dict(zip(members, row, strict=True)) for row in rows]
    new_type: Any = namedtuple  # The fields depend on the experiment, so mypy cannot know them.
    return records_of_type(new_type(type_name, plain), plain)


def data_frame(level: str, tables: Mapping[str, Callable[[], Columns]]) -> Any:
    if level not in tables:
        raise IllegalParameter(f"The level must be one of {', '.join(tables)}, not '{level}'.")
    try:
        import pandas  # type: ignore[import-untyped]
    except ImportError:
        raise ImportError("to_pandas needs pandas. Install it with: pip install pandas") from None
    return pandas.DataFrame(tables[level]())


def _as_list(column: Any) -> list[Any]:
    return column.tolist() if isinstance(column, np.ndarray) else column

"""Tables as records and as data frames."""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.tsv import Columns

LEVELS = ("psms", "peptides", "proteins")
_PLURALS = {
    "quantity": "quantities",
    "origin": "origins",
    "psms": "psms_by_run",
    "reporter": "reporters",
}


def records(name: str, columns: Columns) -> list[Any]:
    """The columns `quantity:A` and `quantity:B` become one field, a dictionary by sample."""
    fields: dict[str, Any] = {}
    grouped: dict[str, dict[str, Any]] = {}
    for title, column in columns.items():
        prefix, colon, key = title.partition(":")
        values = column.tolist() if isinstance(column, np.ndarray) else column
        if colon:
            grouped.setdefault(_PLURALS[prefix], {})[key] = values
        else:
            fields[title] = values
    for field, members in grouped.items():
        fields[field] = [
            dict(zip(members, row, strict=True)) for row in zip(*members.values(), strict=True)
        ]
    make: Any = namedtuple  # The fields depend on the experiment.
    return list(map(make(name, fields), *fields.values()))


def data_frame(level: str, tables: Mapping[str, Callable[[], Columns]]) -> Any:
    if level not in LEVELS:
        raise IllegalParameter(f"The level must be one of {', '.join(LEVELS)}, not '{level}'.")
    try:
        import pandas  # type: ignore[import-untyped]
    except ImportError:
        raise ImportError("to_pandas needs pandas. Install it with: pip install pandas") from None
    return pandas.DataFrame(tables[level]())


def columns_of(fields: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    return {name: [row[place] for row in rows] for place, name in enumerate(fields)}

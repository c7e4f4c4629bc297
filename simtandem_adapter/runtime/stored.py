"""Tables and dataclasses of arrays as .npz files, by which tasks hand their results on.

Nothing is pickled, so opening a folder that came from someone else runs no code.
"""

import json
import typing
import zipfile
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Ints, Records, column_names, objects, table_of
from simtandem_adapter.runtime.writing import Outputs

Stored = TypeVar("Stored")
_Arrays = dict[str, Any]
DAMAGED = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
"""What reading a file raises if it is missing, cut off or overwritten."""


def save_table(outputs: Outputs, path: Path, table: Records) -> None:
    """Write a table as one array for each column."""
    arrays: _Arrays = {}
    for name in column_names(table):
        _put_column(arrays, name, table[name])
    _write(outputs, path, arrays)


def load_table(
    path: Path, columns: Iterable[str], rows: Ints | Bools | slice = slice(None)
) -> Records:
    """Read some rows of some columns."""
    with np.load(path) as arrays:
        return table_of({name: _get_column(arrays, name, rows) for name in columns})


def save(path: Path, value: object) -> None:
    """Write any nesting of dataclasses, named tuples, lists, dictionaries, arrays and numbers."""
    arrays: _Arrays = {}
    outline = _encoded(value, arrays)
    arrays["outline"] = _json_bytes(outline)
    with Outputs() as outputs:
        _write(outputs, path, arrays)


def load(path: Path, kind: type[Stored]) -> Stored:
    """Read what `save` wrote. The annotations of `kind` say what each part is."""
    with np.load(path) as arrays:
        outline = json.loads(arrays["outline"].tobytes())
        return cast(Stored, _decoded(outline, kind, arrays))


def _write(outputs: Outputs, path: Path, arrays: _Arrays) -> None:
    with outputs.draft(path) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)


def _json_bytes(value: object) -> Ints:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def _put_column(arrays: _Arrays, name: str, column: Records) -> None:
    """A column of texts becomes the list of its distinct values, and a number for each row."""
    if not column.dtype.hasobject:
        arrays[name] = column
        return
    values = column.tolist()
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    arrays[name] = np.fromiter(map(numbers.__getitem__, values), np.int32, len(values))
    arrays[f"{name}.json"] = _json_bytes(list(numbers))


def _get_column(arrays: _Arrays, name: str, rows: Ints | Bools | slice = slice(None)) -> Records:
    column = arrays[name][rows]
    if f"{name}.json" not in arrays:
        return column
    distinct = json.loads(arrays[f"{name}.json"].tobytes())
    if 2 * len(column) < len(distinct):  # Only those that are needed become tuples.
        needed, column = np.unique(column, return_inverse=True)
        distinct = [distinct[number] for number in needed.tolist()]
    if distinct and isinstance(distinct[0], list):
        distinct = list(map(tuple, distinct))
    return objects(distinct)[column]


def _encoded(value: Any, arrays: _Arrays) -> Any:
    """The value's outline for JSON. Its arrays go into `arrays`, and are named in the outline."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {"table": {name: _encoded(value[name], arrays) for name in column_names(value)}}
    if isinstance(value, np.ndarray | np.generic):
        name = str(len(arrays))
        _put_column(arrays, name, np.atleast_1d(value))
        return {"array": name} if value.ndim else {"scalar": name}
    if is_dataclass(value):
        return [_encoded(getattr(value, member.name), arrays) for member in fields(value)]
    if isinstance(value, dict):
        return [[key, _encoded(item, arrays)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_encoded(item, arrays) for item in value]
    return value


def _decoded(outline: Any, kind: Any, arrays: _Arrays) -> Any:
    match outline:
        case {"table": columns}:
            return table_of({name: _decoded(part, Any, arrays) for name, part in columns.items()})
        case {"array": name}:
            return _get_column(arrays, name)
        case {"scalar": name}:
            return arrays[name][0]
        case list():
            return _decoded_collection(outline, kind, arrays)
    return outline


def _decoded_collection(parts: list[Any], kind: Any, arrays: _Arrays) -> Any:
    if get_origin(kind) in (UnionType, typing.Union):
        kind = next(choice for choice in get_args(kind) if choice is not NoneType)
    container = get_origin(kind)
    if container is dict:
        return {key: _decoded(part, get_args(kind)[1], arrays) for key, part in parts}
    if container in (list, tuple):
        return container(_decoded(part, get_args(kind)[0], arrays) for part in parts)
    members = zip(parts, _member_kinds(kind), strict=True)
    return kind(*(_decoded(part, member, arrays) for part, member in members))


@cache
def _member_kinds(kind: type) -> list[Any]:
    return list(get_type_hints(kind).values())

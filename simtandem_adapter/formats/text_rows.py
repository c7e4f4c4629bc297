"""Rows of texts and numbers, put together by a kernel. Python takes a microsecond for four."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import copy_bytes, inline, kernel, widened

MOST_DIGITS = 15
"""A double holds every whole number of so many digits."""
_BESIDE_THE_DIGITS = len("-.e-300")
_SMALLEST = 1e-307
_POWERS = np.array([float(f"1e{exponent}") for exponent in range(309)])
_HIGHEST_POWER = 300
_INFINITY = np.frombuffer(b"inf", np.uint8)
_ZERO, _MINUS, _PLUS, _POINT, _E = b"0-+.e"
# The rows of a layout, which has one entry for each column.
_FIRST_TEXT = 0
_TEXTS_PER_ROW = 1
_DIGITS = 2
# The texts of a column of numbers.
_BEFORE = 0
_AFTER = 1
_MISSING = 2


class Numbers(NamedTuple):
    """Written as the format `g` does, with at most so many significant digits."""

    values: Floats | Ints
    digits: int
    before: str = ""
    after: str = ""
    missing: str = ""
    """What stands in place of a NaN and of the texts around it."""


Column = str | Sequence[str] | Numbers
"""A single text holds for all rows. No text may have a NUL."""


def text_rows(columns: Sequence[Column], rows: int) -> memoryview:
    """The cells of each row end to end, and then those of the next row, in UTF-8."""
    texts: list[str] = []
    numbers = []
    layout = []
    for column in columns:
        if isinstance(column, Numbers):
            layout.append((len(texts), 0, column.digits))
            texts += (column.before, column.after, column.missing)
            numbers.append(column.values)
        elif isinstance(column, str):
            layout.append((len(texts), 0, 0))
            texts.append(column)
        elif len(column) == rows:
            layout.append((len(texts), 1, 0))
            texts += column
        else:
            raise ValueError(f"a column has {len(column)} texts for {rows} rows")
    letters = np.frombuffer("\0".join(["", *texts, ""]).encode(errors="backslashreplace"), np.uint8)
    separators = np.flatnonzero(letters == 0)
    if len(separators) != len(texts) + 1:
        raise ValueError("a text has a NUL")
    table = np.array(numbers, float).reshape(len(numbers), rows)
    return _joined(letters, separators, table, np.array(layout, np.int64)).data


@kernel
def _joined(letters: Ints, separators: Ints, numbers: Floats, layout: Ints) -> Ints:
    """The text i lies between the separators i and i + 1. `numbers` has a row for each column."""
    rows = numbers.shape[1]
    out = np.empty(_room_for(separators, layout, rows), np.uint8)
    return out[: _write_rows(letters, separators, numbers, layout, out)]


@inline
def _room_for(separators: Ints, layout: Ints, rows: int) -> int:
    room = 0
    for column in layout:
        first = column[_FIRST_TEXT]
        if column[_DIGITS]:
            around = separators[first + _MISSING + 1] - separators[first]
            room += rows * (around + column[_DIGITS] + _BESIDE_THE_DIGITS)
        elif column[_TEXTS_PER_ROW]:
            room += separators[first + rows] - separators[first]
        else:
            room += rows * (separators[first + 1] - separators[first])
    return room


@inline
def _write_rows(letters: Ints, separators: Ints, numbers: Floats, layout: Ints, out: Ints) -> int:
    position = 0
    for row in range(numbers.shape[1]):
        numbers_written = 0
        for column in layout:
            text = column[_FIRST_TEXT] + row * column[_TEXTS_PER_ROW]
            if not column[_DIGITS]:
                position = _copy(letters, separators, text, out, position)
                continue
            value = numbers[numbers_written, row]
            numbers_written += 1
            if math.isnan(value):
                position = _copy(letters, separators, text + _MISSING, out, position)
            else:
                position = _copy(letters, separators, text + _BEFORE, out, position)
                position = _write_number(value, column[_DIGITS], out, position)
                position = _copy(letters, separators, text + _AFTER, out, position)
    return position


@inline
def _copy(letters: Ints, separators: Ints, text: int, out: Ints, position: int) -> int:
    first = separators[np.uint64(text)] + 1
    size = separators[np.uint64(text + 1)] - first
    if size:
        copy_bytes(out, position, letters, first, size)
    return position + size


@inline
def _write_number(value: float, most_digits: int, out: Ints, position: int) -> int:
    size = abs(value)
    if size < _SMALLEST:
        return _write_digits(0, 1, out, position)
    if value < 0:
        out[position] = _MINUS
        position += 1
    if math.isinf(size):
        copy_bytes(out, position, _INFINITY, 0, len(_INFINITY))
        return position + len(_INFINITY)
    digits, exponent = _rounded(size, most_digits)
    is_plain = -4 <= exponent < most_digits
    places = most_digits - 1
    if is_plain:
        places -= exponent
    while places and np.uint64(digits) % np.uint64(10) == 0:
        digits = widened(np.uint64(digits) // np.uint64(10))
        places -= 1
    position = _write_digits(digits, places + 1, out, position)
    if places:
        for place in range(position, position - places, -1):
            out[np.uint64(place)] = out[np.uint64(place - 1)]
        out[position - places] = _POINT
        position += 1
    if is_plain:
        return position
    out[position] = _E
    out[position + 1] = _MINUS if exponent < 0 else _PLUS
    return _write_digits(abs(exponent), 2, out, position + 2)


@inline
def _rounded(size: float, count: int) -> tuple[int, int]:
    """So many leading digits as a whole number, and the exponent of the first."""
    exponent = math.floor(math.log10(size))
    if _times_power_of_ten(size, -exponent) < 1:  # The logarithm was rounded up.
        exponent -= 1
    digits = int(np.rint(_times_power_of_ten(size, count - 1 - exponent)))
    if digits >= _POWERS[count]:
        return digits // 10, exponent + 1
    return digits, exponent


@inline
def _times_power_of_ten(value: float, exponent: int) -> float:
    if exponent < 0:  # No negative power is exact.
        return value / _POWERS[-exponent]
    if exponent > _HIGHEST_POWER:
        return value * _POWERS[_HIGHEST_POWER] * _POWERS[exponent - _HIGHEST_POWER]
    return value * _POWERS[exponent]


@inline
def _write_digits(number: int, fewest: int, out: Ints, position: int) -> int:
    count = fewest
    while number >= _POWERS[np.uint64(count)]:
        count += 1
    for place in range(position + count - 1, position - 1, -1):
        out[np.uint64(place)] = _ZERO + np.uint64(number) % np.uint64(10)
        number = widened(np.uint64(number) // np.uint64(10))
    return position + count

"""Rows of text with many numbers, put together by a kernel. Python takes a microsecond for five."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import copy_bytes, inline, kernel, widened

_DIGITS = 6
_LONGEST_NUMBER = 13
_ZERO, _MINUS, _POINT, _E = b"0-.e"
_POWERS = 10.0 ** np.arange(-308, 309)


class Texts(NamedTuple):
    """Many texts as one array of UTF-8 bytes."""

    offsets: Ints
    letters: Ints

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Texts":
        joined = "".join(texts)
        if joined.isascii():
            return cls(offsets_of(list(map(len, texts))), np.frombuffer(joined.encode(), np.uint8))
        encoded = [text.encode(errors="backslashreplace") for text in texts]
        return cls(offsets_of(list(map(len, encoded))), np.frombuffer(b"".join(encoded), np.uint8))


def number_rows(around_rows: Texts, numbers: Floats, around_numbers: Texts) -> memoryview:
    """Write a matrix as text, with six digits for each number.

    `around_rows` has a text before each row and one after the last. `around_numbers` has one
    before and one after each column. A NaN is left out together with its two texts.
    """
    widest = len(around_numbers.letters) + numbers.shape[1] * _LONGEST_NUMBER
    out = np.empty(len(around_rows.letters) + len(numbers) * widest, np.uint8)
    return out[: _write_rows(around_rows, numbers, around_numbers, out)].data


@kernel
def _write_rows(around_rows: Texts, numbers: Floats, around_numbers: Texts, out: Ints) -> int:
    position = 0
    for row in range(len(numbers)):
        position = _copy(around_rows, row, out, position)
        for column in range(numbers.shape[1]):
            if not math.isnan(numbers[row, column]):
                position = _copy(around_numbers, 2 * column, out, position)
                position = _write_number(numbers[row, column], out, position)
                position = _copy(around_numbers, 2 * column + 1, out, position)
    return _copy(around_rows, len(numbers), out, position)


@inline
def _copy(texts: Texts, index: int, out: Ints, position: int) -> int:
    first = texts.offsets[index]
    size = texts.offsets[index + 1] - texts.offsets[index]
    copy_bytes(out, position, texts.letters, first, size)
    return position + size


@inline
def _write_number(value: float, out: Ints, position: int) -> int:
    if value < 0:
        out[position] = _MINUS
        position += 1
    size = min(abs(value), 1e300)
    if size < 1e-301:
        return _write_digits(0, 1, out, position)
    exponent = math.floor(math.log10(size))
    digits = int(size * _POWERS[308 + _DIGITS - 1 - exponent] + 0.5)
    if digits >= 10**_DIGITS:
        digits //= 10
        exponent += 1
    is_plain = -4 <= exponent < _DIGITS
    places = _DIGITS - 1
    if is_plain:
        places -= exponent
    while places and digits % 10 == 0:
        digits //= 10
        places -= 1
    first = position
    position = _write_digits(digits, places + 1, out, position)
    if places:
        for place in range(position, max(position - places, first), -1):
            out[place] = out[place - 1]
        out[position - places] = _POINT
        position += 1
    if not is_plain:
        out[position] = _E
        position += 1
        if exponent < 0:
            out[position] = _MINUS
            position += 1
        position = _write_digits(abs(exponent), 2, out, position)
    return position


@inline
def _write_digits(number: int, fewest: int, out: Ints, position: int) -> int:
    count = fewest
    while number >= _POWERS[308 + count]:
        count += 1
    for place in range(position + count - 1, position - 1, -1):
        out[np.uint64(place)] = _ZERO + np.uint64(number) % np.uint64(10)
        number = widened(np.uint64(number) // np.uint64(10))
    return position + count

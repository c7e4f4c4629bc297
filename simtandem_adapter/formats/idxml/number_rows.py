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
    offsets: Ints
    letters: Ints

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Texts":
        if (joined := "".join(texts)).isascii():
            return cls(offsets_of(list(map(len, texts))), np.frombuffer(joined.encode(), np.uint8))
        encoded = [text.encode(errors="backslashreplace") for text in texts]
        return cls(offsets_of(list(map(len, encoded))), np.frombuffer(b"".join(encoded), np.uint8))


def number_rows(around_rows: Texts, numbers: Floats, around_numbers: Texts) -> memoryview:
    """`around_rows` has a text before each row and one after the last. `around_numbers` has one
    before and one after each column; a NaN is left out with both. Numbers get six digits."""
    widest = len(around_numbers.letters) + numbers.shape[1] * _LONGEST_NUMBER
    out = np.empty(len(around_rows.letters) + len(numbers) * widest, np.uint8)
    return out[: _write_rows(around_rows, numbers, around_numbers, out)].data


@kernel
def _write_rows(around_rows: Texts, numbers: Floats, around_numbers: Texts, out: Ints) -> int:
    at = 0
    for row in range(len(numbers)):
        at = _copy(around_rows, row, out, at)
        for column in range(numbers.shape[1]):
            if not math.isnan(numbers[row, column]):
                at = _copy(around_numbers, 2 * column, out, at)
                at = _write_number(numbers[row, column], out, at)
                at = _copy(around_numbers, 2 * column + 1, out, at)
    return _copy(around_rows, len(numbers), out, at)


@inline
def _copy(texts: Texts, index: int, out: Ints, at: int) -> int:
    first = texts.offsets[index]
    size = texts.offsets[index + 1] - texts.offsets[index]
    copy_bytes(out, at, texts.letters, first, size)
    return at + size


@inline
def _write_number(value: float, out: Ints, at: int) -> int:
    out[at] = _MINUS
    at += value < 0
    size = min(abs(value), 1e300)
    if size < 1e-301:
        return _write_digits(0, 1, out, at)
    exponent = math.floor(math.log10(size))
    digits = int(size * _POWERS[308 + _DIGITS - 1 - exponent] + 0.5)
    if digits >= 10**_DIGITS:
        digits = digits // 10
        exponent = exponent + 1
    is_plain = -4 <= exponent < _DIGITS
    places = _DIGITS - 1 - exponent * is_plain
    while places and digits % 10 == 0:
        digits = digits // 10
        places = places - 1
    first = at
    at = _write_digits(digits, places + 1, out, at)
    if places:
        for place in range(at, max(at - places, first), -1):
            out[place] = out[place - 1]
        out[at - places] = _POINT
        at += 1
    if not is_plain:
        out[at] = _E
        out[at + 1] = _MINUS
        at = _write_digits(abs(exponent), 2, out, at + 1 + (exponent < 0))
    return at


@inline
def _write_digits(number: int, fewest: int, out: Ints, at: int) -> int:
    count = fewest
    while number >= _POWERS[308 + count]:
        count += 1
    for place in range(at + count - 1, at - 1, -1):
        out[np.uint64(place)] = _ZERO + np.uint64(number) % np.uint64(10)
        number = widened(np.uint64(number) // np.uint64(10))
    return at + count

"""What the text formats share: numbers, and lines of m/z and intensity."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.spectra.binary_arrays import TOO_MANY_PEAKS
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.reading import excerpt
from simtandem_adapter.spectra.spectrum import MAX_PEAKS

_COMMENT = re.compile(rb"[#;!/].*")


def fault(path: Path, line_number: int, text: str) -> InputCorrupt:
    return InputCorrupt(f"{path}, line {line_number}: {text}")


def number(text: bytes, path: Path, line_number: int) -> float:
    try:
        return float(text)
    except ValueError:
        cure = "Use a decimal point, and spaces between numbers." if b"," in text else "Correct it."
        raise fault(path, line_number, f"{excerpt(text)} is no number. {cure}") from None


def words_of(line: bytes) -> list[bytes]:
    """The words before any comment."""
    return _COMMENT.sub(b"", line).split()


class PeakLines:
    """Gathers one spectrum's lines, to parse them all at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines: list[bytes] = []
        self._numbers: list[int] = []

    def add(self, line_number: int, line: bytes) -> None:
        self._lines.append(line)
        self._numbers.append(line_number)
        if len(self._lines) > MAX_PEAKS:
            raise fault(self._path, line_number, f"a spectrum cannot be read: {TOO_MANY_PEAKS}.")

    def parse(self) -> tuple[Floats, Floats]:
        table: ArrayLike
        try:
            table = np.loadtxt(self._lines, usecols=(0, 1), ndmin=2) if self._lines else []
        except ValueError:
            table = list(map(self._parse_one, self._numbers, self._lines))
        mz, intensity = np.reshape(table, (-1, 2)).T
        return mz, intensity

    def _parse_one(self, line_number: int, line: bytes) -> list[float]:
        """A peak without an intensity gets 1."""
        return [number(word, self._path, line_number) for word in [*words_of(line), b"1"][:2]]

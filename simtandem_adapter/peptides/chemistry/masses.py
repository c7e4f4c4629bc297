"""Monoisotopic masses in Da, and the codes under which residues are stored."""

from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints

PROTON = 1.007276466621
ISOTOPE_STEP = 1.0033548378
FIRST_ISOTOPE_PER_DA = 0.00054
"""An average peptide's first isotope over its monoisotopic peak, for each Da of its mass."""
DEUTERIUM_STEP = 1.006277
NITROGEN_15_STEP = 0.997034893
HYDROGEN = 1.00782503207
CARBON = 12.0
NITROGEN = 14.0030740048
OXYGEN = 15.99491461956
SULFUR = 31.972071
SELENIUM = 79.9165213
WATER = 2 * HYDROGEN + OXYGEN
AMMONIA = NITROGEN + 3 * HYDROGEN

ALPHABET = 32
"""A residue's code is its letter's place in the alphabet, from 1."""
END = 0
"""The code that stands between proteins."""
MAX_LENGTH = 255
GRID_BITS = 24

_ELEMENTS = (CARBON, HYDROGEN, NITROGEN, OXYGEN, SULFUR, SELENIUM)
_FORMULAS = {
    "A": (3, 5, 1, 1, 0, 0),
    "C": (3, 5, 1, 1, 1, 0),
    "D": (4, 5, 1, 3, 0, 0),
    "E": (5, 7, 1, 3, 0, 0),
    "F": (9, 9, 1, 1, 0, 0),
    "G": (2, 3, 1, 1, 0, 0),
    "H": (6, 7, 3, 1, 0, 0),
    "I": (6, 11, 1, 1, 0, 0),
    "J": (6, 11, 1, 1, 0, 0),
    "K": (6, 12, 2, 1, 0, 0),
    "L": (6, 11, 1, 1, 0, 0),
    "M": (5, 9, 1, 1, 1, 0),
    "N": (4, 6, 2, 2, 0, 0),
    "O": (12, 19, 3, 2, 0, 0),
    "P": (5, 7, 1, 1, 0, 0),
    "Q": (5, 8, 2, 2, 0, 0),
    "R": (6, 12, 4, 1, 0, 0),
    "S": (3, 5, 1, 2, 0, 0),
    "T": (4, 7, 1, 2, 0, 0),
    "U": (3, 5, 1, 1, 0, 1),
    "V": (5, 9, 1, 1, 0, 0),
    "W": (11, 10, 2, 1, 0, 0),
    "Y": (9, 9, 1, 2, 0, 0),
}
RESIDUE_MASSES = {
    letter: float(np.dot(formula, _ELEMENTS)) for letter, formula in _FORMULAS.items()
}
"""B, X and Z have no single mass."""
NITROGENS = {letter: formula[2] for letter, formula in _FORMULAS.items()}
STANDARD_RESIDUES = "ACDEFGHIKLMNPQRSTVWY"


class Tolerance(NamedTuple):
    """A half-width of `da + fraction * mass`."""

    da: float
    fraction: float

    @classmethod
    def of(cls, value: float, unit: str) -> "Tolerance":
        return cls(0.0, value * 1e-6) if unit == "ppm" else cls(float(value), 0.0)

    @property
    def value(self) -> float:
        return round(self.fraction * 1e6, 9) if self.fraction else self.da

    @property
    def unit(self) -> str:
        return "ppm" if self.fraction else "Da"

    def at(self, mass: float) -> float:
        return self.da + self.fraction * mass

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit}"


def code_of(letter: str) -> int:
    return ord(letter) % ALPHABET


def letter_of(code: int) -> str:
    return chr(64 + code)


def encode(sequence: str | bytes) -> Ints:
    data = sequence.encode() if isinstance(sequence, str) else sequence
    return np.frombuffer(data, np.uint8) & np.uint8(ALPHABET - 1)


def decode(codes: Ints) -> str:
    """The letters of residue codes; END becomes '@'."""
    return (codes | np.uint8(64)).tobytes().decode()


def on_grid(masses: Floats) -> Floats:
    """Round to multiples of 2^-24 Da, which add up exactly in any order.

    A peptide then has the very same mass in every protein that contains it.
    """
    return np.round(masses * 2.0**GRID_BITS) / 2.0**GRID_BITS


def flags_of(letters: str) -> Ints:
    """By residue code: 1 for `letters`, else 0."""
    flags = np.zeros(ALPHABET, np.int64)
    flags[encode(letters)] = 1
    return flags


def error_in_ppm(error: Any, mass: Any) -> Any:
    """A precursor's error in Da as parts per million of its peptide's neutral mass."""
    return 1e6 * error / mass

"""Reading peptides in OpenMS's notation, such as .(Acetyl)PEPM(Oxidation)K or PEPM[+15.99]K."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.peptides.chemistry.masses import RESIDUE_MASSES, WATER
from simtandem_adapter.runtime.arrays import Floats

_MODIFICATION = r"(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\])"
_TOKEN = re.compile(rf"([A-Z]|[.nc]|^)({_MODIFICATION}*)")
_SIGNED_MASS = re.compile(r"\[([+-]\d+\.?\d*)\]")
_MODIFICATIONS = re.compile(_MODIFICATION)


class Parsed(NamedTuple):
    residues: list[tuple[str, str]]
    """Each letter, and its modification with the brackets."""
    n_term: str
    c_term: str


def plain_sequence(sequence: str) -> str:
    """Without modifications, and with L for I: no spectrum tells the two apart."""
    return re.sub("[^A-Z]", "", _MODIFICATIONS.sub("", sequence)).replace("I", "L")


def parse(sequence: str) -> Parsed:
    if sequence[:1] not in "([":
        sequence = f".{sequence}"
    residues = []
    n_term = ""
    c_term = ""
    for letter, modification in _TOKEN.findall(sequence):
        if letter.isupper():
            residues.append((letter, modification))
        elif modification and residues:
            c_term = modification
        elif modification:
            n_term = modification
    return Parsed(residues, n_term, c_term)


def modifications_of(sequence: str) -> set[str]:
    """Such as 'Oxidation (M)'."""
    residues, n_term, c_term = parse(sequence)
    sites = [*residues, ("N-term", n_term), ("C-term", c_term)]
    return {f"{written[1:-1]} ({site})" for site, written in sites if written}


def residue_masses(sequence: str) -> Floats:
    """With their modifications. Those of the termini count for the outer residues."""
    residues, n_term, c_term = parse(sequence)
    if not residues:
        raise IncompatibleInput(f"'{sequence}' is no peptide.")
    pieces = [letter + modification for letter, modification in residues]
    if n_term:
        pieces[0] = f".{n_term}{pieces[0]}"
    if c_term:
        pieces[-1] += f".{c_term}"
    return np.array([_mass_of(piece) for piece in pieces])


@cache
def _mass_of(piece: str) -> float:
    if len(piece) == 1:
        return RESIDUE_MASSES.get(piece, 0.0)
    if by_mass := _SIGNED_MASS.search(piece):  # OpenMS would print a warning for each.
        rest = piece[: by_mass.start()].removesuffix(".") + piece[by_mass.end() :]
        return float(by_mass[1]) + _mass_of(rest)
    from simtandem_adapter.runtime.openms import pyopenms

    try:
        return pyopenms.AASequence.fromString(piece).getMonoWeight() - WATER
    except (RuntimeError, ValueError):
        raise IncompatibleInput(f"OpenMS knows no modified residue '{piece}'.") from None

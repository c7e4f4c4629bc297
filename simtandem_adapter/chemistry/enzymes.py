"""OpenMS's enzymes as look-up tables."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from simtandem_adapter.chemistry.masses import ALPHABET, END, code_of, decode
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.runtime.compiled import inline

_METHIONINE = code_of("M")
_TERMINI = {"fully": 2, "semi": 1, "none": 0}
_CORRECTED = {"Formic_acid": "(?<=[DBX])|(?=[DBX])"}
"""The acid cuts on either side of D. pyOpenMS 3.6 cuts only between two."""


class Enzyme(NamedTuple):
    cuts: Bools
    """By the two residues before a bond and the one after it."""
    termini: int
    """How many ends of a peptide the enzyme must have made."""
    clips_methionine: bool

    @property
    def cut_after_lysine(self) -> tuple[int, ...]:
        """The codes of the residues that it parts from a K, if it aims at that K."""
        after = self.cuts[END, code_of("K")] & ~self.cuts[END, code_of("G")]
        return tuple(np.flatnonzero(after).tolist()) if self.termini else ()


def find_enzyme(
    name: str, termini: str = "fully", clips_methionine: bool = True, second: str = ""
) -> Enzyme:
    """With a `second` enzyme, both cut."""
    specific = 0 if "unspecific cleavage" in (name, second) else _TERMINI[termini]
    rules = (_CORRECTED.get(each) or _openms_rule(each) for each in (name, second) if each)
    return Enzyme(_table("|".join(rules)), specific, clips_methionine)


def openms_cuts(name: str) -> Bools:
    """Where the OpenMS that pyOpenMS holds would cut."""
    return _table(_openms_rule(name))


def _openms_rule(name: str) -> str:
    if name == "Trypsin":  # The default search needs no pyOpenMS, which is slow to load.
        return "(?<=[KRX])(?!P)"
    from simtandem_adapter.runtime.openms import pyopenms

    has_rule = name not in ("no cleavage", "unspecific cleavage")
    return pyopenms.ProteaseDB().getEnzyme(name).getRegEx() if has_rule else "(?!)"


@cache
def _table(rule: str) -> Bools:
    cuts = np.zeros((ALPHABET,) * 3, np.bool_)
    contexts = decode(np.indices(cuts.shape, np.uint8).reshape(3, -1).T.ravel())
    bonds = np.array([match.start() for match in re.finditer(rule, contexts)], np.int64)
    cuts.flat[bonds[bonds % 3 == 2] // 3] = True
    cuts[:, END, :] = cuts[:, :, END] = True
    return cuts


@inline
def is_cut(cuts: Bools, residues: Ints, position: int) -> bool:
    """Whether the bond before `position` is cut, or is a protein's end."""
    return cuts[residues[position - 2], residues[position - 1], residues[position]]


@inline
def follows_first_methionine(residues: Ints, position: int) -> bool:
    return residues[position - 2] == END and residues[position - 1] == _METHIONINE

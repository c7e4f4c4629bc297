"""OpenMS's enzymes as look-up tables."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.masses import (
    ALPHABET,
    END,
    STANDARD_RESIDUES,
    code_of,
    decode,
    encode,
)
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.runtime.compiled import inline

_METHIONINE = code_of("M")
_TERMINI = {"fully": 2, "semi": 1, "none": 0}
OWN_RULES = {"LysargiNase": "(?=[KRX])", "Arg-N": "(?=[RX])"}
"""OpenMS does not know these."""
_CORRECTED = OWN_RULES | {"Formic_acid": "(?<=[DBX])|(?=[DBX])"}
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
    name: str,
    termini: str = "fully",
    clips_methionine: bool = True,
    second: str = "",
    rule: str = "",
) -> Enzyme:
    """With a `second` enzyme, both cut. A `rule` stands in for the first."""
    names = [each for each in (name * (not rule), second) if each]
    specific = 0 if "unspecific cleavage" in names else _TERMINI[termini]
    rules = [_checked(rule)] if rule else []
    rules += [_CORRECTED.get(each) or _openms_rule(each) for each in names]
    return Enzyme(_table("|".join(rules)), specific, clips_methionine)


@cache
def _checked(rule: str) -> str:
    """The table of cuts knows two residues before a bond and one after it."""
    example = "Write it as in (?<=[KR])(?!P), which cuts after K and R, but not before P."
    try:
        pattern = re.compile(f"(?:{rule})")
    except (re.error, RecursionError, OverflowError) as error:
        raise IllegalParameter(
            f"-cleavage_rule '{rule}' is no regular expression: {error}. {example}"
        ) from None
    codes = np.random.default_rng(0).choice(encode(STANDARD_RESIDUES), 1 << 21)
    found = np.array([match.span() for match in pattern.finditer(decode(codes))], np.int64).reshape(
        -1, 2
    )
    if not len(found) or np.any(found[:, 0] != found[:, 1]):
        fault = "matches residues, not the bonds between them" if len(found) else "cuts nowhere"
        raise IllegalParameter(f"-cleavage_rule '{rule}' {fault}. {example}")
    is_cut_here = np.isin(np.arange(len(codes)), found[:, 0])[8:-8]
    if not np.array_equal(
        is_cut_here, _table(pattern.pattern)[codes[6:-10], codes[7:-9], codes[8:-8]]
    ):
        raise IllegalParameter(
            f"-cleavage_rule '{rule}' looks further than two residues before a bond or one after "
            "it, which is the limit. Shorten it, and allow more -missed_cleavages."
        )
    return str(pattern.pattern)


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

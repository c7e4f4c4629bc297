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
_EXAMPLE = "Write it as in (?<=[KR])(?!P), which cuts after K and R, but not before P."
_TRIAL_RESIDUES = 1 << 21
_TRIAL_MARGIN = 8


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
    """The named enzyme, or else the one of a `rule`. With a `second` enzyme, both cut."""
    rules = []
    names = []
    if rule:
        rules.append(_checked(rule))
    else:
        names.append(name)
    if second:
        names.append(second)
    rules += [_CORRECTED.get(named) or _openms_rule(named) for named in names]
    enzymatic_ends = 0 if "unspecific cleavage" in names else _TERMINI[termini]
    return Enzyme(_table("|".join(rules)), enzymatic_ends, clips_methionine)


@cache
def _checked(rule: str) -> str:
    """The user's rule, if a table of cuts can hold it. It is tried on a long random protein."""
    try:
        pattern = re.compile(f"(?:{rule})")
    except (re.error, RecursionError, OverflowError) as error:
        raise IllegalParameter(
            f"-cleavage_rule '{rule}' is no regular expression: {error}. {_EXAMPLE}"
        ) from None
    protein = np.random.default_rng(0).choice(encode(STANDARD_RESIDUES), _TRIAL_RESIDUES)
    matches = [match.span() for match in pattern.finditer(decode(protein))]
    if not matches:
        raise IllegalParameter(f"-cleavage_rule '{rule}' cuts nowhere. {_EXAMPLE}")
    if any(start != end for start, end in matches):
        raise IllegalParameter(
            f"-cleavage_rule '{rule}' matches residues, not the bonds between them. {_EXAMPLE}"
        )
    bonds = np.arange(_TRIAL_MARGIN, len(protein) - _TRIAL_MARGIN)
    by_rule = np.isin(bonds, [start for start, _ in matches])
    by_table = _table(pattern.pattern)[protein[bonds - 2], protein[bonds - 1], protein[bonds]]
    if not np.array_equal(by_rule, by_table):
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
    """Tries the rule on one text that holds every triple of residues."""
    cuts = np.zeros((ALPHABET, ALPHABET, ALPHABET), np.bool_)
    triples = np.indices(cuts.shape, np.uint8).reshape(3, -1).T
    matches = re.finditer(rule, decode(triples.ravel()))
    triple, place = np.divmod(np.array([match.start() for match in matches], np.int64), 3)
    cuts.flat[triple[place == 2]] = True
    cuts[:, END, :] = True
    cuts[:, :, END] = True
    return cuts


@inline
def is_cut(cuts: Bools, residues: Ints, position: int) -> bool:
    """Whether the bond before `position` is cut, or is a protein's end."""
    return cuts[residues[position - 2], residues[position - 1], residues[position]]


@inline
def follows_first_methionine(residues: Ints, position: int) -> bool:
    return residues[position - 2] == END and residues[position - 1] == _METHIONINE

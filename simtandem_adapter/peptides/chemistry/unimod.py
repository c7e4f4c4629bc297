"""A peptide's modifications as the PSI's formats want them: by place and Unimod accession."""

from functools import cache
from typing import NamedTuple

from simtandem_adapter.peptides.chemistry.notation import parse

_OF_DEFAULTS = {"Carbamidomethyl": (4, 57.021464), "Oxidation": (35, 15.994915)}
"""Loading pyOpenMS to ask would take longer than writing."""


class Placed(NamedTuple):
    slot: int
    """0 is the N-terminus, and the C-terminus follows the last residue."""
    title: str
    """Empty for a plain mass."""
    mass: float


def placed_modifications(peptide: str) -> list[Placed]:
    if peptide.isalpha():
        return []
    residues, n_term, c_term = parse(peptide)
    return [
        Placed(slot, "", float(text[1:-1]))
        if text[0] == "["
        else Placed(slot, text[1:-1], _entry(text[1:-1])[1])
        for slot, text in enumerate([n_term, *(written for _, written in residues), c_term])
        if text
    ]


def unimod_number(title: str) -> int:
    return _entry(title)[0]


@cache
def _entry(title: str) -> tuple[int, float]:
    if title in _OF_DEFAULTS:
        return _OF_DEFAULTS[title]
    from simtandem_adapter.runtime.openms import modification_names, pyopenms

    known = pyopenms.ModificationsDB()
    name = next(each for each in modification_names() if each.startswith(f"{title} ("))
    found = known.getModification(name)
    return found.getUniModRecordId(), found.getDiffMonoMass()

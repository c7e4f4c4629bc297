"""A peptide's modifications as the PSI's formats want them: by place and Unimod accession."""

from functools import cache
from typing import NamedTuple

from simtandem_adapter.peptides.chemistry.notation import parse

UNKNOWN_SLOT = -1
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
    by_slot = [n_term, *(written for _, written in residues), c_term]
    placed = []
    for slot, written in enumerate(by_slot):
        inside_brackets = written[1:-1]
        if written.startswith("["):
            placed.append(Placed(slot, "", float(inside_brackets)))
        elif written:
            _, mass = _number_and_mass(inside_brackets)
            placed.append(Placed(slot, inside_brackets, mass))
    return placed


def placed_shift(mass_shift: float, shift_site: str) -> list[Placed]:
    """An open search's mass shift, if there is one. Its site is such as 'M4', or 'none'."""
    if not mass_shift:
        return []
    number = shift_site[1:]
    return [Placed(int(number) if number.isdecimal() else UNKNOWN_SLOT, "", mass_shift)]


def unimod_number(title: str) -> int:
    number, _ = _number_and_mass(title)
    return number


def title_of_unimod_number(number: int) -> str:
    """Empty if there is no such entry."""
    return _titles_by_number().get(number, "")


@cache
def _titles_by_number() -> dict[int, str]:
    from simtandem_adapter.runtime.openms import modification_names, pyopenms

    database = pyopenms.ModificationsDB()
    entries = map(database.getModification, modification_names())
    return {entry.getUniModRecordId(): entry.getId() for entry in entries}


@cache
def _number_and_mass(title: str) -> tuple[int, float]:
    if title in _OF_DEFAULTS:
        return _OF_DEFAULTS[title]
    from simtandem_adapter.runtime.openms import modification_names, pyopenms

    database = pyopenms.ModificationsDB()
    name = next(name for name in modification_names() if name.startswith(f"{title} ("))
    entry = database.getModification(name)
    return entry.getUniModRecordId(), entry.getDiffMonoMass()

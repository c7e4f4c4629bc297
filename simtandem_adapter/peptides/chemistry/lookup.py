"""From what a user writes to modifications: an OpenMS name, or a signed mass, and the site."""

import os
import re
from functools import cache
from typing import Any

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.masses import RESIDUE_MASSES
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
    Modification,
)
from simtandem_adapter.settings.parameters import as_listed

_PLACES = {
    "N-term": N_TERM,
    "C-term": C_TERM,
    "Protein N-term": PROTEIN_N_TERM,
    "Protein C-term": PROTEIN_C_TERM,
}
_OPENMS_PLACES = ("ANYWHERE", "N_TERM", "C_TERM", "PROTEIN_N_TERM", "PROTEIN_C_TERM")
_BY_MASS = re.compile(r"([+-](?:\d+\.?\d*|\.\d+)) *\( *((?:Protein )?[NC]-term)? *([A-Z]*) *\)")
_LIKE_A_MASS = re.compile(r"[+-]|[\d.,]+\s*(?:$|[(@\[])|[A-Za-z]\s*[\[:+-]\s*[+-]?\d+[.,]")
_TITLE_AND_SITE = re.compile(r"(.+?)\s*\(\s*([A-Za-z][A-Za-z ,-]*?)\s*\)")
_EXAMPLES = "as in '+162.1256 (K)', '-17.0265 (N-term Q)' or '+42.0106 (Protein N-term)'"
_HEAVIEST = 10_000.0
_LABILE = ("Phospho", "Sulfo", "ADP-Ribosyl", "Hex")
"""Beside those for which Unimod lists the loss of the whole group."""
_BLOCKING = re.compile(
    r"(?i)acetyl(?!:)|GG|SUMO|succinyl(?!:)|malonyl|crotonyl|propionyl(?!:)|butyryl|glutaryl"
    r"|gluratyl|lactyl|benzoyl|palmitoyl|myristoyl|lipoyl|^biotin$|trimethyl|pupyl|hypusine"
)
"""Groups that a cell puts on lysines. Tags, and the small methyl, leave them cut."""
_BLOCKING_MASSES = (
    42.0106,
    42.047,
    56.0262,
    68.0262,
    70.0419,
    72.0211,
    86.0004,
    86.0368,
    100.016,
    114.0317,
    114.0429,
    383.2281,
)


_DEFAULTS = {
    modification.name: modification
    for modification in (
        Modification("Carbamidomethyl (C)", "Carbamidomethyl", 57.021464, "C", ANYWHERE),
        Modification("Oxidation (M)", "Oxidation", 15.994915, "M", ANYWHERE, 63.998285),
    )
}
"""As OpenMS has them. Loading it to ask would take a quarter of a small search."""
_SEVERAL_RESIDUES = re.compile(r"(.*[( ])([A-Z]{2,})\)")


def find_modifications(text: str) -> list[Modification]:
    """The modifications that a user's text means: 'Phospho (STY)' is short for three."""
    name = text.strip().replace("\N{MINUS SIGN}", "-")
    if name in _DEFAULTS:
        return [_DEFAULTS[name]]
    name = _as_known(name)
    if name not in known_modifications():
        if _LIKE_A_MASS.match(name):
            return _by_mass(name)
        if several := _SEVERAL_RESIDUES.fullmatch(name):
            head, letters = several.groups()
            return [find_modification(f"{head}{letter})") for letter in letters]
    return [find_modification(name)]


def _as_known(name: str) -> str:
    """In OpenMS's spelling. People type 'phospho(sty)' for 'Phospho (STY)'."""
    parts = _TITLE_AND_SITE.fullmatch(name)
    if name in known_modifications() or not parts:
        return name
    title, site = parts.groups()
    titles = {known.rpartition(" (")[0] for known in known_modifications()}
    site = re.sub(r"\s*,\s*", "", site.upper())
    site = site.replace("PROTEIN", "Protein").replace("-TERM", "-term")
    return f"{as_listed(title, titles) or title} ({site})"


def find_modification(name: str) -> Modification:
    from simtandem_adapter.runtime.openms import pyopenms

    # OpenMS would answer an ambiguous name with the first site that comes to mind.
    if name not in known_modifications():
        raise IllegalParameter(f"Unknown modification '{name}'. {_advice(name)}")
    return modification_of(pyopenms.ModificationsDB().getModification(name))


def modification_of(entry: Any) -> Modification:
    """From an entry of OpenMS's database of modifications."""
    from simtandem_adapter.runtime.openms import name_of, pyopenms

    title = entry.getId()
    mass = entry.getDiffMonoMass()
    losses = entry.getNeutralLossMonoMasses()
    residue = entry.getOrigin().replace("X", "")
    specificity = name_of(entry.getTermSpecificity(), pyopenms.ResidueModification.TermSpecificity)
    place = _OPENMS_PLACES.index(specificity)
    composition = entry.getDiffFormula().getElementalComposition()
    atoms = {os.fsdecode(element): count for element, count in composition.items()}
    return Modification(
        name=entry.getFullId(),
        title=title,
        mass=mass,
        residue=residue,
        place=place,
        neutral_loss=max(losses, default=0.0),
        is_labile=any(abs(loss - mass) < 0.01 for loss in losses) or title in _LABILE,
        blocks_cleavage=residue == "K" and place == ANYWHERE and bool(_BLOCKING.search(title)),
        lost_nitrogens=0 if "(15)N" in atoms else max(-atoms.get("N", 0), 0),
    )


@cache
def known_modifications() -> frozenset[str]:
    from simtandem_adapter.runtime.openms import modification_names

    return frozenset(modification_names())


def _by_mass(name: str) -> list[Modification]:
    parts = _BY_MASS.fullmatch(name)
    if not parts or not (parts[2] or parts[3]):
        raise IllegalParameter(
            f"'{name}' is no modification. Write a sign, a mass with a decimal point and a site, "
            f"all in one pair of quotes, {_EXAMPLES}."
        )
    number, terminus, letters = parts.groups("")
    mass = float(number)
    if not 1e-4 <= abs(mass) <= _HEAVIEST:
        raise IllegalParameter(
            f"The mass of '{name}' must lie between 0.0001 and {_HEAVIEST:g} Da, {_EXAMPLES}."
        )
    return [_on_one_site(name, mass, terminus, letter) for letter in letters or "X"]


def _on_one_site(name: str, mass: float, terminus: str, letter: str) -> Modification:
    """X stands for any residue."""
    if letter != "X" and letter not in RESIDUE_MASSES:
        raise IllegalParameter(
            f"'{name}' names {letter}, which has no single mass. Name a residue, {_EXAMPLES}."
        )
    if not terminus and -mass >= RESIDUE_MASSES.get(letter, RESIDUE_MASSES["G"]):
        raise IllegalParameter(
            f"'{name}' takes away more than the residue weighs. Give the change of mass, "
            f"{_EXAMPLES}."
        )
    residue = letter.replace("X", "")
    site = f"{terminus} {residue}".strip() or "X"
    blocks = site == "K" and any(abs(mass - blocking) < 0.002 for blocking in _BLOCKING_MASSES)
    digits = f"{mass:+.6f}".rstrip("0").rstrip(".")
    place = _PLACES.get(terminus, ANYWHERE)
    return Modification(f"{digits} ({site})", "", mass, residue, place, blocks_cleavage=blocks)


def _advice(name: str) -> str:
    from difflib import get_close_matches

    if "(" not in name or name.startswith("("):
        return "Give a name with its site, in quotes, as in 'Oxidation (M)'."
    by_lower_case = {known.lower(): known for known in sorted(known_modifications())}
    close = [
        f"'{by_lower_case[spelling]}'"
        for spelling in get_close_matches(name.lower(), by_lower_case)
    ]
    hint = f"Did you mean {' or '.join(close)}?" if close else "Names follow unimod.org."
    return f"{hint} What Unimod lacks can be given by mass, as in '+162.1256 (K)'."

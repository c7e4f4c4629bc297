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
    each.name: each
    for each in (
        Modification("Carbamidomethyl (C)", "Carbamidomethyl", 57.021464, "C", ANYWHERE),
        Modification("Oxidation (M)", "Oxidation", 15.994915, "M", ANYWHERE, 63.998285),
    )
}
"""As OpenMS has them. Loading it to ask would take a quarter of a small search."""


def find_modifications(text: str) -> list[Modification]:
    """One for each residue: 'Phospho (STY)' is short for three."""
    name = text.strip().replace("\N{MINUS SIGN}", "-")
    if name in _DEFAULTS:
        return [_DEFAULTS[name]]
    name = _as_known(name)
    if name in _known():
        return [find_modification(name)]
    if _LIKE_A_MASS.match(name):
        return _by_mass(name)
    head, letters = (
        several.groups() if (several := re.fullmatch(r"(.*[( ])([A-Z]{2,})\)", name)) else ("", "")
    )
    return [find_modification(f"{head}{c})") for c in letters] or [find_modification(name)]


def _as_known(name: str) -> str:
    """People type 'phospho(sty)' for 'Phospho (STY)'."""
    if name in _known() or not (parts := _TITLE_AND_SITE.fullmatch(name)):
        return name
    titles = {each.rpartition(" (")[0] for each in _known()}
    site = (
        re.sub(r"\s*,\s*", "", parts[2].upper())
        .replace("PROTEIN", "Protein")
        .replace("-TERM", "-term")
    )
    return f"{as_listed(parts[1], titles) or parts[1]} ({site})"


def find_modification(name: str) -> Modification:
    from simtandem_adapter.runtime.openms import pyopenms

    # OpenMS would answer an ambiguous name with the first site that comes to mind.
    if name not in _known():
        raise IllegalParameter(f"Unknown modification '{name}'. {_advice(name)}")
    return modification_of(pyopenms.ModificationsDB().getModification(name))


def modification_of(found: Any) -> Modification:
    from simtandem_adapter.runtime.openms import name_of, pyopenms

    title = found.getId()
    mass = found.getDiffMonoMass()
    losses = found.getNeutralLossMonoMasses()
    residue = found.getOrigin().replace("X", "")
    place = _OPENMS_PLACES.index(
        name_of(found.getTermSpecificity(), pyopenms.ResidueModification.TermSpecificity)
    )
    composition = found.getDiffFormula().getElementalComposition()
    atoms = {os.fsdecode(element): count for element, count in composition.items()}
    return Modification(
        found.getFullId(),
        title,
        mass,
        residue,
        place,
        max(losses, default=0.0),
        any(abs(loss - mass) < 0.01 for loss in losses) or title in _LABILE,
        (residue, place) == ("K", ANYWHERE) and bool(_BLOCKING.search(title)),
        0 if "(15)N" in atoms else max(-atoms.get("N", 0), 0),
    )


@cache
def _known() -> frozenset[str]:
    from simtandem_adapter.runtime.openms import modification_names

    return frozenset(modification_names())


def _by_mass(name: str) -> list[Modification]:
    parts = _BY_MASS.fullmatch(name)
    if not parts or not (parts[2] or parts[3]):
        raise IllegalParameter(
            f"'{name}' is no modification. Write a sign, a mass with a decimal point and a site, "
            f"all in one pair of quotes, {_EXAMPLES}."
        )
    mass = float(parts[1])
    end = parts[2] or ""
    place = _PLACES.get(parts[2], ANYWHERE)
    if not 1e-4 <= abs(mass) <= _HEAVIEST:
        raise IllegalParameter(
            f"The mass of '{name}' must lie between 0.0001 and {_HEAVIEST:g} Da, {_EXAMPLES}."
        )
    found = []
    for letter in parts[3] or "X":
        if letter != "X" and letter not in RESIDUE_MASSES:
            raise IllegalParameter(
                f"'{name}' names {letter}, which has no single mass. Name a residue, {_EXAMPLES}."
            )
        if place == ANYWHERE and -mass >= RESIDUE_MASSES.get(letter, RESIDUE_MASSES["G"]):
            raise IllegalParameter(
                f"'{name}' takes away more than the residue weighs. Give the change of mass, "
                f"{_EXAMPLES}."
            )
        residue = letter.replace("X", "")
        site = f"{end} {residue}".strip() or "X"
        blocks = site == "K" and any(abs(mass - each) < 0.002 for each in _BLOCKING_MASSES)
        digits = f"{mass:+.6f}".rstrip("0").rstrip(".")
        found.append(
            Modification(f"{digits} ({site})", "", mass, residue, place, blocks_cleavage=blocks)
        )
    return found


def _advice(name: str) -> str:
    from difflib import get_close_matches

    if "(" not in name or name.startswith("("):
        return "Give a name with its site, in quotes, as in 'Oxidation (M)'."
    by_lower_case = {each.lower(): each for each in sorted(_known())}
    close = [f"'{by_lower_case[c]}'" for c in get_close_matches(name.lower(), by_lower_case)]
    hint = f"Did you mean {' or '.join(close)}?" if close else "Names follow unimod.org."
    return f"{hint} What Unimod lacks can be given by mass, as in '+162.1256 (K)'."

"""From an SDRF cell to modifications. Public files get any of its fields wrong, so all count."""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.designs.sdrf_rows import fields_of
from simtandem_adapter.peptides.chemistry.lookup import (
    find_modification,
    find_modifications,
    known_modifications,
)
from simtandem_adapter.peptides.chemistry.unimod import title_of_unimod_number
from simtandem_adapter.settings.parameters import as_listed

_SYNONYMS = {
    "acetylation": ("Acetyl",),
    "met-loss+acetyl": ("Acetyl",),  # The search clips a protein's first methionine by itself.
    "amidation": ("Amidated",),
    "carbamidomethylation": ("Carbamidomethyl",),
    "iodoacetamidederivative": ("Carbamidomethyl",),
    "carbamylation": ("Carbamyl",),
    "citrullination": ("Deamidated",),
    "cyclization": ("Gln->pyro-Glu", "Glu->pyro-Glu"),
    "pyro-glu": ("Gln->pyro-Glu", "Glu->pyro-Glu"),
    "deamidation": ("Deamidated",),
    "dehydration": ("Dehydrated",),
    "dimethylation": ("Dimethyl",),
    "formylation": ("Formyl",),
    "glygly": ("GG",),
    "ubiquitination": ("GG",),
    "hydroxylation": ("Oxidation",),
    "methylation": ("Methyl",),
    "phosphorylation": ("Phospho",),
    "succinylation": ("Succinyl",),
    "trimethylation": ("Trimethyl",),
}
_TAGS = {
    r"tmt(?:pro|16|18|32|35)": "TMTpro",
    r"tmt(?:6|10|11|$)": "TMT6plex",
    r"itraq4": "iTRAQ4plex",
    r"itraq8": "iTRAQ8plex",
}
"""Unimod has entries for single channels of a tag, and files name a tag after their kit."""
_ON_AMINES = ("K", "N-term")
_USUAL_SITES = {
    "Acetyl": ("Protein N-term",),
    "Carbamidomethyl": ("C",),
    "Carbamyl": _ON_AMINES,
    "Deamidated": ("N", "Q"),
    "Dimethyl": _ON_AMINES,
    "GG": ("K",),
    "Methylthio": ("C",),
    "Oxidation": ("M",),
    "Phospho": ("S", "T", "Y"),
    "Propionamide": ("C",),
    **dict.fromkeys(_TAGS.values(), _ON_AMINES),
}
_WHOLE_DALTON = 1.0
"""Some files cut the decimals off a mass."""


class Resolved(NamedTuple):
    names: list[str]
    """As the search's settings take them."""
    is_whole: bool
    """Whether they are all that the cell states."""


def resolve_modification(cell: str) -> Resolved:
    fields = fields_of(cell) or {"NT": cell}
    name, _, written_site = fields.get("NT", "").partition(" (")
    if name.lower() == "met-loss":
        return Resolved([], is_whole=True)
    where = f"{fields.get('PP', '')} {fields.get('TA', '')} {written_site}"
    terminus = _terminus(where)
    residues = _residues(fields.get("TA", written_site))
    mass = _number(fields.get("MM", ""))

    titles = _titles(name, fields.get("AC", ""), mass)
    if not titles:
        return _by_mass(fields.get("MM", ""), terminus, residues)
    names = []
    lacks_a_site = False
    for residue in residues or [""]:
        found = [
            f"{title} ({site})" for title in titles for site in _sites(title, terminus, residue)
        ]
        names += found
        lacks_a_site |= not found
    if not names and len(titles) == 1 and len(_sites_by_title()[titles[0]]) == 1:
        return Resolved([f"{titles[0]} ({_sites_by_title()[titles[0]][0]})"], is_whole=True)
    return Resolved(list(dict.fromkeys(names)), is_whole=not lacks_a_site)


def _terminus(text: str) -> str:
    end = re.search(r"(?i)\b([nc])[- ]?term", text)
    if not end:
        return ""
    terminus = f"{end[1].upper()}-term"
    return f"Protein {terminus}" if "protein" in text.lower() else terminus


def _residues(text: str) -> list[str]:
    """From S,T or STY or ['S', 'T']. X stands for any."""
    without_termini = re.sub(r"(?i)\b[nc][- ]?term\w*", "", text)
    letters = "".join(re.findall(r"\b[A-Z]+\b", without_termini))
    return [letter for letter in letters if letter != "X"]


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _titles(name: str, accession: str, mass: float | None) -> tuple[str, ...]:
    """Unimod's titles. The name wins, unless the accession and the mass agree against it."""
    by_name = _titles_named(name)
    by_accession = _title_of_accession(accession)
    if not by_accession or by_accession in by_name:
        return by_name
    if mass is None:
        return by_name or (by_accession,)
    if any(_weighs(title, mass) for title in by_name) or not _weighs(by_accession, mass):
        return by_name
    return (by_accession,)


def _titles_named(name: str) -> tuple[str, ...]:
    plain = re.sub(r"\s", "", name).lower()
    for pattern, title in _TAGS.items():
        if re.match(pattern, plain):
            return (title,)
    if plain in _SYNONYMS:
        return _SYNONYMS[plain]
    title = as_listed(plain, _sites_by_title())
    return (title,) if title else ()


def _title_of_accession(accession: str) -> str:
    number = re.fullmatch(r"(?i)(?:unimod\s*[:_]\s*)?(\d+)", accession)
    if not number:
        return ""
    titles = _titles_named(title_of_unimod_number(int(number[1])))
    return titles[0] if titles else ""


def _weighs(title: str, mass: float) -> bool:
    modification = find_modification(f"{title} ({_sites_by_title()[title][0]})")
    return abs(modification.mass - mass) < _WHOLE_DALTON


def _sites(title: str, terminus: str, residue: str) -> list[str]:
    """The sites of Unimod that a stated terminus and residue can mean."""
    known = _sites_by_title()[title]
    if not terminus and not residue:
        usual = _USUAL_SITES.get(title, known if len(known) == 1 else ())
        return [site for site in usual if site in known]
    any_terminus = terminus.removeprefix("Protein ")
    readings = [[f"{terminus} {residue}".strip()], [f"{any_terminus} {residue}".strip()]]
    if not terminus:  # As for pyro-Glu, which forms at the N-terminus only.
        readings += [[f"N-term {residue}"], [f"C-term {residue}"]]
    elif residue == "K":  # A reagent for amines, with its two sites in one cell.
        readings += [[terminus, residue], [residue]]
    else:
        readings += [[terminus], [residue]]
    return next((sites for sites in readings if set(sites) <= set(known)), [])


def _by_mass(text: str, terminus: str, residues: list[str]) -> Resolved:
    """For what Unimod lacks. A mass with fewer than three decimals would match no precursor."""
    if not re.fullmatch(r"[+-]?\d+\.\d{3,}", text):
        return Resolved([], is_whole=False)
    try:
        found = find_modifications(f"{float(text):+f} ({terminus} {''.join(residues)})")
    except IllegalParameter:
        return Resolved([], is_whole=False)
    return Resolved([modification.name for modification in found], is_whole=True)


@cache
def _sites_by_title() -> dict[str, list[str]]:
    sites = defaultdict(list)
    for name in sorted(known_modifications()):
        title, _, site = name.removesuffix(")").rpartition(" (")
        sites[title].append(site)
    return dict(sites)

"""One modification, and the sites that it fits."""

from dataclasses import dataclass

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, code_of
from simtandem_adapter.runtime.arrays import Bools

ANYWHERE = 0
N_TERM = 1
C_TERM = 2
PROTEIN_N_TERM = 3
PROTEIN_C_TERM = 4
PLACES = range(5)
ALSO_AT = {N_TERM: PROTEIN_N_TERM, C_TERM: PROTEIN_C_TERM}
"""A protein's end is a peptide's end too."""

AT_PROTEIN_START = 1
AT_PROTEIN_END = 2
"""Bits for where a peptide lies."""

_MISREAD_MASSES = (129.042593, 17.03448, 487.246455, 548.223945, 546.208295)
"""OpenMS reads the Unimod entries of these masses back as another entry, or as a residue X."""


@dataclass(frozen=True)
class Modification:
    name: str
    """In full: 'Oxidation (M)', or '+162.1256 (K)'."""
    title: str
    """Unimod's: 'Oxidation'. Empty for a mass."""
    mass: float
    residue: str
    """Empty if any residue will do."""
    place: int
    neutral_loss: float = 0.0
    is_labile: bool = False
    """Whether the whole group tends to fall off, so that no fragment carries it."""
    blocks_cleavage: bool = False
    """Whether a lysine had it before the digestion, and is no site with it."""
    lost_nitrogens: int = 0

    @property
    def sites(self) -> Bools:
        """Where it fits, by place and residue code."""
        sites = np.zeros((len(PLACES), ALPHABET), np.bool_)
        residues = code_of(self.residue) if self.residue else slice(None)
        sites[self.place, residues] = True
        sites[ALSO_AT.get(self.place, self.place), residues] = True
        return sites

    @property
    def written(self) -> str:
        """As it stands in a sequence."""
        is_read_back = self.title and not (self.place == ANYWHERE and _is_misread(self.mass))
        return f"({self.title})" if is_read_back else written_mass(self.mass)

    @property
    def openms_name(self) -> str:
        """For a mass, the name under which OpenMS files it when it meets it in a sequence."""
        if self.title:
            return self.name
        ends = {N_TERM: ".n", PROTEIN_N_TERM: ".n", C_TERM: ".c", PROTEIN_C_TERM: ".c"}
        return ends.get(self.place, self.residue or "X") + self.written

    def has_site_of(self, other: "Modification") -> bool:
        return self.residue == other.residue and self.place == other.place

    def is_like(self, other: "Modification") -> bool:
        """Whether no spectrum could tell the two apart."""
        return self.has_site_of(other) and abs(self.mass - other.mass) < 1e-3


def written_mass(mass: float) -> str:
    """OpenMS takes any Unimod entry that agrees in the digits given, so there are many of them."""
    if _is_misread(mass):
        mass += 2e-5
    return f"[{mass:+.6f}]"


def _is_misread(mass: float) -> bool:
    return any(abs(mass - misread) < 1e-5 for misread in _MISREAD_MASSES)

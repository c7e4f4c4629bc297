"""Modifications by their OpenMS names, and the masses that follow from a choice of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.chemistry.masses import ALPHABET, RESIDUE_MASSES, code_of, on_grid
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

ANYWHERE, N_TERM, C_TERM, PROTEIN_N_TERM, PROTEIN_C_TERM = range(5)
"""The places of a modification."""

MAX_PER_PEPTIDE = 8
MAX_VARIABLE = 32
MAX_COMBINATIONS = 200_000

_PLACES = {
    "ANYWHERE": ANYWHERE,
    "N_TERM": N_TERM,
    "C_TERM": C_TERM,
    "PROTEIN_N_TERM": PROTEIN_N_TERM,
    "PROTEIN_C_TERM": PROTEIN_C_TERM,
}
_LABILE = ("Phospho", "Sulfo", "ADP-Ribosyl", "Hex")
"""Beside those for which Unimod lists the loss of the whole group."""
_ALSO_AT = {N_TERM: PROTEIN_N_TERM, C_TERM: PROTEIN_C_TERM}


@dataclass(frozen=True)
class Modification:
    name: str
    """In full: 'Oxidation (M)'."""
    label: str
    """As written in a sequence: 'Oxidation'."""
    mass: float
    residue: str
    """Empty if any residue will do."""
    place: int
    neutral_loss: float = 0.0
    is_labile: bool = False
    """Whether the whole group tends to fall off, so that no fragment carries it."""

    @property
    def sites(self) -> Bools:
        """Where it fits, by place and residue code. A protein's end is a peptide's end too."""
        sites = np.zeros((len(_PLACES), ALPHABET), np.bool_)
        residues = code_of(self.residue) if self.residue else slice(None)
        sites[self.place, residues] = sites[_ALSO_AT.get(self.place, self.place), residues] = True
        return sites


class Chemistry(NamedTuple):
    """Modifications as the kernels need them."""

    residue_mass: Floats
    """By residue code, with fixed modifications; 0 where the mass is unknown."""
    residue_loss: Floats
    fixed_shift: Floats
    """By place and residue code."""
    variable_shift: Floats
    variable_loss: Floats
    variable_is_labile: Bools
    variable_sites: Bools
    """By variable modification, place and residue code."""


class Combinations(NamedTuple):
    """Every multiset of variable modifications that a peptide may carry. The first is empty."""

    size: Ints
    members: Ints
    mass: Floats
    letters: Ints
    """One bit for each residue code that the peptide must hold."""


@dataclass(frozen=True)
class Modifications:
    fixed: tuple[Modification, ...]
    variable: tuple[Modification, ...]

    @classmethod
    def named(cls, fixed: Sequence[str], variable: Sequence[str]) -> "Modifications":
        """Sorted, so that the order in which the user lists them has no effect."""
        found = cls(*(tuple(map(find_modification, sorted(set(n)))) for n in (fixed, variable)))
        if len(found.variable) > MAX_VARIABLE:
            raise IllegalParameter(f"At most {MAX_VARIABLE} variable modifications can be given.")
        for modification in set(found.fixed) & set(found.variable):
            raise IllegalParameter(
                f"'{modification.name}' is given as fixed and as variable. Choose one."
            )
        return found

    @cached_property
    def fixed_at(self) -> Ints:
        """The fixed modification by place and residue code, or -1."""
        table = np.full((len(_PLACES), ALPHABET), -1)
        # The more specific one comes later and wins: TMT on N-termini, but acetyl on proteins'.
        order = sorted(enumerate(self.fixed), key=lambda m: (m[1].place, bool(m[1].residue)))
        seen: dict[tuple[int, str], Modification] = {}
        for index, modification in order:
            rival = seen.setdefault((modification.place, modification.residue), modification)
            if rival is not modification:
                raise IllegalParameter(
                    f"The fixed modifications '{rival.name}' and '{modification.name}' claim "
                    "the same site. Make both variable."
                )
            table[modification.sites] = index
        return table

    @cached_property
    def chemistry(self) -> Chemistry:
        fixed_shift = on_grid(np.array([m.mass for m in self.fixed] + [0.0]))[self.fixed_at]
        fixed_loss = np.array([m.neutral_loss for m in self.fixed] + [0.0])[self.fixed_at]
        residue_mass = np.zeros(ALPHABET)
        for letter, mass in RESIDUE_MASSES.items():
            residue_mass[code_of(letter)] = mass + fixed_shift[ANYWHERE, code_of(letter)]
        free = [modification.sites & (self.fixed_at < 0) for modification in self.variable]
        return Chemistry(
            on_grid(residue_mass),
            fixed_loss[ANYWHERE],
            fixed_shift,
            on_grid(np.array([m.mass for m in self.variable], float)),
            np.array([m.neutral_loss for m in self.variable], float),
            np.array([m.is_labile for m in self.variable], np.bool_),
            np.array(free, np.bool_).reshape(-1, len(_PLACES), ALPHABET),
        )

    @property
    def alike(self) -> Ints:
        """By residue code: the one that stands for it. I is L, unless a modification parts them."""
        codes = np.arange(ALPHABET, dtype=np.uint8)
        if not any(each.residue in ("I", "J", "L") for each in self.fixed + self.variable):
            codes[[code_of("I"), code_of("J")]] = code_of("L")
        return codes

    @property
    def blocked(self) -> list[Modification]:
        """The variable modifications whose every site has a fixed one."""
        sites = self.chemistry.variable_sites
        return [m for m, free in zip(self.variable, sites, strict=True) if not free.any()]

    def check_count(self, most: int) -> None:
        count = math.comb(len(self.variable) + most, most)
        if count > MAX_COMBINATIONS:
            raise IllegalParameter(
                f"{len(self.variable)} variable modifications with up to {most} in a peptide make "
                f"{count:,} combinations, and the limit is {MAX_COMBINATIONS:,}. "
                "Lower -max_variable_mods_in_peptide, or try -search_mode open."
            )

    def combinations(self, most: int) -> Combinations:
        self.check_count(most)
        chosen = [
            members
            for size in range(most + 1)
            for members in combinations_with_replacement(range(len(self.variable)), size)
            if self._fit_together(members)
        ]
        shifts = self.chemistry.variable_shift.tolist()
        bits = [1 << code_of(m.residue) if m.residue else 0 for m in self.variable]
        return Combinations(
            np.array([len(members) for members in chosen]),
            np.array([members + (0,) * (MAX_PER_PEPTIDE - len(members)) for members in chosen]),
            np.array([sum(shifts[m] for m in members) for members in chosen], float),
            np.array([sum({bits[m] for m in members}) for members in chosen]),
        )

    def _fit_together(self, members: tuple[int, ...]) -> bool:
        places = [self.variable[member].place for member in members]
        return all(places.count(end) + places.count(same) <= 1 for end, same in _ALSO_AT.items())


def find_modification(name: str) -> Modification:
    import pyopenms

    database = pyopenms.ModificationsDB()
    # OpenMS would answer an ambiguous name with the first site that comes to mind.
    known = database.getAllSearchModifications()
    if name not in known:
        raise IllegalParameter(f"Unknown modification '{name}'. {_advice(name, known)}")
    return from_openms(database.getModification(name))


def from_openms(found: Any) -> Modification:
    mass, losses = found.getDiffMonoMass(), found.getNeutralLossMonoMasses()
    return Modification(
        found.getFullId(),
        found.getId(),
        mass,
        found.getOrigin().replace("X", ""),
        _PLACES[found.getTermSpecificity().name],
        max(losses, default=0.0),
        any(abs(loss - mass) < 0.01 for loss in losses) or found.getId() in _LABILE,
    )


def _advice(name: str, known: list[str]) -> str:
    from difflib import get_close_matches

    label, _, sites = name.rstrip(")").rpartition(" (")
    separately = [f"{label} ({site})" for site in sites]
    if len(sites) > 1 and set(separately) <= set(known):
        return "Name each site: " + " ".join(f"'{each}'" for each in separately) + "."
    by_lower_case = {each.lower(): each for each in known}
    if "(" not in name or name.startswith("("):
        return "Give a name with its site, in quotes, as in 'Oxidation (M)'."
    close = [f"'{by_lower_case[c]}'" for c in get_close_matches(name.lower(), by_lower_case)]
    return f"Did you mean {' or '.join(close)}?" if close else "Names follow unimod.org."

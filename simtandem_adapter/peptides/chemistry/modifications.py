"""A search's modifications and labels together, and the masses that follow from them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.labels import Channel, parse_labels
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.peptides.chemistry.losses import with_losses
from simtandem_adapter.peptides.chemistry.masses import (
    ALPHABET,
    NITROGEN_15_STEP,
    RESIDUE_MASSES,
    code_of,
    on_grid,
)
from simtandem_adapter.peptides.chemistry.sites import (
    ALSO_AT,
    ANYWHERE,
    AT_PROTEIN_END,
    AT_PROTEIN_START,
    PLACES,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
    Modification,
    written_mass,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

MAX_PER_PEPTIDE = 8
MAX_VARIABLE = 32
MAX_COMBINATIONS = 200_000

_NEEDED_ENDS = {PROTEIN_N_TERM: AT_PROTEIN_START, PROTEIN_C_TERM: AT_PROTEIN_END}
_TAKES_SIDE_CHAIN = "Pyro-carbamidomethyl"
"""A terminal modification whose mass includes the reagent on its cysteine."""


class Chemistry(NamedTuple):
    """Modifications as the kernels need them. The masses are those of the first channel."""

    residue_mass: Floats
    """By residue code, with fixed modifications; 0 where the mass is unknown."""
    residue_loss: Floats
    fixed_shift: Floats
    """By place and residue code."""
    variable_shift: Floats
    """Less the mass of the fixed modification that it replaces."""
    variable_loss: Floats
    variable_is_labile: Bools
    variable_is_leading: Bools
    """Whether it goes on the N-terminus."""
    variable_sites: Bools
    """By variable modification, place and residue code."""
    channel_shift: Floats
    """What each channel adds to `fixed_shift`."""
    channel_variable_shift: Floats
    variable_blocks: Bools
    """By variable modification and the next residue: whether it stops a cut that would be there."""


class Combinations(NamedTuple):
    """Every multiset of variable modifications that a peptide may carry. The first is empty."""

    size: Ints
    members: Ints
    mass: Floats
    letters: Ints
    """One bit for each residue code that the peptide must hold."""
    ends: Ints
    """The ends of a protein that it must be at."""
    blocking: Ints
    """How many of the members can stop a cut."""


class Variant(NamedTuple):
    """A variable modification on those of its sites where it changes the mass alike."""

    modification: Modification
    shifts: tuple[float, ...]
    """By channel."""
    sites: Bools


@dataclass(frozen=True)
class Modifications:
    fixed: tuple[Modification, ...]
    variable: tuple[Modification, ...]
    channels: tuple[Channel, ...] = (Channel(),)
    cut_after_lysine: tuple[int, ...] = ()
    """The codes of the residues that the enzyme parts from a lysine before them."""

    @classmethod
    def named(
        cls,
        fixed: Sequence[str],
        variable: Sequence[str],
        labels: str = "",
        cut_after_lysine: tuple[int, ...] = (),
        losses: Sequence[str] = (),
    ) -> "Modifications":
        """Sorted, so that the order in which the user lists them has no effect."""

        def found(names: Sequence[str]) -> tuple[Modification, ...]:
            distinct = {each for name in names for each in find_modifications(name)}
            return tuple(sorted(distinct, key=lambda each: each.name))

        listed = with_losses([found(fixed), found(variable)], losses)
        chosen = cls(listed[0], listed[1], parse_labels(labels), cut_after_lysine)
        chosen._check()
        return chosen

    def in_channel(self, channel: int) -> "Modifications":
        """With that channel's labels in place of every channel's."""
        if len(self.channels) == 1:
            return self
        only = replace(self, channels=(self.channels[channel],) * len(self.channels))
        vars(only)["variants"] = [
            each._replace(shifts=(each.shifts[channel],) * len(self.channels))
            for each in self.variants
        ]
        return only

    def on_site(
        self, channel: int, place: int, code: int, variable: Modification | None = None
    ) -> list[Modification]:
        """All that one site carries. A variable modification takes the place of a fixed one."""
        labels = self.channels[channel]
        index = self._fixed_at[place, code]
        holder = variable or (self.fixed[index] if index >= 0 else None)
        # What is left of ubiquitin brings an amine of its own.
        is_free = holder is None or (variable is not None and variable.title.endswith("GG"))
        letter = chr(64 + code)
        carried = [
            label
            for label in labels.metabolic + labels.on_amines * is_free
            if label.residue in ("", letter) and place in (label.place, ALSO_AT.get(label.place))
        ]
        if holder and holder.lost_nitrogens and labels.has_heavy_nitrogen:
            holder = replace(
                holder, title="", mass=holder.mass - holder.lost_nitrogens * NITROGEN_15_STEP
            )
        return [*carried, holder] if holder else carried

    def written(
        self, channel: int, place: int, code: int, variable: Modification | None = None
    ) -> str:
        """OpenMS allows a site one modification, so several become their summed mass."""
        carried = self.on_site(channel, place, code, variable)
        if len(carried) > 1:
            return written_mass(sum(each.mass for each in carried))
        return carried[0].written if carried else ""

    def without_side_chain(self, variable: Modification) -> "Modifications":
        """As they apply to the residue that has this terminal modification."""
        return replace(self, fixed=()) if variable.title == _TAKES_SIDE_CHAIN else self

    @cached_property
    def variants(self) -> list[Variant]:
        found = []
        for variable in self.variable:
            sites: defaultdict[tuple[float, ...], list[tuple[int, int]]] = defaultdict(list)
            for place, code in np.argwhere(variable.sites).tolist():
                if chr(64 + code) in RESIDUE_MASSES:
                    channels = range(len(self.channels))
                    sites[tuple(self._change(c, place, code, variable) for c in channels)].append(
                        (place, code)
                    )
            for shifts, places in sites.items():
                found.append(Variant(variable, shifts, np.zeros_like(variable.sites)))
                found[-1].sites[tuple(np.transpose(places))] = True
        return found

    @cached_property
    def chemistry(self) -> Chemistry:
        shape = (len(self.channels), len(PLACES), ALPHABET)
        variants = self.variants
        fixed = on_grid(np.reshape([self._mass(*site) for site in np.ndindex(shape)], shape))
        shifts = on_grid(np.array([each.shifts for each in variants]).reshape(-1, shape[0]).T)
        residue_mass = np.zeros(ALPHABET)
        for letter, mass in RESIDUE_MASSES.items():
            residue_mass[code_of(letter)] = mass + fixed[0, ANYWHERE, code_of(letter)]
        blocks = np.zeros((len(variants), ALPHABET), np.bool_)
        blocks[:, list(self.cut_after_lysine)] = True
        blocks[[not each.modification.blocks_cleavage for each in variants]] = False
        return Chemistry(
            on_grid(residue_mass),
            np.array([m.neutral_loss for m in self.fixed] + [0.0])[self._fixed_at[ANYWHERE]],
            fixed[0],
            shifts[0].copy(),
            np.array([each.modification.neutral_loss for each in variants], float),
            np.array([each.modification.is_labile for each in variants], np.bool_),
            np.array([each.sites[PROTEIN_N_TERM].any() for each in variants], np.bool_),
            np.array([each.sites for each in variants], np.bool_).reshape(-1, *shape[1:]),
            fixed - fixed[0],
            np.ascontiguousarray(shifts - shifts[0]),
            blocks,
        )

    @property
    def of_labels(self) -> list[Modification]:
        labels = (label for each in self.channels for label in each.metabolic + each.on_amines)
        return list(dict.fromkeys(labels))

    @property
    def alike(self) -> Ints:
        """By residue code: the one that stands for it. I is L, unless a modification parts them."""
        codes = np.arange(ALPHABET, dtype=np.uint8)
        named = self.fixed + self.variable + tuple(label for label in self.of_labels if label.title)
        if not any(each.residue in ("I", "J", "L") for each in named):
            codes[[code_of("I"), code_of("J")]] = code_of("L")
        return codes

    def check_count(self, most: int) -> None:
        count = math.comb(len(self.variants) + most, most)
        if count > MAX_COMBINATIONS:
            raise IllegalParameter(
                f"{len(self.variants)} variable modifications with up to {most} in a peptide make "
                f"{count:,} combinations, and the limit is {MAX_COMBINATIONS:,}. "
                "Lower -max_variable_mods_in_peptide, or try -search_mode open."
            )

    def combinations(self, most: int, left_out: tuple[int, ...] = ()) -> Combinations:
        self.check_count(most)
        chosen = [
            members
            for size in range(most + 1)
            for members in combinations_with_replacement(range(len(self.variants)), size)
            if self._fit_together(members) and set(left_out).isdisjoint(members)
        ]
        shifts = self.chemistry.variable_shift.tolist()
        blocks = self.chemistry.variable_blocks.sum(axis=1) > 0
        bits = [1 << code_of(m.residue) if m.residue else 0 for m, _, _ in self.variants]
        ends = [_NEEDED_ENDS.get(m.place, 0) for m, _, _ in self.variants]
        return Combinations(
            np.array([len(members) for members in chosen]),
            np.array([members + (0,) * (MAX_PER_PEPTIDE - len(members)) for members in chosen]),
            np.array([sum(shifts[m] for m in members) for members in chosen], float),
            np.array([sum({bits[m] for m in members}) for members in chosen]),
            np.array([sum(ends[m] for m in members) for members in chosen]),
            np.array([int(blocks[list(members)].sum()) for members in chosen]),
        )

    def _fit_together(self, members: tuple[int, ...]) -> bool:
        places = [self.variants[member].modification.place for member in members]
        return all(places.count(end) + places.count(same) <= 1 for end, same in ALSO_AT.items())

    @cached_property
    def _fixed_at(self) -> Ints:
        """The fixed modification by place and residue code, or -1."""
        table = np.full((len(PLACES), ALPHABET), -1)
        # The more specific one comes later and wins: TMT on N-termini, but acetyl on proteins'.
        order = sorted(enumerate(self.fixed), key=lambda m: (m[1].place, bool(m[1].residue)))
        seen: dict[tuple[int, str], Modification] = {}
        for index, modification in order:
            rival = seen.setdefault((modification.place, modification.residue), modification)
            if rival is not modification:
                raise IllegalParameter(
                    f"The fixed modifications '{rival.name}' and '{modification.name}' claim "
                    "the same site. Keep one, or write -variable_modifications "
                    f"'{modification.name}'."
                )
            table[modification.sites] = index
        return table

    def _mass(
        self, channel: int, place: int, code: int, variable: Modification | None = None
    ) -> float:
        return sum(each.mass for each in self.on_site(channel, place, code, variable))

    def _change(self, channel: int, place: int, code: int, variable: Modification) -> float:
        side_chain = self.without_side_chain(variable)._mass(channel, ANYWHERE, code)
        side_chain -= self._mass(channel, ANYWHERE, code)
        return (
            self._mass(channel, place, code, variable)
            - self._mass(channel, place, code)
            + side_chain
        )

    def _check(self) -> None:
        def same_site(one: Modification, other: Modification) -> bool:
            return (one.residue, one.place) == (other.residue, other.place)

        def alike(one: Modification, other: Modification) -> bool:
            return same_site(one, other) and abs(one.mass - other.mass) < 1e-3

        if len(self.variants) > MAX_VARIABLE:
            raise IllegalParameter(f"At most {MAX_VARIABLE} variable modifications can be given.")
        for variable in self.variable:
            for fixed in (each for each in self.fixed if alike(each, variable)):
                raise IllegalParameter(
                    f"'{variable.name}' is given as fixed and as variable. Choose one, as in "
                    f"-fixed_modifications '{fixed.name}'."
                )
        reagents = {label for each in self.channels for label in each.on_amines}
        for label in self.of_labels:
            repeats = [each for each in self.fixed + self.variable if alike(each, label)]
            for rival in repeats + [
                m for m in self.fixed if label in reagents and same_site(m, label)
            ]:
                raise IllegalParameter(
                    f"'{rival.name}' contradicts -labels, which puts '{label.name}' on that site. "
                    "Leave it out, as in -labels '[Dimethyl0][Dimethyl8]' -fixed_modifications "
                    "'Carbamidomethyl (C)'."
                )

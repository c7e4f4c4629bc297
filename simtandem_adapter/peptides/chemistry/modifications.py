"""A search's modifications and labels together, and the masses that follow from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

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
    letter_of,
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
        """From the user's texts. Refuses those that contradict each other."""
        all_fixed, all_variable = with_losses([_distinct(fixed), _distinct(variable)], losses)
        modifications = cls(all_fixed, all_variable, parse_labels(labels), cut_after_lysine)
        if len(modifications.variants) > MAX_VARIABLE:
            raise IllegalParameter(f"At most {MAX_VARIABLE} variable modifications can be given.")
        _check_none_is_fixed_and_variable(modifications)
        _check_labels_have_their_sites(modifications)
        return modifications

    def in_channel(self, channel: int) -> "Modifications":
        """With that channel's labels in place of every channel's."""
        count = len(self.channels)
        if count == 1:
            return self
        narrowed = replace(self, channels=(self.channels[channel],) * count)
        # Peptidoforms name their variants by number, so these must stay the same.
        vars(narrowed)["variants"] = [
            variant._replace(shifts=(variant.shifts[channel],) * count) for variant in self.variants
        ]
        return narrowed

    def on_site(
        self, channel: int, place: int, code: int, variable: Modification | None = None
    ) -> list[Modification]:
        """All that one site carries. A variable modification takes the place of a fixed one."""
        labels = self.channels[channel]
        fixed_number = self._fixed_at[place, code]
        modification = variable or (self.fixed[fixed_number] if fixed_number >= 0 else None)
        possible_labels = labels.metabolic
        # What is left of ubiquitin brings an amine of its own.
        if modification is None or (variable and variable.title.endswith("GG")):
            possible_labels += labels.on_amines
        carried = [
            label
            for label in possible_labels
            if label.residue in ("", letter_of(code))
            and place in (label.place, ALSO_AT.get(label.place))
        ]
        if modification is None:
            return carried
        if modification.lost_nitrogens and labels.has_heavy_nitrogen:
            mass = modification.mass - modification.lost_nitrogens * NITROGEN_15_STEP
            modification = replace(modification, title="", mass=mass)
        return [*carried, modification]

    def written(
        self, channel: int, place: int, code: int, variable: Modification | None = None
    ) -> str:
        """OpenMS allows a site one modification, so several become their summed mass."""
        carried = self.on_site(channel, place, code, variable)
        if len(carried) > 1:
            return written_mass(sum(modification.mass for modification in carried))
        return carried[0].written if carried else ""

    def without_side_chain(self, variable: Modification) -> "Modifications":
        """As they apply to the residue that has this terminal modification."""
        return replace(self, fixed=()) if variable.title == _TAKES_SIDE_CHAIN else self

    @cached_property
    def variants(self) -> list[Variant]:
        return [variant for variable in self.variable for variant in self._variants_of(variable)]

    @cached_property
    def chemistry(self) -> Chemistry:
        channels = len(self.channels)
        shape = (channels, len(PLACES), ALPHABET)
        fixed = on_grid(np.reshape([self._mass(*site) for site in np.ndindex(shape)], shape))
        residue_mass = np.zeros(ALPHABET)
        for letter, mass in RESIDUE_MASSES.items():
            residue_mass[code_of(letter)] = mass + fixed[0, ANYWHERE, code_of(letter)]
        fixed_losses = np.array([*(modification.neutral_loss for modification in self.fixed), 0.0])

        variable = [variant.modification for variant in self.variants]
        shifts = on_grid(
            np.array([variant.shifts for variant in self.variants]).reshape(-1, channels).T
        )
        sites = np.array([variant.sites for variant in self.variants], np.bool_)
        sites = sites.reshape(-1, len(PLACES), ALPHABET)
        blocks = np.zeros((len(variable), ALPHABET), np.bool_)
        for number, modification in enumerate(variable):
            blocks[number, list(self.cut_after_lysine)] = modification.blocks_cleavage
        return Chemistry(
            residue_mass=on_grid(residue_mass),
            residue_loss=fixed_losses[self._fixed_at[ANYWHERE]],
            fixed_shift=fixed[0],
            variable_shift=shifts[0].copy(),
            variable_loss=np.array([modification.neutral_loss for modification in variable], float),
            variable_is_labile=np.array(
                [modification.is_labile for modification in variable], np.bool_
            ),
            variable_is_leading=np.any(sites[:, PROTEIN_N_TERM], axis=1),
            variable_sites=sites,
            channel_shift=fixed - fixed[0],
            channel_variable_shift=np.ascontiguousarray(shifts - shifts[0]),
            variable_blocks=blocks,
        )

    @property
    def of_labels(self) -> list[Modification]:
        labels = (
            label for channel in self.channels for label in channel.metabolic + channel.on_amines
        )
        return list(dict.fromkeys(labels))

    @property
    def alike(self) -> Ints:
        """By residue code: the one that stands for it. I is L, unless a modification parts them."""
        codes = np.arange(ALPHABET, dtype=np.uint8)
        named = self.fixed + self.variable + tuple(label for label in self.of_labels if label.title)
        if not any(modification.residue in ("I", "J", "L") for modification in named):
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
        """Of up to `most` variants, without those that are `left_out`."""
        self.check_count(most)
        multisets = [
            members
            for size in range(most + 1)
            for members in combinations_with_replacement(range(len(self.variants)), size)
            if self._fit_together(members) and set(left_out).isdisjoint(members)
        ]

        def sums_of(by_variant: list[Any]) -> Any:
            return np.array(
                [sum(by_variant[member] for member in members) for members in multisets]
            )

        variable = [variant.modification for variant in self.variants]
        bits = [
            1 << code_of(modification.residue) if modification.residue else 0
            for modification in variable
        ]
        return Combinations(
            size=np.array([len(members) for members in multisets]),
            members=np.array(
                [members + (0,) * (MAX_PER_PEPTIDE - len(members)) for members in multisets]
            ),
            mass=sums_of(self.chemistry.variable_shift.tolist()).astype(float),
            letters=np.array([sum({bits[member] for member in members}) for members in multisets]),
            ends=sums_of([_NEEDED_ENDS.get(modification.place, 0) for modification in variable]),
            blocking=sums_of([int(blocks.any()) for blocks in self.chemistry.variable_blocks]),
        )

    def _variants_of(self, variable: Modification) -> Iterator[Variant]:
        sites_by_shifts: dict[tuple[float, ...], Bools] = {}
        for place, code in np.argwhere(variable.sites).tolist():
            if letter_of(code) in RESIDUE_MASSES:
                shifts = tuple(
                    self._change(channel, place, code, variable)
                    for channel in range(len(self.channels))
                )
                sites = sites_by_shifts.setdefault(shifts, np.zeros_like(variable.sites))
                sites[place, code] = True
        for shifts, sites in sites_by_shifts.items():
            yield Variant(variable, shifts, sites)

    def _fit_together(self, members: tuple[int, ...]) -> bool:
        places = [self.variants[member].modification.place for member in members]
        return all(places.count(end) + places.count(same) <= 1 for end, same in ALSO_AT.items())

    @cached_property
    def _fixed_at(self) -> Ints:
        """The number of the fixed modification by place and residue code, or -1."""
        table = np.full((len(PLACES), ALPHABET), -1)
        by_site: dict[tuple[int, str], Modification] = {}
        # The more specific one comes later and wins: TMT on N-termini, but acetyl on proteins'.
        for modification in sorted(
            self.fixed, key=lambda fixed: (fixed.place, bool(fixed.residue))
        ):
            earlier = by_site.setdefault((modification.place, modification.residue), modification)
            if earlier is not modification:
                raise IllegalParameter(
                    f"The fixed modifications '{earlier.name}' and '{modification.name}' claim "
                    "the same site. Keep one, or write -variable_modifications "
                    f"'{modification.name}'."
                )
            table[modification.sites] = self.fixed.index(modification)
        return table

    def _mass(
        self, channel: int, place: int, code: int, variable: Modification | None = None
    ) -> float:
        return sum(
            modification.mass for modification in self.on_site(channel, place, code, variable)
        )

    def _change(self, channel: int, place: int, code: int, variable: Modification) -> float:
        """What a variable modification adds to the mass of a site that has its fixed ones."""
        side_chain = self.without_side_chain(variable)._mass(channel, ANYWHERE, code)
        side_chain -= self._mass(channel, ANYWHERE, code)
        on_site = self._mass(channel, place, code, variable) - self._mass(channel, place, code)
        return on_site + side_chain


def _distinct(names: Sequence[str]) -> tuple[Modification, ...]:
    """Sorted, so that the order in which the user lists them has no effect."""
    modifications = {modification for name in names for modification in find_modifications(name)}
    return tuple(sorted(modifications, key=lambda modification: modification.name))


def _check_none_is_fixed_and_variable(modifications: Modifications) -> None:
    for variable, fixed in product(modifications.variable, modifications.fixed):
        if fixed.is_like(variable):
            raise IllegalParameter(
                f"'{variable.name}' is given as fixed and as variable. Choose one, as in "
                f"-fixed_modifications '{fixed.name}'."
            )


def _check_labels_have_their_sites(modifications: Modifications) -> None:
    reagents = {label for channel in modifications.channels for label in channel.on_amines}
    for label in modifications.of_labels:
        clashing = [
            other for other in modifications.fixed + modifications.variable if other.is_like(label)
        ]
        if label in reagents:
            clashing += [fixed for fixed in modifications.fixed if fixed.has_site_of(label)]
        if clashing:
            raise IllegalParameter(
                f"'{clashing[0].name}' contradicts -labels, which puts '{label.name}' on that "
                "site. Leave it out, as in -labels '[Dimethyl0][Dimethyl8]' -fixed_modifications "
                "'Carbamidomethyl (C)'."
            )

"""The search space: every peptidoform that a query may be matched with."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.precursor import MassWindows
from simtandem_adapter.peptides.chemistry.enzymes import Enzyme
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.modifications import (
    Chemistry,
    Combinations,
    Modifications,
)
from simtandem_adapter.peptides.digestion import ANY_PEPTIDE, Digest, carrier_bits
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.spectra.queries import Queries

_USUAL_MASS = 1500.0
_WIDE_TOLERANCE = 0.2
_PLACES_PER_PEPTIDE = np.array([15, 1, 1, 0.02, 0.02])
"""Roughly: the residues of a peptide, its two ends, and the two ends of a protein."""


class SpaceArrays(NamedTuple):
    """A search space as the kernels need it, to turn a table's peptides into peptidoforms."""

    residues: Ints
    chemistry: Chemistry
    combinations: Combinations
    max_peptidoforms: int
    realigns: bool
    """Whether a mass shift is tried on each residue, to move the fragments that hold it."""
    sheds: bool
    """Whether fragments are also tried without their labile modifications."""
    channel: int


@dataclass(frozen=True)
class SearchSpace:
    digest: Digest
    modifications: Modifications
    max_modifications: int
    max_peptidoforms: int
    """Placements of one combination of modifications on one peptide."""
    precursor_tolerance: Tolerance
    isotopes: tuple[int, ...]
    """Consecutive and ascending."""
    shifts: tuple[float, float] | None = None
    """The range of an open search."""
    realigns: bool = False
    channel: int = 0
    left_out: tuple[int, ...] = ()
    """Variable modifications that are not tried."""

    @property
    def chemistry(self) -> Chemistry:
        return self.modifications.chemistry

    @property
    def enzyme(self) -> Enzyme:
        return self.digest.enzyme

    @property
    def usual_tolerance(self) -> float:
        """The precursor tolerance in Da, at a usual peptide's mass."""
        return self.precursor_tolerance.at(_USUAL_MASS)

    @property
    def resolves_isotopes(self) -> bool:
        return self.usual_tolerance < _WIDE_TOLERANCE

    @cached_property
    def combinations(self) -> Combinations:
        return self.modifications.combinations(self.max_modifications, self.left_out)

    @cached_property
    def windows(self) -> MassWindows:
        return MassWindows(
            self.precursor_tolerance, self.isotopes, self.combinations, self.digest, self.shifts
        )

    @cached_property
    def needs(self) -> Ints:
        """By combination: the `carrier_bits` of its member that fits the fewest peptides."""
        sites = self.chemistry.variable_sites
        commonness = sites.sum(axis=2) @ _PLACES_PER_PEPTIDE
        bits = carrier_bits(self.chemistry)
        needs = np.full(len(self.combinations.size), ANY_PEPTIDE, np.uint8)
        for combination in np.flatnonzero(self.combinations.size):
            members = self.combinations.members[combination, : self.combinations.size[combination]]
            needs[combination] = bits[members[commonness[members].argmin()]]
        return needs

    def is_wide(self, queries: Queries) -> bool:
        """Whether these queries meet many times the candidates of a usual search."""
        return (
            self.enzyme.termini < 2
            or self.shifts is not None
            or not self.resolves_isotopes
            or bool(queries.slack.any())
        )

    def by_channel(self) -> list["SearchSpace"]:
        """Each has its own masses, and so its own peptide table."""
        if len(self.modifications.channels) == 1:
            return [self]
        return [
            replace(self, modifications=self.modifications.in_channel(channel), channel=channel)
            for channel in range(len(self.modifications.channels))
        ]

    def closed(self, **changes: Any) -> "SearchSpace":
        """Without a mass shift."""
        return replace(self, shifts=None, realigns=False, **changes)

    def fully_specific(self) -> "SearchSpace":
        enzyme = self.enzyme._replace(termini=2)
        return replace(self, digest=self.digest._replace(enzyme=enzyme))

    def arrays(self, residues: Ints, sheds: bool = False) -> SpaceArrays:
        return SpaceArrays(
            residues,
            self.chemistry,
            self.combinations,
            self.max_peptidoforms,
            self.realigns,
            sheds,
            self.channel,
        )

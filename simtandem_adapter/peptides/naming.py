"""Peptidoforms in OpenMS's notation, such as .(Acetyl)PEPM(Oxidation)K."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, code_of, decode
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    AT_PROTEIN_END,
    AT_PROTEIN_START,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
    Modification,
)
from simtandem_adapter.runtime.arrays import Ints, Records, offsets_of


class Peptide(NamedTuple):
    sequence: str
    bare: str
    variable: tuple[tuple[int, Modification], ...]
    """Slot and modification, in the peptidoform's own order."""
    label: str
    """Its channel, or all that it fits: a peptide may have no labelled residue."""

    def site(self, slot: int) -> str:
        """Such as 'N-term' or 'M4'."""
        if 0 < slot <= len(self.bare):
            return f"{self.bare[slot - 1]}{slot}"
        return "C-term" if slot else "N-term"


def bare_sequences(peptidoforms: Records, residues: Ints) -> list[str]:
    bounds = offsets_of(peptidoforms["length"])
    positions = np.arange(bounds[-1]) + np.repeat(
        peptidoforms["start"] - bounds[:-1], peptidoforms["length"]
    )
    letters = decode(residues[positions])
    ends = bounds.tolist()
    return [letters[a:b] for a, b in pairwise(ends)]


def describe(peptidoforms: Records, residues: Ints, modifications: Modifications) -> list[Peptide]:
    writer = _Writer(modifications)
    variables: list[tuple[tuple[int, Modification], ...]] = [()] * len(peptidoforms)
    rows = np.flatnonzero(peptidoforms["modified"])
    columns = (peptidoforms[name][rows].tolist() for name in ("modified", "slots", "modifications"))
    for row, count, slots, chosen in zip(rows.tolist(), *columns, strict=True):
        placed = (modifications.variants[each].modification for each in chosen[:count])
        variables[row] = tuple(zip(slots, placed, strict=False))
    peptides = []
    for bare, channel, context, variable in zip(
        bare_sequences(peptidoforms, residues),
        *(peptidoforms[name].tolist() for name in ("channel", "context")),
        variables,
        strict=True,
    ):
        sequence = writer.sequence(bare, channel, context, variable)
        label = ""
        if modifications.channels[0].name:
            label = ";".join(
                each.name
                for other, each in enumerate(modifications.channels)
                if other == channel or writer.sequence(bare, other, context, variable) == sequence
            )
        peptides.append(Peptide(sequence, bare, variable, label))
    return peptides


class _Writer:
    def __init__(self, modifications: Modifications) -> None:
        self._modifications = modifications
        self._written = cache(modifications.written)
        self._termini = cache(self._fixed_termini)
        self._residues = [
            {
                64 + code: chr(64 + code) + self._written(channel, ANYWHERE, code)
                for code in range(ALPHABET)
            }
            for channel in range(len(modifications.channels))
        ]

    def _fixed_termini(
        self, first: str, last: str, channel: int, context: int
    ) -> tuple[tuple[int, int], tuple[int, int], str, str]:
        """The place and residue of both ends, and what is written there."""
        start = PROTEIN_N_TERM if context & AT_PROTEIN_START else N_TERM, code_of(first)
        end = PROTEIN_C_TERM if context & AT_PROTEIN_END else C_TERM, code_of(last)
        return start, end, self._written(channel, *start), self._written(channel, *end)

    def sequence(
        self, bare: str, channel: int, context: int, variable: tuple[tuple[int, Modification], ...]
    ) -> str:
        first, last, n_term, c_term = self._termini(bare[0], bare[-1], channel, context)
        body = bare.translate(self._residues[channel])
        if variable:
            parts = [self._residues[channel][ord(letter)] for letter in bare]
            for slot, modification in sorted(variable, key=lambda each: each[0]):
                if slot == 0:
                    n_term = self._written(channel, *first, modification)
                    rest = self._modifications.without_side_chain(modification)
                    parts[0] = bare[0] + rest.written(channel, ANYWHERE, first[1])
                elif slot > len(bare):
                    c_term = self._written(channel, *last, modification)
                else:
                    letter = bare[slot - 1]
                    parts[slot - 1] = letter + self._written(
                        channel, ANYWHERE, code_of(letter), modification
                    )
            body = "".join(parts)
        body = f".{n_term}{body}" if n_term else body
        return f"{body}.{c_term}" if c_term else body

"""Peptidoforms in OpenMS's notation, such as .(Acetyl)PEPM(Oxidation)K."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, code_of, decode, letter_of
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

Placements = tuple[tuple[int, Modification], ...]
"""The slot of each variable modification, and the modification."""


class Peptide(NamedTuple):
    sequence: str
    unmodified: str
    variable: Placements
    """In the peptidoform's own order."""
    label: str
    """Its channel, or all that it fits: a peptide may have no labelled residue."""

    def site(self, slot: int) -> str:
        """Such as 'N-term' or 'M4'."""
        if slot == 0:
            return "N-term"
        if slot > len(self.unmodified):
            return "C-term"
        return f"{self.unmodified[slot - 1]}{slot}"


def unmodified_sequences(peptidoforms: Records, residues: Ints) -> list[str]:
    bounds = offsets_of(peptidoforms["length"])
    jumps = np.repeat(peptidoforms["start"] - bounds[:-1], peptidoforms["length"])
    letters = decode(residues[np.arange(bounds[-1]) + jumps])
    return [letters[start:end] for start, end in pairwise(bounds.tolist())]


def describe(peptidoforms: Records, residues: Ints, modifications: Modifications) -> list[Peptide]:
    return list(
        map(
            _Writer(modifications).peptide,
            unmodified_sequences(peptidoforms, residues),
            peptidoforms["channel"].tolist(),
            peptidoforms["context"].tolist(),
            _placements(peptidoforms, modifications),
        )
    )


def _placements(peptidoforms: Records, modifications: Modifications) -> list[Placements]:
    placements: list[Placements] = [()] * len(peptidoforms)
    rows = np.flatnonzero(peptidoforms["modified"])
    counts = peptidoforms["modified"][rows].tolist()
    all_slots = peptidoforms["slots"][rows].tolist()
    all_variants = peptidoforms["modifications"][rows].tolist()
    for row, count, slots, variants in zip(
        rows.tolist(), counts, all_slots, all_variants, strict=True
    ):
        variable = [modifications.variants[variant].modification for variant in variants[:count]]
        placements[row] = tuple(zip(slots[:count], variable, strict=True))
    return placements


class _Writer:
    """Writes sequences, and remembers what it has worked out for each kind of site."""

    def __init__(self, modifications: Modifications) -> None:
        self._modifications = modifications
        self._written = cache(modifications.written)
        self._termini = cache(self._written_termini)
        self._residues_by_channel = [
            {
                ord(letter_of(code)): letter_of(code) + self._written(channel, ANYWHERE, code)
                for code in range(ALPHABET)
            }
            for channel in range(len(modifications.channels))
        ]

    def peptide(self, letters: str, channel: int, context: int, variable: Placements) -> Peptide:
        sequence = self._sequence(letters, channel, context, variable)
        channels = self._modifications.channels
        if not channels[0].name:
            return Peptide(sequence, letters, variable, "")
        fitting = [
            other.name
            for number, other in enumerate(channels)
            if number == channel or self._sequence(letters, number, context, variable) == sequence
        ]
        return Peptide(sequence, letters, variable, ";".join(fitting))

    def _sequence(self, letters: str, channel: int, context: int, variable: Placements) -> str:
        if variable:
            by_slot = dict(variable)
            body = self._modified_residues(letters, channel, by_slot)
            on_ends = by_slot.get(0), by_slot.get(len(letters) + 1)
        else:
            body = letters.translate(self._residues_by_channel[channel])
            on_ends = None, None
        n_term, c_term = self._termini(channel, context, letters[0], letters[-1], *on_ends)
        return n_term + body + c_term

    def _written_termini(
        self,
        channel: int,
        context: int,
        first: str,
        last: str,
        on_n_term: Modification | None,
        on_c_term: Modification | None,
    ) -> tuple[str, str]:
        n_place = PROTEIN_N_TERM if context & AT_PROTEIN_START else N_TERM
        c_place = PROTEIN_C_TERM if context & AT_PROTEIN_END else C_TERM
        n_term = self._written(channel, n_place, code_of(first), on_n_term)
        c_term = self._written(channel, c_place, code_of(last), on_c_term)
        return f".{n_term}" if n_term else "", f".{c_term}" if c_term else ""

    def _modified_residues(
        self, letters: str, channel: int, by_slot: dict[int, Modification]
    ) -> str:
        residues = [self._residues_by_channel[channel][ord(letter)] for letter in letters]
        if 0 in by_slot:
            remaining = self._modifications.without_side_chain(by_slot[0])
            residues[0] = letters[0] + remaining.written(channel, ANYWHERE, code_of(letters[0]))
        for slot, modification in by_slot.items():
            if 0 < slot <= len(letters):
                letter = letters[slot - 1]
                residues[slot - 1] = letter + self._written(
                    channel, ANYWHERE, code_of(letter), modification
                )
        return "".join(residues)

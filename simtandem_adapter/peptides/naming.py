"""Peptidoforms in OpenMS's notation, such as .(Acetyl)PEPM(Oxidation)K."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simtandem_adapter.chemistry.masses import code_of, decode
from simtandem_adapter.chemistry.modifications import (
    ANYWHERE,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
    Modification,
    Modifications,
)
from simtandem_adapter.peptides.peptidoforms import AT_PROTEIN_END, AT_PROTEIN_START
from simtandem_adapter.runtime.arrays import Ints, Records, offsets_of


class Peptide(NamedTuple):
    sequence: str
    bare: str
    variable: tuple[tuple[int, Modification], ...]
    """Slot and modification, in the peptidoform's own order."""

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
    letters, ends = decode(residues[positions]), bounds.tolist()
    return [letters[a:b] for a, b in pairwise(ends)]


def describe(peptidoforms: Records, residues: Ints, modifications: Modifications) -> list[Peptide]:
    labels = [f"({modification.label})" for modification in modifications.fixed] + [""]
    fixed = [[labels[index] for index in place] for place in modifications.fixed_at.tolist()]
    written = {64 + code: chr(64 + code) + label for code, label in enumerate(fixed[ANYWHERE])}
    columns = (
        peptidoforms[name].tolist() for name in ("context", "modified", "slots", "modifications")
    )
    peptides = []
    for bare, context, count, slots, chosen in zip(
        bare_sequences(peptidoforms, residues), *columns, strict=True
    ):
        n_term = fixed[PROTEIN_N_TERM if context & AT_PROTEIN_START else N_TERM][code_of(bare[0])]
        c_term = fixed[PROTEIN_C_TERM if context & AT_PROTEIN_END else C_TERM][code_of(bare[-1])]
        variable = tuple((slots[i], modifications.variable[chosen[i]]) for i in range(count))
        body = bare.translate(written)
        if variable:
            parts = [n_term, *(written[ord(letter)] for letter in bare), c_term]
            for slot, modification in variable:
                parts[slot] += f"({modification.label})"
            n_term, body, c_term = parts[0], "".join(parts[1:-1]), parts[-1]
        sequence = f"{'.' * bool(n_term)}{n_term}{body}{'.' * bool(c_term)}{c_term}"
        peptides.append(Peptide(sequence, bare, variable))
    return peptides

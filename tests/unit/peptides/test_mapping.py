"""Finding peptides in the proteins, against plain searches of the texts."""

import re

import numpy as np
import pytest

from simtandem_adapter import Settings
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.chemistry.masses import END, decode
from simtandem_adapter.peptides.mapping import Stretches, enzymatic_ends, locate
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.workers import Workers


def random_proteome(rng, letters):
    sequences = ["".join(rng.choice(list(letters), rng.integers(5, 900))) for _ in range(30)]
    sequences = [re.sub(r"\*+", "*", f"M{sequence}K").encode() for sequence in sequences]
    return Proteome.of([f"P{number}" for number in range(len(sequences))], sequences)


def random_stretches(rng, proteome, shortest):
    """Among them the first and the last one of all."""
    residues = proteome.residues
    starts = np.append(rng.integers(2, len(residues) - 20, 60), [2, len(residues) - 1 - shortest])
    lengths = np.append(rng.integers(shortest, shortest + 4, 60), [shortest, shortest])
    is_whole = [
        END not in residues[start:end] for start, end in zip(starts, starts + lengths, strict=True)
    ]
    return starts[is_whole], lengths[is_whole]


@pytest.mark.parametrize("shortest", [1, 4, 7, 14])
def test_every_place_of_a_peptide_is_found_with_either_spelling(shortest):
    rng = np.random.default_rng(shortest)
    proteome = random_proteome(rng, "AAAAILK")
    starts, lengths = random_stretches(rng, proteome, shortest)
    space = Plan(Settings(num_enzyme_termini="none")).space
    with Workers(2) as workers:
        stretches = Stretches(starts, lengths, np.zeros(len(starts), np.int64))
        found = locate(stretches, proteome, space.enzyme, space.modifications.alike, workers)

    text = decode(proteome.residues).replace("I", "L")
    for row, (start, length) in enumerate(zip(starts, lengths, strict=True)):
        expected = [
            place.start() for place in re.finditer(f"(?={text[start : start + length]})", text)
        ]
        assert found.position[found.offsets[row] : found.offsets[row + 1]].tolist() == expected


@pytest.mark.parametrize("seed", range(5))
def test_ends_are_judged_as_if_the_stops_had_been_dropped(seed):
    rng = np.random.default_rng(seed)
    proteome = random_proteome(rng, "AAMPKK*")
    starts, lengths = random_stretches(rng, proteome, 2)
    cuts = Plan(Settings()).space.enzyme.cuts
    stops = proteome.stops
    assert len(stops)
    without_stops = np.delete(proteome.residues, stops)
    moved = starts - np.searchsorted(stops, starts)
    expected = enzymatic_ends(moved, lengths, without_stops, stops[:0], cuts)
    assert (
        enzymatic_ends(starts, lengths, proteome.residues, stops, cuts).tolist()
        == expected.tolist()
    )

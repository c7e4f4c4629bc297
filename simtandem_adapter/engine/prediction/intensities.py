"""The intensities of a peptide's b and y ions after collisions, bond by bond."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.prediction.network import (
    Network,
    forward,
    load_network,
    sum_embeddings,
)
from simtandem_adapter.engine.prediction.tokens import (
    MARGIN,
    PHOSPHO_S,
    PHOSPHO_T,
    TOKEN_ROOM,
    fill_tokens,
)
from simtandem_adapter.peptides.chemistry.masses import ALPHABET, MAX_LENGTH, flags_of
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import fold_of, sequence_hash
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel, routine, widened
from simtandem_adapter.runtime.vectors import LANES, add_scaled, aligned, load, store

PREDICTED = ("y", "b", "y++", "b++", "y-H3PO4", "b-H3PO4", "y-H3PO4++", "b-H3PO4++")
_SERIES = len(PREDICTED)
_CHARGES = 4
_LONGEST = 32
_BASICS = 4
# Where the embeddings of each kind of trait start.
_AROUND = 0  # The residues around the bond.
_BEFORE = _AROUND + 2 * MARGIN * ALPHABET  # Each residue before it,
_AFTER = _BEFORE + ALPHABET  # and after it.
_SIZES = _AFTER + ALPHABET  # The sizes of both pieces.
_PROTONS = _SIZES + 2 * _LONGEST  # Where the protons can go.
_MOBILITY = _PROTONS + _CHARGES * _BASICS * _BASICS  # How firmly they are held.
_LENGTH = _MOBILITY + _CHARGES * _BASICS * _BASICS
_ENDS = _LENGTH + _LONGEST  # The N-terminus and the outer residues.
TRAIT_COUNT = _ENDS + 4 * ALPHABET
_IS_R = flags_of("R")
_IS_BASIC = flags_of("HKR")
IMPOSSIBLE = -1e4


class IntensityPredictor(NamedTuple):
    """The network, and one thread's working memory."""

    network: Network
    tokens: Ints
    traits: Ints
    sums: Floats
    """By bond: the first layer. Row 0 holds what passes from bond to bond."""
    log_heights: Floats
    """By bond and series of PREDICTED. A height is the root of an intensity; the highest is 1."""

    @classmethod
    def of(cls, network: Network | None = None) -> "IntensityPredictor":
        network = network or load_network("intensities")
        return cls(
            network,
            np.zeros(TOKEN_ROOM, np.uint8),
            np.zeros(TOKEN_ROOM, np.int64),
            aligned(np.zeros((MAX_LENGTH, network.embeddings.shape[2]), np.float32)),
            np.zeros((MAX_LENGTH, _SERIES), np.float32),
        )


def predicted_heights(
    peptidoforms: Records, charges: Ints, residues: Ints, chemistry: Chemistry
) -> list[Floats]:
    """For each peptidoform: by bond, the heights of its y, b, y++ and b++ ions."""
    offsets = offsets_of(peptidoforms["length"] - 1)
    log_heights = np.zeros((offsets[-1], _SERIES), np.float32)
    _predict_all(IntensityPredictor.of(), peptidoforms, charges, residues, chemistry, log_heights)
    return np.split(np.exp(log_heights[:, :4]), offsets[1:])[:-1]


@kernel
def _predict_all(
    predictor: IntensityPredictor,
    peptidoforms: Records,
    charges: Ints,
    residues: Ints,
    chemistry: Chemistry,
    out: Floats,
) -> None:
    row = 0
    for index in range(len(peptidoforms)):
        predict_intensities(predictor, peptidoforms[index], charges[index], residues, chemistry)
        for bond in range(1, peptidoforms[index].length):
            for series in range(_SERIES):
                out[row, series] = predictor.log_heights[bond, series]
            row += 1


@routine
def predict_intensities(
    predictor: IntensityPredictor,
    peptidoform: Record,
    charge: int,
    residues: Ints,
    chemistry: Chemistry,
) -> None:
    """Fill `log_heights`, by the network that has not seen this peptide."""
    fill_tokens(peptidoform, residues, chemistry, predictor.tokens)
    fold = fold_of(sequence_hash(peptidoform, residues))
    length = widened(peptidoform.length)
    sum_first_layer(predictor, fold, length, charge)
    mark_possible(predictor.tokens, length, charge, predictor.log_heights)
    out = predictor.log_heights
    highest = np.float32(IMPOSSIBLE)
    for bond in range(1, length):
        forward(predictor.network, fold, predictor.sums[bond])
        for series in range(_SERIES):
            out[bond, series] += predictor.sums[bond, series]
            highest = max(highest, out[bond, series])
    for bond in range(1, length):
        for series in range(_SERIES):
            out[bond, series] -= highest


@inline
def mark_possible(tokens: Ints, length: int, charge: int, out: Floats) -> None:
    """0 for each ion that can exist, and IMPOSSIBLE for the others."""
    first = length
    last = -1
    for residue in range(length):
        if tokens[MARGIN + residue] == PHOSPHO_S or tokens[MARGIN + residue] == PHOSPHO_T:
            first = min(first, residue)
            last = residue
    for bond in range(1, length):
        for series in range(_SERIES):
            is_prefix = series & 1  # As PREDICTED is ordered.
            is_doubly_charged = series & 2
            has_loss = series & 4
            holds_phosphate = first < bond if is_prefix else last >= bond
            is_possible = (holds_phosphate or not has_loss) and (
                charge > 1 or not is_doubly_charged
            )
            out[bond, series] = 0.0 if is_possible else IMPOSSIBLE


@inline
def sum_first_layer(predictor: IntensityPredictor, fold: int, length: int, charge: int) -> None:
    embeddings = predictor.network.embeddings[fold]
    tokens = predictor.tokens
    traits = predictor.traits
    charge = min(charge, _CHARGES) - 1
    basics = 0
    arginines = 0
    before = 0
    for residue in range(length):
        traits[residue] = _AFTER + tokens[MARGIN + residue]
        basics += _IS_BASIC[tokens[MARGIN + residue]]
        arginines += _IS_R[tokens[MARGIN + residue]]
    for end, place_of_end in enumerate((-1, 0, length - 2, length - 1)):
        traits[length + end] = _ENDS + end * ALPHABET + tokens[MARGIN + place_of_end]
    traits[length + 4] = _MOBILITY + _counted(charge, arginines, basics - arginines)
    traits[length + 5] = _LENGTH + min(length, _LONGEST) - 1
    carried = predictor.sums[0]
    carried[:] = 0
    sum_embeddings(embeddings, traits, length + 6, carried, carried)
    for bond in range(1, length):
        passed = tokens[MARGIN + bond - 1]
        before += _IS_BASIC[passed]
        for lane in range(0, len(carried), LANES):
            total = load(carried, (lane,))
            total = add_scaled(total, load(embeddings, (_BEFORE + passed, lane)), 1.0)
            total = add_scaled(total, load(embeddings, (_AFTER + passed, lane)), -1.0)
            store(carried, (lane,), total)
        for place in range(2 * MARGIN):
            traits[place] = _AROUND + place * ALPHABET + tokens[np.uint64(bond + place)]
        traits[2 * MARGIN] = _SIZES + min(bond, _LONGEST) - 1
        traits[2 * MARGIN + 1] = _SIZES + _LONGEST + min(length - bond, _LONGEST) - 1
        traits[2 * MARGIN + 2] = _PROTONS + _counted(charge, before, basics - before)
        sum_embeddings(embeddings, traits, 2 * MARGIN + 3, carried, predictor.sums[bond])


@inline
def _counted(charge: int, some: int, others: int) -> int:
    return (charge * _BASICS + min(some, _BASICS - 1)) * _BASICS + min(others, _BASICS - 1)

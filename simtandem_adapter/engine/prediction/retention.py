"""A peptide's hydrophobicity: a number that rises with its retention time on a reversed phase."""

import numpy as np

from simtandem_adapter.engine.prediction.network import Network, forward, sum_embeddings
from simtandem_adapter.engine.prediction.tokens import MARGIN, TOKEN_ROOM, fill_tokens
from simtandem_adapter.peptides.chemistry.masses import ALPHABET
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import fetch_ahead
from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.runtime.compiled import inline, kernel

_LONGEST = 48
_END_PLACES = 5
_GAPS = (1, 3, 4)
"""Neighbours, and residues on one side of a helix."""
# Where the embeddings of each kind of trait start.
_RESIDUES = 0
_ENDS = _RESIDUES + ALPHABET
_LENGTH = _ENDS + 2 * _END_PLACES * ALPHABET
PAIRS = _LENGTH + _LONGEST
TRAIT_COUNT = PAIRS + len(_GAPS) * ALPHABET * ALPHABET
TRAIT_ROOM = (1 + len(_GAPS)) * TOKEN_ROOM


@kernel
def predict_hydrophobicity(
    network: Network, peptidoforms: Records, folds: Ints, residues: Ints, chemistry: Chemistry
) -> Floats:
    """Its spread among tryptic peptides is about 1."""
    tokens = np.zeros(TOKEN_ROOM, np.uint8)
    traits = np.zeros(TRAIT_ROOM, np.int64)
    sums = np.zeros(network.embeddings.shape[2], np.float32)
    predicted = np.zeros(len(peptidoforms), np.float32)
    for row in range(len(peptidoforms)):
        fetch_ahead(peptidoforms, row, residues)
        fill_tokens(peptidoforms[row], residues, chemistry, tokens)
        count = list_traits(tokens, peptidoforms[row].length, traits)
        sums[:] = 0
        sum_embeddings(network.embeddings[folds[row]], traits, count, sums, sums)
        forward(network, folds[row], sums)
        predicted[row] = sums[0]
    return predicted


@inline
def list_traits(tokens: Ints, length: int, traits: Ints) -> int:
    """Write the numbers of the peptide's embeddings to `traits`, and return how many there are."""
    traits[0] = _LENGTH + min(length, _LONGEST) - 1
    count = 1
    for place in range(_END_PLACES):
        first = tokens[MARGIN - 1 + place]
        last = tokens[MARGIN + length - 1 - place]
        traits[count] = _ENDS + place * ALPHABET + first
        traits[count + 1] = _ENDS + (_END_PLACES + place) * ALPHABET + last
        count += 2
    for place in range(MARGIN, MARGIN + length):
        traits[count] = _RESIDUES + tokens[place]
        count += 1
        for kind, gap in enumerate(_GAPS):
            traits[count] = (
                PAIRS + (kind * ALPHABET + tokens[place]) * ALPHABET + tokens[place + gap]
            )
            count += tokens[place + gap] != 0
    return count

"""A peptide's hydrophobicity: a number that rises with its retention time on a reversed phase."""

import numpy as np

from simtandem_adapter.engine.prediction.network import Network, forward, sum_embeddings
from simtandem_adapter.engine.prediction.tokens import MARGIN, TOKEN_ROOM, fill_tokens
from simtandem_adapter.peptides.chemistry.masses import ALPHABET
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import fetch_ahead
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel

_LONGEST = 48
_END_PLACES = 5
_GAPS = (1, 3, 4)
"""Neighbours, and residues on one side of a helix."""
_TRAITS = [ALPHABET, 2 * _END_PLACES * ALPHABET, _LONGEST, len(_GAPS) * ALPHABET * ALPHABET]
_RESIDUES, _ENDS, _LENGTH, PAIRS, TRAIT_COUNT = offsets_of(_TRAITS).tolist()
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
    """Returns their number."""
    traits[0] = _LENGTH + min(length, _LONGEST) - 1
    count = 1
    for place in range(_END_PLACES):
        first = tokens[MARGIN - 1 + place]
        last = tokens[MARGIN + length - 1 - place]
        traits[count] = _ENDS + place * ALPHABET + first
        traits[count + 1] = _ENDS + (_END_PLACES + place) * ALPHABET + last
        count += 2
    for i in range(MARGIN, MARGIN + length):
        traits[count] = _RESIDUES + tokens[i]
        count += 1
        for kind, gap in enumerate(_GAPS):
            traits[count] = PAIRS + (kind * ALPHABET + tokens[i]) * ALPHABET + tokens[i + gap]
            count += tokens[i + gap] != 0
    return count

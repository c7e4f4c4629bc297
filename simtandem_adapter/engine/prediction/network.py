"""The small neural network behind both predictions, and its weights.

Its first layer is a sum of embeddings, one for each trait of the input. There is a network for
each fold of peptides, trained on the other folds only, so none has seen the peptide that it
predicts: a target is as new to it as a decoy.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import inline
from simtandem_adapter.runtime.vectors import (
    LANES,
    NARROW_LANES,
    add_scaled,
    aligned,
    load,
    load_narrow,
    lowest_bit,
    positive_lanes,
    store,
)


class Network(NamedTuple):
    """By fold. The last row of `hidden` and of `output` is the bias."""

    embeddings: Floats
    """By trait: a multiple of LANES values."""
    hidden: Floats
    output: Floats

    @classmethod
    def of(cls, embeddings: Floats, hidden: Floats, output: Floats) -> "Network":
        output = np.pad(output, ((0, 0), (0, 0), (0, NARROW_LANES - output.shape[2])))
        return cls(*map(aligned, (embeddings, hidden, output)))


def path_of_network(name: str) -> Path:
    return Path(__file__).with_name(f"{name}.npz")


@cache
def load_network(name: str) -> Network:
    with np.load(path_of_network(name)) as stored:
        return Network.of(*(stored[layer] for layer in Network._fields))


@inline
def sum_embeddings(
    embeddings: Floats, traits: Ints, count: int, start: Floats, out: Floats
) -> None:
    """`out` becomes `start` plus the embeddings of the first `count` traits."""
    for lane in range(0, embeddings.shape[1], LANES):
        total = load(start, (lane,))
        for index in range(count):
            total = add_scaled(total, load(embeddings, (traits[np.uint64(index)], lane)), 1.0)
        store(out, (lane,), total)


@inline
def forward(network: Network, fold: int, values: Floats) -> None:
    """Turn the first layer's sums, of which there are at most 64, into the outputs, in place.

    The units are rectified, so only the positive ones are visited.
    """
    hidden = network.hidden
    output = network.output
    inputs = network.hidden.shape[1] - 1
    active = np.uint64(0)
    for lane in range(0, inputs, LANES):
        active |= positive_lanes(load(values, (lane,))) << np.uint64(lane)
    units = load(hidden, (fold, inputs, 0))
    while active:
        unit = lowest_bit(active)
        active &= active - np.uint64(1)  # Clears that bit.
        units = add_scaled(units, load(hidden, (fold, unit, 0)), values[unit])
    store(values, (0,), units)
    active = positive_lanes(units)
    total = load_narrow(output, (fold, LANES, 0))
    while active:
        unit = lowest_bit(active)
        active &= active - np.uint64(1)  # Clears that bit.
        total = add_scaled(total, load_narrow(output, (fold, unit, 0)), values[unit])
    store(values, (0,), total)

"""Short sequences read from a spectrum graph over the fragment charges 1 and 2."""

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import (
    PROTON,
    STANDARD_RESIDUES,
    Tolerance,
    encode,
)
from simtandem_adapter.runtime.arrays import Floats, Records
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.queries import Queries

LONGEST_TAG = 6
SHORTEST_TAG = 3
TAG = np.dtype([("position", "f8"), ("length", "i8"), ("codes", "u1", LONGEST_TAG)], align=True)
"""`position` is the mass of the residues before the tag. An unused tag has no length."""

_CODES = encode(STANDARD_RESIDUES.replace("I", "")).copy()
_DOUBLY_CHARGED = 0.5
"""The weight of reading a peak as 2+."""


def read_tags(
    peaks: Peaks, queries: Queries, residue_mass: Floats, tolerance: Tolerance, count: int
) -> Records:
    """By query: its `count` best paths, each read as b ions and as y ions."""
    tags = np.zeros((len(queries.mass), 2 * count), TAG)
    for query, (mass, charge) in enumerate(zip(queries.mass, queries.charge, strict=True)):
        mz, intensity = peaks.of(query)
        weight = 1 + np.argsort(np.argsort(intensity, kind="stable")) / max(len(mz), 1)
        nodes = mz - PROTON
        reach = tolerance.da + tolerance.fraction * mz
        if charge > 1:
            nodes = np.append(nodes, 2 * nodes)
            reach = np.append(reach, 2 * reach)
            weight = np.append(weight, weight * (_DOUBLY_CHARGED if charge == 2 else 1))
        order = np.argsort(nodes, kind="stable")
        order = order[nodes[order] < mass]
        _best_paths(nodes[order], reach[order], weight[order], mass, residue_mass, tags[query])
    return tags


@kernel
def _best_paths(
    nodes: Floats, reach: Floats, weight: Floats, mass: float, residue_mass: Floats, out: Records
) -> None:
    """Take the heaviest path, lighten its nodes, and repeat."""
    edges = [
        (low, high, code, abs(nodes[high] - nodes[low] - residue_mass[code]) / reach[high])
        for high in range(len(nodes))
        for low in range(high)
        if nodes[high] - nodes[low] < 500
        for code in _CODES
        if abs(nodes[high] - nodes[low] - residue_mass[code]) <= reach[high]
    ]
    best = np.empty((len(nodes), LONGEST_TAG + 1))
    through = np.zeros((len(nodes), LONGEST_TAG + 1), np.int64)
    for tag in range(0, len(out), 2):
        for node in range(len(nodes)):
            best[node, 0] = weight[node]
            best[node, 1:] = -np.inf
        top = 0.0
        end = 0
        length = 0
        for edge, (low, high, _, error) in enumerate(edges):
            for steps in range(1, LONGEST_TAG + 1):
                value = best[low, steps - 1] + weight[high] - 0.5 - error
                if value > best[high, steps]:
                    best[high, steps] = value
                    through[high, steps] = edge
                    if steps >= SHORTEST_TAG and value > top:
                        top = value
                        end = high
                        length = steps
        if length == 0:
            return
        as_b = out[tag]
        as_y = out[tag + 1]
        as_b.length = length
        as_y.length = length
        as_y.position = mass - nodes[end]
        for step in range(length, 0, -1):
            weight[end] *= 0.5
            end, _, code, _ = edges[through[end, step]]
            as_b.codes[step - 1] = code
            as_y.codes[length - step] = code
        weight[end] *= 0.5
        as_b.position = nodes[end]

"""How well an open search's hit stands for the true peptide, the bait (Lysiak et al. 2021)."""

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import WATER
from simtandem_adapter.peptides.chemistry.notation import plain_sequence, residue_masses
from simtandem_adapter.runtime.arrays import Bools, Floats

GREEN = "Green"
ORANGE = "Orange"
RED = "Red"
COLOURS = (GREEN, ORANGE, RED)
_SAME_MASS = 0.02
"""What a high-resolution spectrum cannot tell apart."""


def colour(bait: str, hit: str) -> str:
    """Whether a hit and its mass shift give the bait back, by the paper's Algorithm 1."""
    bait_masses = residue_masses(bait)
    hit_masses = residue_masses(hit)
    bait = plain_sequence(bait)
    hit = plain_sequence(hit)
    agreeing = _common_start(bait, hit) + _common_start(bait[::-1], hit[::-1])
    is_one_edit = abs(len(bait) - len(hit)) <= 1 and agreeing >= max(len(bait), len(hit)) - 1
    if is_one_edit or (len(bait) < len(hit) and (bait in hit or agreeing >= len(bait))):
        return GREEN
    if len(hit) < len(bait) and (hit in bait or agreeing >= len(hit)):
        return ORANGE
    shift = bait_masses.sum() - hit_masses.sum()
    if abs(shift) <= _SAME_MASS:
        return RED
    shared = shifted_count(bait_masses, hit_masses)
    if shift < 0:
        return GREEN if shared >= 2 * len(bait) else RED
    return ORANGE if shared >= 2 * len(hit) else RED


def shifted_count(bait: Floats, hit: Floats) -> int:
    """The number of the bait's ions that the hit has, with the shift on its best residue."""
    shift = bait.sum() - hit.sum()
    most_shared = 0
    for residue in range(len(hit)):
        shifted = hit.copy()
        shifted[residue] += shift
        is_shared = _are_near(_ions(bait), _ions(shifted)).any(axis=1)
        most_shared = max(most_shared, int(is_shared.sum()))
    return most_shared


def lipr(bait: str, hit: str) -> float:
    """The low information peak rate: the share of shared peaks whose sequences differ."""
    near = _are_near(_ions(residue_masses(bait)), _ions(residue_masses(hit)))
    bait_pieces = np.array(_pieces(plain_sequence(bait)))
    hit_pieces = np.array(_pieces(plain_sequence(hit)))
    shared = near.any(axis=1)
    alike = (near & (bait_pieces[:, None] == hit_pieces)).any(axis=1)
    return float((shared & ~alike).sum() / max(shared.sum(), 1))


def _common_start(first: str, second: str) -> int:
    """The number of residues with which both begin."""
    length = 0
    while length < min(len(first), len(second)) and first[length] == second[length]:
        length += 1
    return length


def _ions(masses: Floats) -> Floats:
    """b and then y, the full-length ones too, without their protons."""
    return np.concatenate([np.cumsum(masses), np.cumsum(masses[::-1]) + WATER])


def _pieces(sequence: str) -> list[str]:
    sizes = range(1, len(sequence) + 1)
    return [sequence[:size] for size in sizes] + [sequence[-size:] for size in sizes]


def _are_near(first: Floats, second: Floats) -> Bools:
    return np.abs(first[:, None] - second) <= _SAME_MASS

"""The rivals of a peptidoform when its sites are in question."""

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.scoring.refined.prescore import can_carry
from simtandem_adapter.peptides.chemistry.masses import MAX_LENGTH
from simtandem_adapter.peptides.chemistry.modifications import MAX_PER_PEPTIDE, Combinations
from simtandem_adapter.peptides.peptidoforms import NOWHERE, fill_ladder, next_placement
from simtandem_adapter.runtime.arrays import (
    Bools,
    Floats,
    Ints,
    Records,
    members_of,
    offsets_of,
    owners_of,
)
from simtandem_adapter.runtime.compiled import inline, kernel

_SAME_MASS = 1e-4
SHARPNESS = 1.5
"""Turns a difference of evidence between placements into log odds. `benchmarks.sites` fits it."""


def all_placements(peptidoforms: Records, space: SpaceArrays) -> tuple[Records, Ints]:
    """Each one's modifications in every place, then its shift on every residue; and offsets.

    Other modifications of the same mass are rivals too: a phosphate on T is one of that on S.
    """
    isomers, owner = _isomers(peptidoforms, space.combinations, space.chemistry.variable_shift)
    is_own = np.all(isomers["modifications"] == peptidoforms["modifications"][owner], axis=1)
    is_own &= isomers["modified"] == peptidoforms["modified"][owner]
    offsets = np.zeros(len(isomers) + 1, np.int64)
    _place(isomers, is_own, space, peptidoforms[:0], offsets)
    rivals = np.zeros(offsets[-1], peptidoforms.dtype)
    _place(isomers, is_own, space, rivals, offsets)
    return rivals, offsets[np.searchsorted(owner, np.arange(len(peptidoforms) + 1))]


def _isomers(
    peptidoforms: Records, combinations: Combinations, shifts: Floats
) -> tuple[Records, Ints]:
    """Each peptidoform with each combination of its added mass, and the row that it comes from."""
    is_used = np.arange(MAX_PER_PEPTIDE) < peptidoforms["modified"][:, None]
    added = np.sum(
        np.append(shifts, 0)[np.where(is_used, peptidoforms["modifications"], -1)], axis=1
    )
    by_mass = np.argsort(combinations.mass, kind="stable")
    low, high = (
        np.searchsorted(combinations.mass[by_mass], added + s * _SAME_MASS) for s in (-1, 1)
    )
    owner = owners_of(offsets_of(high - low))
    chosen = by_mass[
        members_of(np.column_stack([low, high]).ravel(), 2 * np.arange(len(peptidoforms)))
    ]
    isomers = peptidoforms[owner]
    isomers["has_shed"] = False
    isomers["modified"] = combinations.size[chosen]
    is_used = np.arange(MAX_PER_PEPTIDE) < combinations.size[chosen, None]
    isomers["modifications"] = np.where(
        is_used, combinations.members[chosen], isomers["modifications"]
    )
    isomers["mass"] += combinations.mass[chosen] - added[owner]
    return isomers, owner


@kernel
def _place(
    peptidoforms: Records, is_own: Bools, space: SpaceArrays, rivals: Records, offsets: Ints
) -> None:
    """Counts them, and writes them too unless `rivals` is empty."""
    hand = np.empty(1, peptidoforms.dtype)
    ladder = np.zeros(MAX_LENGTH + 1)
    peptidoform = hand[0]
    count = 0
    for row in range(len(peptidoforms)):
        hand[0] = peptidoforms[row]
        for tried in range(space.max_peptidoforms):
            if not next_placement(peptidoform, tried == 0, space.residues, space.chemistry):
                break
            count = _keep(hand, rivals, count)
        if space.realigns and peptidoform.shift != 0 and is_own[row]:
            hand[0] = peptidoforms[row]
            peptidoform.shifted_residue = NOWHERE
            fill_ladder(peptidoform, space.residues, space.chemistry, ladder)
            for residue in range(NOWHERE, peptidoform.length):
                peptidoform.shifted_residue = residue
                if residue != peptidoforms[row].shifted_residue and can_carry(peptidoform, ladder):
                    count = _keep(hand, rivals, count)
        offsets[row + 1] = count


@inline
def _keep(hand: Records, rivals: Records, count: int) -> int:
    if len(rivals):
        rivals[count] = hand[0]
    return count + 1


def without_each_modification(peptidoforms: Records) -> tuple[Records, Ints, Ints]:
    """Each peptidoform with each of its modifications fallen off; its row, and which one."""
    row, lost = np.nonzero(np.arange(MAX_PER_PEPTIDE) < peptidoforms["modified"][:, None])
    bare = peptidoforms[row]
    last = peptidoforms["modified"][row] - 1
    places = np.arange(MAX_PER_PEPTIDE)
    kept = np.minimum(places + (places >= lost[:, None]), MAX_PER_PEPTIDE - 1)
    for name in ("slots", "modifications"):
        bare[name] = np.take_along_axis(bare[name], kept, axis=1)
    bare["modified"] = last
    return bare, row, lost


def site_probabilities(
    rivals: Records, offsets: Ints, evidence: Floats, best: Ints, if_lost: Floats
) -> Floats:
    """For each slot of each `best` rival, and last for its shift: the share of the rivals' odds
    that agree with it.

    `if_lost` is the evidence had that modification fallen off. Any rival may have lost it, so
    where the fragments fit that as well, the probability falls to one over the number of sites.
    """
    owner = owners_of(offsets)
    top = evidence[best]
    odds = np.exp(SHARPNESS * (evidence - top[owner]))
    lost = np.exp(np.minimum(SHARPNESS * (if_lost - top[:, None]), 50))
    sites = rivals["slots"].astype(np.int32) << 8 | rivals["modifications"]
    is_used = np.arange(sites.shape[1]) < rivals["modified"][:, None]
    sites = np.where(is_used, sites, -1)
    agrees = [np.any(sites == site[owner, None], axis=1) for site in sites[best].T]
    agrees.append(rivals["shifted_residue"] == rivals["shifted_residue"][best][owner])
    shares = []
    for agree, alternative in zip(agrees, lost.T, strict=True):
        either = odds + alternative[owner]
        shares.append(np.bincount(owner, either * agree) / np.bincount(owner, either))
    return np.column_stack(shares)

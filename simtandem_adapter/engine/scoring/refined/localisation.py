"""The other placements of a peptidoform's modifications, and each site's probability."""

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
    offsets_of,
    owners_of,
    ranks_of,
)
from simtandem_adapter.runtime.compiled import inline, kernel

_SAME_MASS = 1e-4
SHARPNESS = 1.5
"""Turns a difference of raw score between placements into log odds. `benchmarks.sites` fits it."""


def all_placements(peptidoforms: Records, space: SpaceArrays) -> tuple[Records, Ints]:
    """Each one's modifications in every place, then its shift on every residue; and offsets.

    Other modifications of the same mass compete too: a phosphate on T with one on S.
    """
    isomers, origin = _isomers(peptidoforms, space.combinations, space.chemistry.variable_shift)
    is_original = np.all(isomers["modifications"] == peptidoforms["modifications"][origin], axis=1)
    is_original &= isomers["modified"] == peptidoforms["modified"][origin]
    offsets = np.zeros(len(isomers) + 1, np.int64)
    _place(isomers, is_original, space, peptidoforms[:0], offsets)
    placements = np.zeros(offsets[-1], peptidoforms.dtype)
    _place(isomers, is_original, space, placements, offsets)
    return placements, offsets[np.searchsorted(origin, np.arange(len(peptidoforms) + 1))]


def _isomers(
    peptidoforms: Records, combinations: Combinations, shifts: Floats
) -> tuple[Records, Ints]:
    """Each peptidoform with each combination of its added mass, and the row that it comes from."""
    is_used = np.arange(MAX_PER_PEPTIDE) < peptidoforms["modified"][:, None]
    variants = np.where(is_used, peptidoforms["modifications"], -1)
    added = np.sum(np.append(shifts, 0)[variants], axis=1)
    by_mass = np.argsort(combinations.mass, kind="stable")
    first = np.searchsorted(combinations.mass[by_mass], added - _SAME_MASS)
    end = np.searchsorted(combinations.mass[by_mass], added + _SAME_MASS)
    origin = owners_of(offsets_of(end - first))
    chosen = by_mass[first[origin] + ranks_of(origin)]
    isomers = peptidoforms[origin]
    isomers["has_shed"] = False
    isomers["modified"] = combinations.size[chosen]
    is_used = np.arange(MAX_PER_PEPTIDE) < combinations.size[chosen, None]
    isomers["modifications"] = np.where(
        is_used, combinations.members[chosen], isomers["modifications"]
    )
    isomers["mass"] += combinations.mass[chosen] - added[origin]
    return isomers, origin


@kernel
def _place(
    peptidoforms: Records,
    is_original: Bools,
    space: SpaceArrays,
    placements: Records,
    offsets: Ints,
) -> None:
    """Counts them, and writes them too unless `placements` is empty."""
    in_hand = np.empty(1, peptidoforms.dtype)
    ladder = np.zeros(MAX_LENGTH + 1)
    peptidoform = in_hand[0]
    count = 0
    for row in range(len(peptidoforms)):
        in_hand[0] = peptidoforms[row]
        for tried in range(space.max_peptidoforms):
            if not next_placement(peptidoform, tried == 0, space.residues, space.chemistry):
                break
            count = _keep(in_hand, placements, count)
        if space.realigns and peptidoform.shift != 0 and is_original[row]:
            in_hand[0] = peptidoforms[row]
            peptidoform.shifted_residue = NOWHERE
            fill_ladder(peptidoform, space.residues, space.chemistry, ladder)
            for residue in range(NOWHERE, peptidoform.length):
                peptidoform.shifted_residue = residue
                if residue != peptidoforms[row].shifted_residue and can_carry(peptidoform, ladder):
                    count = _keep(in_hand, placements, count)
        offsets[row + 1] = count


@inline
def _keep(in_hand: Records, placements: Records, count: int) -> int:
    if len(placements):
        placements[count] = in_hand[0]
    return count + 1


def without_each_modification(peptidoforms: Records) -> tuple[Records, Ints, Ints]:
    """Each peptidoform with each of its modifications fallen off; its row, and which one."""
    row, lost = np.nonzero(np.arange(MAX_PER_PEPTIDE) < peptidoforms["modified"][:, None])
    reduced = peptidoforms[row]
    last = peptidoforms["modified"][row] - 1
    places = np.arange(MAX_PER_PEPTIDE)
    kept = np.minimum(places + (places >= lost[:, None]), MAX_PER_PEPTIDE - 1)
    for name in ("slots", "modifications"):
        reduced[name] = np.take_along_axis(reduced[name], kept, axis=1)
    reduced["modified"] = last
    return reduced, row, lost


def site_probabilities(
    placements: Records, offsets: Ints, raw_score: Floats, best: Ints, if_lost: Floats
) -> Floats:
    """For each slot of each `best` placement, and last for its shift: the share of all odds
    that agree with it.

    `if_lost` is the raw score had that modification fallen off. Any placement may have lost it,
    so where the fragments fit that as well, the probability falls to one over the number of sites.
    """
    origin = owners_of(offsets)
    top = raw_score[best]
    odds = np.exp(SHARPNESS * (raw_score - top[origin]))
    lost = np.exp(np.minimum(SHARPNESS * (if_lost - top[:, None]), 50))
    sites = placements["slots"].astype(np.int32) << 8 | placements["modifications"]
    is_used = np.arange(sites.shape[1]) < placements["modified"][:, None]
    sites = np.where(is_used, sites, -1)
    agrees = [np.any(sites == site[origin, None], axis=1) for site in sites[best].T]
    agrees.append(placements["shifted_residue"] == placements["shifted_residue"][best][origin])
    shares = []
    for agree, alternative in zip(agrees, lost.T, strict=True):
        either = odds + alternative[origin]
        shares.append(np.bincount(origin, either * agree) / np.bincount(origin, either))
    return np.column_stack(shares)

"""Whether targets and decoys compete evenly, as every q-value assumes."""

import math
from itertools import compress

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, decode
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.arrays import Bools, Ints, Records, take_rows

_TOLERATED_SHARE = 0.07
"""Beyond 50% ± this, the FDR is off by a third."""
_SIGNIFICANT = 4.0


def imbalance(random_matches: Records, database: Database) -> str:
    """What is wrong and why, or nothing if the wrong matches are half targets and half decoys."""
    _, distinct = np.unique(random_matches["start"], return_index=True)
    if not len(distinct):
        return ""
    peptidoforms = take_rows(random_matches, distinct)
    first = peptidoforms["start"].astype(np.int64)
    is_decoy = database.is_decoy[database.proteome.protein_at(first)]
    target_share = float(np.mean(~is_decoy))
    standard_error = 0.5 / math.sqrt(len(peptidoforms))
    if abs(target_share - 0.5) <= max(_TOLERATED_SHARE, _SIGNIFICANT * standard_error):
        return ""
    last = first + peptidoforms["length"] - 1
    residues = database.proteome.residues
    cause = (
        _unequal_sizes(database)
        or _copied_targets(database)
        or _telling_residues("end", residues[last], is_decoy)
        or _telling_residues("start", residues[first], is_decoy)
        or "The decoys do not give as many distinct peptides of these masses as the targets"
    )
    effect = "too low" if target_share > 0.5 else "too high"
    return (
        f"{target_share:.0%} of the random matches are targets, where half should be, so the "
        f"q-values are {effect}. {cause}"
    )


def _unequal_sizes(database: Database) -> str:
    decoy_share = np.average(database.is_decoy, weights=np.diff(database.proteome.starts))
    if abs(decoy_share - 0.5) <= _TOLERATED_SHARE:
        return ""
    return f"The decoys make up {decoy_share:.0%} of the database's residues"


def _copied_targets(database: Database) -> str:
    sequences = database.proteome.sequences()
    targets = set(compress(sequences, ~database.is_decoy))
    copied_share = np.mean([decoy in targets for decoy in compress(sequences, database.is_decoy)])
    return (
        f"{copied_share:.0%} of the decoys have a target's sequence" if copied_share > 0.1 else ""
    )


def _telling_residues(verb: str, codes: Ints, is_decoy: Bools) -> str:
    """`codes` are the residues at one end of the matched peptides."""
    if is_decoy.all() or not is_decoy.any():
        return ""
    of_targets = np.bincount(codes[~is_decoy], minlength=ALPHABET) / np.sum(~is_decoy)
    of_decoys = np.bincount(codes[is_decoy], minlength=ALPHABET) / np.sum(is_decoy)
    telling = np.flatnonzero(of_targets - of_decoys > 0.1)
    if not len(telling):
        return ""
    letters = " or ".join(decode(telling.astype(np.uint8)))
    return (
        f"{of_targets[telling].sum():.0%} of those targets {verb} in {letters}, but "
        f"{of_decoys[telling].sum():.0%} of the decoys"
    )

"""Whether targets and decoys compete evenly, as every q-value assumes."""

import math

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, decode
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.arrays import Bools, Ints, Records, take_rows

_TOLERATED_SHARE = 0.07
"""Beyond 50% ± this, the FDR is off by a third."""
_SIGNIFICANT = 4.0


def imbalance(random_matches: Records, database: Database) -> str:
    """What is wrong and why, or nothing if the wrong matches are half targets and half decoys."""
    peptidoforms = take_rows(
        random_matches, np.unique(random_matches["start"], return_index=True)[1]
    )
    proteome = database.proteome
    starts = peptidoforms["start"].astype(np.int64)
    is_decoy = database.is_decoy[proteome.protein_at(starts)]
    share = float(np.mean(~is_decoy)) if len(peptidoforms) else 0.5
    if abs(share - 0.5) <= max(
        _TOLERATED_SHARE, _SIGNIFICANT / 2 / math.sqrt(len(peptidoforms) or 1)
    ):
        return ""
    effect = "too low" if share > 0.5 else "too high"
    return (
        f"{share:.0%} of the random matches are targets, where half should be, so the q-values "
        f"are {effect}. {_cause(starts, starts + peptidoforms['length'] - 1, is_decoy, database)}"
    )


def _cause(first: Ints, last: Ints, is_decoy: Bools, database: Database) -> str:
    proteome = database.proteome
    decoy_share = np.average(database.is_decoy, weights=np.diff(proteome.starts))
    if abs(decoy_share - 0.5) > _TOLERATED_SHARE:
        return f"The decoys make up {decoy_share:.0%} of the database's residues"
    sequences = proteome.sequences()
    targets = {sequences[protein] for protein in np.flatnonzero(~database.is_decoy).tolist()}
    decoys = np.flatnonzero(database.is_decoy).tolist()
    if (copies := np.mean([sequences[protein] in targets for protein in decoys])) > 0.1:
        return f"{copies:.0%} of the decoys have a target's sequence"
    for verb, positions in (("end", last), ("start", first)):
        codes = proteome.residues[positions]
        of_targets, of_decoys = (
            np.bincount(codes[kind], minlength=ALPHABET) / max(kind.sum(), 1)
            for kind in (~is_decoy, is_decoy)
        )
        telling = np.flatnonzero(of_targets - of_decoys > 0.1)
        if is_decoy.any() and len(telling):
            letters = " or ".join(decode(telling.astype(np.uint8)))
            return (
                f"{of_targets[telling].sum():.0%} of those targets {verb} in {letters}, but "
                f"{of_decoys[telling].sum():.0%} of the decoys"
            )
    return "The decoys do not give as many distinct peptides of these masses as the targets"

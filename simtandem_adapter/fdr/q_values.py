"""Target-decoy q-values. Tied scores stand or fall together."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

SMALLEST_GROUP = 100
"""Accepted PSMs that a group needs before one decoy in it can mean 1%."""


def q_values(scores: Floats, is_decoy: Bools, random_match: Floats | float = 0.0) -> Floats:
    """The lowest FDR at which each hit is accepted. Higher scores are better.

    The false targets are counted by their chances of being a `random_match`, but as no fewer than
    the decoys and as at most one more. So 0 gives decoys / targets, 1 gives (decoys + 1) / targets,
    and a short list passes only if its hits are convincing in themselves.
    """
    _, level = np.unique(-scores, return_inverse=True)
    decoys = np.cumsum(np.bincount(level, is_decoy))
    targets = np.cumsum(np.bincount(level, ~is_decoy))
    expected_false = np.cumsum(np.bincount(level, np.where(is_decoy, 0, random_match)))
    false = np.clip(expected_false, decoys, decoys + 1)
    fdr = np.where(targets > 0, np.minimum(false / np.maximum(targets, 1), 1), 1)
    lowest_fdr_from_here_on = np.minimum.accumulate(fdr[::-1])[::-1]
    return lowest_fdr_from_here_on[level]


def q_values_within(scores: Floats, is_decoy: Bools, random_match: Floats, groups: Ints) -> Floats:
    levels = np.ones(len(scores))
    for group in np.unique(groups):
        members = groups == group
        levels[members] = q_values(scores[members], is_decoy[members], random_match[members])
    return levels


def pool_small_groups(labels: Sequence[Hashable], is_accepted: Bools, base: Hashable) -> Ints:
    """Number the groups. Those with too few accepted PSMs share one, or else join `base`."""
    sizes = Counter(compress(labels, is_accepted.tolist()))
    sizes.pop(base, None)
    large = [label for label, size in sizes.items() if size >= SMALLEST_GROUP]
    numbers = {label: number for number, label in enumerate([base, *large])}
    rest = sizes.total() - sum(sizes[label] for label in large)
    pooled = len(numbers) if rest >= SMALLEST_GROUP else 0
    return np.array([numbers.get(label, pooled) for label in labels], np.int64)

"""Target-decoy q-values. Tied scores stand or fall together."""

from collections import Counter
from collections.abc import Hashable, Sequence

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
    decoys, targets, expected = (
        np.cumsum(np.bincount(level, weights))
        for weights in (is_decoy, ~is_decoy, random_match * ~is_decoy)
    )
    false = np.clip(expected, decoys, decoys + 1)
    fdr = np.where(targets > 0, np.minimum(false / np.maximum(targets, 1), 1), 1)
    return np.minimum.accumulate(fdr[::-1])[::-1][level]


def q_values_within(scores: Floats, is_decoy: Bools, random_match: Floats, groups: Ints) -> Floats:
    q = np.ones(len(scores))
    for group in np.unique(groups):
        members = groups == group
        q[members] = q_values(scores[members], is_decoy[members], random_match[members])
    return q


def pool_small_groups(labels: Sequence[Hashable], is_accepted: Bools, base: Hashable) -> Ints:
    """Number the groups. Those with too few accepted PSMs share one, or else join `base`."""
    sizes = Counter(label for label, ok in zip(labels, is_accepted.tolist(), strict=True) if ok)
    sizes.pop(base, None)
    large = [label for label, size in sizes.items() if size >= SMALLEST_GROUP]
    numbers = {label: number for number, label in enumerate([base, *large])}
    rest = sizes.total() - sum(sizes[label] for label in large)
    pooled = len(numbers) if rest >= SMALLEST_GROUP else 0
    return np.array([numbers.get(label, pooled) for label in labels], np.int64)

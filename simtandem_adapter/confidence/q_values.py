"""Target-decoy q-values: FDR is decoys / targets, and tied scores stand or fall together."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, best_of_each

SMALLEST_GROUP = 100
"""Accepted PSMs that a group needs before one decoy in it can mean 1%."""


def q_values(scores: Floats, is_decoy: Bools, extra_decoys: int = 0) -> Floats:
    """The lowest FDR at which each PSM is accepted. Higher scores are better."""
    _, level = np.unique(-scores, return_inverse=True)
    decoys = np.cumsum(np.bincount(level, weights=is_decoy)) + extra_decoys
    targets = np.cumsum(np.bincount(level, weights=~is_decoy))
    fdr = np.where(targets > 0, np.minimum(decoys / np.maximum(targets, 1), 1), 1)
    return np.minimum.accumulate(fdr[::-1])[::-1][level]


def q_values_within(scores: Floats, is_decoy: Bools, groups: Ints) -> Floats:
    q = np.ones(len(scores))
    for group in np.unique(groups):
        members = groups == group
        q[members] = q_values(scores[members], is_decoy[members])
    return q


def q_values_of_best(scores: Floats, is_decoy: Bools, groups: Ints) -> Floats:
    """Each group, such as a peptide, counts once, by its best row. All its rows get the result."""
    best = best_of_each(groups, scores, np.arange(len(scores)))
    return q_values(scores[best], is_decoy[best])[np.searchsorted(groups[best], groups)]


def pool_small_groups(labels: Sequence[Hashable], is_accepted: Bools, base: Hashable) -> Ints:
    """Number the groups. Those with too few accepted PSMs share one, or else join `base`."""
    sizes = Counter(label for label, ok in zip(labels, is_accepted.tolist(), strict=True) if ok)
    sizes.pop(base, None)
    large = [label for label, size in sizes.items() if size >= SMALLEST_GROUP]
    numbers = {label: number for number, label in enumerate([base, *large])}
    rest = sizes.total() - sum(sizes[label] for label in large)
    pooled = len(numbers) if rest >= SMALLEST_GROUP else 0
    return np.array([numbers.get(label, pooled) for label in labels], np.int64)

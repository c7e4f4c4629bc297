"""Whether a protein's ions in one sample are enough for a value there.

A protein that is truly in a sample shows most of the ions that are strong enough to be seen. One
ion of thirty is far more likely a false transfer or a false PSM, whatever its intensity.
"""

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, nan_median, row_blocks

_LEAST_SHARE = 0.6
"""Of the ions that a protein is expected to show in the sample."""
_CLASSES = 12
_FEWEST_IN_CLASS = 30
_FEWEST_TO_LEARN_FROM = 3
"""A protein's level rests on the ions that were seen, so with fewer they would all look sure."""
_WEIGHT_OF_A_PSM = 4
_SUFFICIENT_PSMS = 2


def supported_cells(
    intensities: Floats, is_identified: Bools, group_of_ion: Ints, quantities: Floats
) -> Bools:
    """By group and sample: whether it has enough ions for a value.

    The first two arrays are by ion and sample. `quantities` are a first roll-up of all ions.
    """
    groups = len(quantities)
    if not groups:
        return np.zeros(quantities.shape, np.bool_)
    is_seen = np.isfinite(intensities) & (group_of_ion >= 0)[:, None]
    seen = sum_by_group(is_seen, group_of_ion, groups)
    identified = sum_by_group(is_seen & is_identified, group_of_ion, groups)

    levels = np.log2(quantities, dtype=np.float32)
    responses = _responses(intensities, levels, group_of_ion)
    chances = np.zeros(intensities.shape, np.float32)
    for sample in np.flatnonzero(is_seen.any(axis=0)):
        predicted = levels[group_of_ion, sample] + responses
        is_typical = seen[group_of_ion, sample] >= _FEWEST_TO_LEARN_FROM
        chances[:, sample] = _chances_of_being_seen(predicted, is_seen[:, sample], is_typical)
    has_protein = (identified > 0) | (seen == seen.max(axis=1, keepdims=True))
    chances *= _reliability(chances, is_seen, has_protein[group_of_ion])[:, None]

    support = seen + (_WEIGHT_OF_A_PSM - 1) * identified
    expected = sum_by_group(chances, group_of_ion, groups)
    return (support >= _LEAST_SHARE * expected) | (identified >= _SUFFICIENT_PSMS)


def _responses(intensities: Floats, levels: Floats, group_of_ion: Ints) -> Floats:
    """By ion: its usual log intensity over its protein's level. NaN for one without a group."""
    medians = [
        nan_median(np.log2(intensities[ions]) - levels[group_of_ion[ions]], axis=1)
        for ions in row_blocks(*intensities.shape)
    ]
    return np.where(group_of_ion >= 0, np.concatenate(medians), np.nan)


def sum_by_group(values: Floats | Bools, group: Ints, groups: int) -> Floats:
    """From ions by samples to groups by samples. The group -1 is left out."""
    sums = np.zeros((groups, values.shape[1]), np.float32)
    for sample, column in enumerate(values.T):
        sums[:, sample] = np.bincount(group + 1, column, groups + 1)[1:]
    return sums


def _reliability(chances: Floats, is_seen: Bools, has_protein: Bools) -> Floats:
    """By ion: how much of its chance it takes in the samples that surely have its protein.

    An ion that rests on a false PSM, or that a neighbour often hides, is not missed elsewhere.
    """
    seen = np.sum(is_seen & has_protein, axis=1)
    expected = np.sum(chances, axis=1, where=has_protein)
    return np.minimum((seen + 0.01) / (expected + 0.01), 1).astype(np.float32)


def _chances_of_being_seen(predicted: Floats, is_seen: Bools, is_typical: Bools) -> Floats:
    """By ion: how often one sample shows the ions of that predicted intensity."""
    rows = np.flatnonzero(is_typical & np.isfinite(predicted))
    classes = min(_CLASSES, len(rows) // _FEWEST_IN_CLASS)
    if not classes:
        return np.where(np.isfinite(predicted), is_seen.mean(), 0)
    parts = np.array_split(rows[np.argsort(predicted[rows])], classes)
    middles = [np.median(predicted[part]) for part in parts]
    shares = [is_seen[part].mean() for part in parts]
    # One doubling below the weakest ion that was seen, none is.
    never_seen = min(np.nanmin(predicted[is_seen]), middles[0]) - 1
    return np.nan_to_num(np.interp(predicted, [never_seen, *middles], [0, *shares]))

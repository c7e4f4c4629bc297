"""What changed between an experiment's conditions, and the tables that say it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from simtandem_adapter.quant.contrasts.testing import Amounts, Contrast
from simtandem_adapter.runtime.arrays import Floats, objects
from simtandem_adapter.schema import EXPERIMENT_CONTRASTS, EXPERIMENT_SITE_CONTRASTS, Columns

_STATISTICS = ("log2_fold_change", "standard_error", "p_value", "adjusted_p_value")


@dataclass(frozen=True)
class Changes:
    site_amounts: Amounts
    of_proteins: list[Contrast] = field(default_factory=list)
    of_sites: list[Contrast] = field(default_factory=list)
    of_unmodified: list[Floats] = field(default_factory=list)
    """By contrast and group: the log2 fold change of its unmodified peptides."""
    concerns_by_sample: dict[int, str] = field(default_factory=dict)
    """Each is a clause."""


def protein_contrast_tables(changes: Changes, proteins: Columns) -> Iterator[Columns]:
    """One for each contrast."""
    for contrast in changes.of_proteins:
        yield EXPERIMENT_CONTRASTS.select(_surest_first(proteins | _columns(contrast)))


def site_contrast_tables(changes: Changes, sites: Columns) -> Iterator[Columns]:
    for contrast, of_unmodified in zip(changes.of_sites, changes.of_unmodified, strict=True):
        columns = sites | _columns(contrast)
        # The group -1, which is none, gets the appended NaN.
        columns["protein_log2_fold_change"] = np.append(of_unmodified, np.nan)[sites["group"]]
        yield EXPERIMENT_SITE_CONTRASTS.select(_surest_first(columns))


def _columns(contrast: Contrast) -> Columns:
    pair = contrast.pair
    columns = {name: getattr(contrast, name) for name in _STATISTICS}
    return columns | {
        "contrast": np.full(len(contrast.p_value), pair.name, object),
        "only_in": objects(["", pair.numerator, pair.denominator])[contrast.only_in],
        "mean_ions": contrast.ions.round(1),
        "numerator_samples": contrast.numerator_samples,
        "denominator_samples": contrast.denominator_samples,
    }


def _surest_first(columns: Columns) -> Columns:
    """The rows of one condition only come first, and the others by their p-values."""
    order = np.lexsort((columns["p_value"], columns["only_in"] == ""))
    return {name: column[order] for name, column in columns.items() if ":" not in name}

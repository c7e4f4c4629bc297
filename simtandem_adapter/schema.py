"""The tables, each with its columns declared once. Writers, pages and the API all read these.

docs/formats.md and docs/experiments.md say what the columns mean. A table in memory may have more
columns than it lists, for the steps that follow.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Records, column_names

Columns = dict[str, Any]
"""A table by columns, each an array or a list."""


class Psm(NamedTuple):
    """A peptide-spectrum match. Read its fields by name: later versions may add more."""

    native_id: str
    peptide: str
    charge: int
    rank: int
    score: float
    e_value: float
    q_value: float
    group_q_value: float
    target_decoy: str
    proteins: tuple[str, ...]
    rt: float
    precursor_mz: float
    error_ppm: float
    isotope_error: int
    modifications: str
    site_probabilities: str
    mass_shift: float
    shift_site: str
    shift_explanations: str
    chimeric_rank: int
    title: str
    ion_mobility: float
    faims_cv: float
    label: str
    pep: float
    peptide_q_value: float
    alternatives: str
    measured_error_ppm: float
    scan: int
    start: int
    protein_sites: str
    genes: tuple[str, ...]


class ProteinRow(NamedTuple):
    """A protein group of one run. Read its fields by name: later versions may add more."""

    proteins: tuple[str, ...]
    q_value: float
    target_decoy: str
    score: float
    peptides: int
    psms: int
    coverage: float
    """Of the first protein, in percent."""
    description: str
    sequences: tuple[str, ...]
    genes: tuple[str, ...]


_UNLISTED_PSM_COLUMNS = {
    "ranking_score": float,  # The score, turned so that higher is better.
    "random_match": float,  # The probability that the hit is a chance match.
    "fdr_class": int,
    "supported_proteins": tuple,  # Its proteins, and those of the sequences that fit as well.
    "sequence": str,  # Without modifications.
    "mass": float,
    "missed_cleavages": int,
    "in_channels": tuple,  # With isotope labels: the peptide as each channel has it.
}
PSM_DTYPE = np.dtype(
    [
        (name, kind if kind in (int, float) else object)
        for name, kind in (Psm.__annotations__ | _UNLISTED_PSM_COLUMNS).items()
    ]
)
"""A run's PSMs in memory and in an experiment's folder."""


@dataclass(frozen=True)
class Schema:
    """The columns that a table lists, in their order.

    A name that ends in a colon stands for one column for each sample, run or channel, as
    `quantity:` does for `quantity:A1`.
    """

    columns: tuple[str, ...]

    def select(self, table: Columns | Records) -> Columns:
        """Those of them that the table has. One without quantities lacks some."""
        present = list(table) if isinstance(table, dict) else column_names(table)
        listed: list[str] = []
        for column in self.columns:
            if column.endswith(":"):
                listed += [name for name in present if name.startswith(column)]
            elif column in present:
                listed.append(column)
        return {name: table[name] for name in listed}


RUN_PSMS = Schema(Psm._fields)
RUN_PEPTIDES = Schema(
    ("peptide", "proteins", "genes", "target_decoy", "pep", "score", "start", "q_value", "psms")
)
RUN_PROTEINS = Schema(ProteinRow._fields)

_ONLY_IN_A_RUN = ("rank", "group_q_value", "target_decoy")
EXPERIMENT_PSMS = Schema(
    (
        "run",
        *(name for name in Psm._fields if name not in _ONLY_IN_A_RUN),
        "purity",
        "reporter:",
        "contaminant",
    )
)
EXPERIMENT_PEPTIDES = Schema(
    (
        "peptide",
        "proteins",
        "genes",
        "q_value",
        "pep",
        "score",
        "start",
        "end",
        "modifications",
        "protein_sites",
        "site_probabilities",
        "missed_cleavages",
        "protein_group",
        "shared",
        "contaminant",
        "psms",
        "quantity:",
        "origin:",
        "shares_peak_with",
    )
)
EXPERIMENT_PROTEINS = Schema(
    (
        "proteins",
        "genes",
        "description",
        "q_value",
        "contaminant",
        "peptides",
        "psms",
        "coverage",
        "quantified_ions",
        "quantity:",
        "psms:",
        "ions:",
        "origin:",
        "remark",
        "ibaq:",
    )
)
_TEST_COLUMNS = (
    "log2_fold_change",
    "standard_error",
    "p_value",
    "adjusted_p_value",
    "only_in",
    "numerator_samples",
    "denominator_samples",
)
EXPERIMENT_CONTRASTS = Schema(
    ("contrast", "proteins", "genes", *_TEST_COLUMNS, "mean_ions", "contaminant", "description")
)
_SITE_COLUMNS = (
    "protein",
    "genes",
    "site",
    "modification",
    "multiplicity",
    "probability",
    "ambiguous",
)
EXPERIMENT_SITES = Schema(
    (*_SITE_COLUMNS, "window", "peptides", "shared", "contaminant", "quantity:")
)
EXPERIMENT_SITE_CONTRASTS = Schema(
    ("contrast", *_SITE_COLUMNS, *_TEST_COLUMNS, "protein_log2_fold_change", "contaminant")
)
EXPERIMENT_RUNS = Schema(
    (
        "run",
        "verdict",
        "spectra",
        "psms",
        "co_isolated_psms",
        "peptides",
        "proteins",
        "error_ppm",
        "values",
        "transferred_values",
        "reason",
        "decoy_transfers",
        "alignment_spread",
        "heavy_share",
        "incorporation",
        "arg_to_pro",
        "median_length",
        "modified:",
    )
)


EXPERIMENT_SAMPLES = Schema(
    (
        "sample",
        "condition",
        "replicate",
        "subject",
        "batch",
        "role",
        "runs",
        "channels",
        "proteins",
        "values",
        "transferred_values",
        "total_intensity",
        "scale_factor",
        "verdict",
        "reason",
    )
)

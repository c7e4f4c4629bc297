"""An experiment's tables by their names, as the files and the data frames have them."""

from collections.abc import Iterable

import numpy as np

from simtandem_adapter.results.changes import protein_contrast_tables, site_contrast_tables
from simtandem_adapter.results.experiment import Experiment, run_table
from simtandem_adapter.results.samples import sample_table
from simtandem_adapter.schema import (
    EXPERIMENT_CONTRASTS,
    EXPERIMENT_PEPTIDES,
    EXPERIMENT_PROTEINS,
    EXPERIMENT_PSMS,
    EXPERIMENT_SITE_CONTRASTS,
    EXPERIMENT_SITES,
    Columns,
)

TABLE_NAMES = (
    "psms",
    "peptides",
    "proteins",
    "contrasts",
    "sites",
    "site_contrasts",
    "runs",
    "samples",
)


def table_in_parts(experiment: Experiment, name: str) -> Iterable[Columns]:
    """The PSMs come run by run, and the contrasts one by one. There may be no part."""
    changes = experiment.changes
    match name:
        case "psms":
            return map(EXPERIMENT_PSMS.select, experiment.psms_by_run())
        case "peptides":
            return [EXPERIMENT_PEPTIDES.select(experiment.peptides)]
        case "proteins":
            return [EXPERIMENT_PROTEINS.select(experiment.proteins)]
        case "contrasts":
            return protein_contrast_tables(changes, experiment.proteins) if changes else []
        case "sites":
            return [EXPERIMENT_SITES.select(experiment.sites)]
        case "site_contrasts":
            return site_contrast_tables(changes, experiment.sites) if changes else []
        case "runs":
            return [run_table(experiment)]
        case "samples":
            return [sample_table(experiment)]
    raise KeyError(name)


def whole_table(experiment: Experiment, name: str) -> Columns:
    parts = list(table_in_parts(experiment, name))
    if not parts:
        schema = EXPERIMENT_CONTRASTS if name == "contrasts" else EXPERIMENT_SITE_CONTRASTS
        return {column: [] for column in schema.columns}
    if len(parts) == 1:
        return parts[0]
    return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}

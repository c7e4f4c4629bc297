"""The table of samples: each one's design, its numbers, its scaling and its verdict."""

import numpy as np

from simtandem_adapter.results.experiment import Experiment, value_counts
from simtandem_adapter.results.scaling import scaling_concern
from simtandem_adapter.results.verdicts import Verdict
from simtandem_adapter.runtime.arrays import objects
from simtandem_adapter.schema import EXPERIMENT_SAMPLES, Columns


def sample_table(experiment: Experiment) -> Columns:
    layout = experiment.layout
    runs: list[list[int]] = [[] for _ in layout.samples]
    channels: list[list[str]] = [[] for _ in layout.samples]
    for assay in layout.assays:
        runs[assay.sample].append(assay.run)
        channels[assay.sample].append(layout.channels[assay.channel])
    verdicts = _verdicts(experiment, runs)
    columns: Columns = {
        "sample": [sample.name for sample in layout.samples],
        "condition": [sample.condition for sample in layout.samples],
        "replicate": [sample.replicate for sample in layout.samples],
        "runs": objects(
            [tuple(experiment.runs[run].name for run in of_sample) for of_sample in runs]
        ),
        "verdict": [verdict.grade for verdict in verdicts],
        "reason": ["; ".join(verdict.failures + verdict.concerns) for verdict in verdicts],
    }
    for name in ("subject", "batch", "role"):
        cells = [getattr(sample, name) for sample in layout.samples]
        if any(cells):
            columns[name] = cells
    if layout.channels[0]:
        columns["channels"] = objects([tuple(names) for names in channels])
    quantities = experiment.quantities
    if quantities:
        sample_of_assay = [assay.sample for assay in layout.assays]
        columns |= value_counts(quantities, sample_of_assay, len(layout.samples))
        columns["proteins"] = np.isfinite(quantities.proteins).sum(axis=0)
        totals = quantities.total_intensities
        columns["total_intensity"] = np.where(totals > 0, totals, np.nan).astype(np.float32)
        columns["scale_factor"] = quantities.scale_factors.astype(np.float32)
    return EXPERIMENT_SAMPLES.select(columns)


def _verdicts(experiment: Experiment, runs_by_sample: list[list[int]]) -> list[Verdict]:
    """A sample has the faults of its runs, and those of its own quantities."""
    verdicts = []
    for runs in runs_by_sample:
        verdict = Verdict(np.nan, [], [])
        for run in dict.fromkeys(runs):
            name = experiment.runs[run].name
            verdict.failures += [f"{name}: {text}" for text in experiment.verdicts[run].failures]
            verdict.concerns += [f"{name}: {text}" for text in experiment.verdicts[run].concerns]
        verdicts.append(verdict)
    quantities = experiment.quantities
    if quantities:
        for sample in np.flatnonzero(np.isnan(quantities.proteins).all(axis=0)).tolist():
            verdicts[sample].failures.append("no protein has a value in it")
        concern = scaling_concern(quantities)
        if concern:
            for sample in set(concern.samples):
                verdicts[sample].concerns.append("its scaling may hide a real change")
    if experiment.changes:
        for sample, clause in experiment.changes.concerns_by_sample.items():
            verdicts[sample].concerns.append(clause)
    return verdicts

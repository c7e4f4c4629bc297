"""The input of MSstats, or of MSstatsTMT, with the ions that quantify each protein group."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simtandem_adapter.formats.tsv import Columns, column_lines
from simtandem_adapter.runtime.arrays import objects
from simtandem_adapter.workflow.analysis import Experiment
from simtandem_adapter.workflow.layout import Layout
from simtandem_adapter.workflow.quantities import Quantities


def msstats_lines(experiment: Experiment, quantities: Quantities) -> Iterator[str]:
    return column_lines(_assays(experiment, quantities), ",")


def _assays(experiment: Experiment, quantities: Quantities) -> Iterator[Columns]:
    pool, measured, layout = experiment.pool, quantities.measurements, experiment.layout
    by_ion, fractions = _by_ion(experiment, quantities), _numbered(layout.fractions)
    labels = _of_plexes(layout) if measured.is_isobaric else _of_runs(experiment)
    for assay, own, (ion, intensity, _), factor in zip(
        layout.assays, labels, measured.assays, quantities.factors, strict=True
    ):
        is_used = quantities.group_of_ion[ion] >= 0
        run, sample = pool.runs[assay.run], layout.samples[assay.sample]
        alike = {"Condition": sample.condition, "BioReplicate": sample.replicate, "Run": run.name}
        alike |= own | {"Fraction": fractions[assay.run], "Reference": run.path.name}
        yield {
            **{name: column[ion[is_used]] for name, column in by_ion.items()},
            **{name: [value] * int(is_used.sum()) for name, value in alike.items()},
            "Intensity": (intensity[is_used] * factor).astype(np.float32),
        }


def _by_ion(experiment: Experiment, quantities: Quantities) -> dict[str, Any]:
    pool, ions = experiment.pool, quantities.measurements.ions
    groups = [";".join(group.proteins) for group in pool.inference.accepted_groups]
    forms = pool.peptidoforms[["peptide", "in_channels"]].tolist()
    peptides = objects([next(iter(channels), own) for own, channels in forms])[ions.peptidoform]
    proteins = objects([*groups, ""])[quantities.group_of_ion]
    columns = {"ProteinName": proteins, "PeptideSequence": peptides}
    if quantities.measurements.is_isobaric:
        names = peptides + objects([f"_{charge}" for charge in ions.charge.tolist()])
        seconds = pool.peptidoforms["rt"][ions.peptidoform]
        return columns | {"Charge": ions.charge, "PSM": names, "RetentionTime": seconds}
    # MSstats allows an ion one row in a run, so a FAIMS voltage stands where a fragment would.
    voltages = objects([f"CV{each:g}" if each else "NA" for each in ions.voltage.tolist()])
    return columns | {"PrecursorCharge": ions.charge, "FragmentIon": voltages}


def _of_runs(experiment: Experiment) -> Iterator[dict[str, str]]:
    """To MSstats, H would be a spiked standard. So each channel is a run of its own."""
    layout, runs = experiment.layout, experiment.pool.runs
    for run, channel, _ in layout.assays:
        name = ":".join(filter(None, (runs[run].name, layout.channels[channel])))
        yield {"Run": name, "ProductCharge": "0", "IsotopeLabelType": "L"}


def _of_plexes(layout: Layout) -> Iterator[dict[str, str]]:
    """MSstatsTMT knows the reference channel by the name Norm."""
    measured = list(zip(layout.plexes, layout.fractions, strict=True))
    for run, channel, sample in layout.assays:
        renamed = ("Condition", "BioReplicate") if layout.samples[sample].is_reference else ()
        yield dict.fromkeys(renamed, "Norm") | {
            "Mixture": str(measured[run][0] + 1),
            "TechRepMixture": str(measured[: run + 1].count(measured[run])),
            "Channel": layout.channels[channel],
        }


def _numbered(fractions: list[str]) -> list[str]:
    if all(map(str.isdecimal, fractions)):
        return fractions
    distinct = list(dict.fromkeys(fractions))
    return [str(distinct.index(each) + 1) for each in fractions]

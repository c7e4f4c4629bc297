"""The input of MSstats, or of MSstatsTMT, with the ions that quantify each protein group."""

from collections.abc import Iterator
from pathlib import PurePath

import numpy as np

from simtandem_adapter.formats.tsv import FOR_R, column_lines
from simtandem_adapter.quant.layout import FILLER, REFERENCE
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.runtime.arrays import objects
from simtandem_adapter.runtime.writing import Piece
from simtandem_adapter.schema import Columns

_CONDITION_OF_ROLE = {REFERENCE: "Norm", FILLER: "Empty"}
"""MSstatsTMT joins the plexes through the first, and leaves the second out."""


def msstats_lines(experiment: Experiment, runs: range) -> Iterator[Piece]:
    """A part of the file. The parts share the assays among them as they do the runs."""
    assert experiment.quantities
    first, end = (
        run * len(experiment.layout.assays) // len(experiment.runs)
        for run in (runs.start, runs.stop)
    )
    rows = _rows_by_assay(experiment, experiment.quantities, slice(first, end))
    return column_lines(rows, FOR_R, has_header=runs.start == 0)


def _rows_by_assay(
    experiment: Experiment, quantities: Quantities, some: slice
) -> Iterator[Columns]:
    ion_columns = _ion_columns(experiment, quantities)
    assays = zip(
        _assay_cells(experiment, quantities),
        quantities.measurements.assays,
        quantities.factors,
        experiment.layout.assays,
        strict=True,
    )
    for assay_cells, measured, factor, assay in list(assays)[some]:
        group = quantities.group_of_ion[measured.ion]
        is_used = group >= 0
        is_used[is_used] = ~quantities.evidence.is_unsupported[group[is_used], assay.sample]
        ions = measured.ion[is_used]
        columns = {name: column[ions] for name, column in ion_columns.items()}
        columns |= {name: [text] * len(ions) for name, text in assay_cells.items()}
        columns["Intensity"] = (measured.intensity[is_used] * factor).astype(np.float32)
        yield columns


def _ion_columns(experiment: Experiment, quantities: Quantities) -> Columns:
    ions = quantities.measurements.ions
    group_names = [";".join(accessions) for accessions in experiment.proteins["proteins"]]
    peptides = experiment.peptides["peptide"][ions.peptidoform]
    columns = {
        "ProteinName": objects([*group_names, ""])[quantities.group_of_ion],
        "PeptideSequence": peptides,
    }
    if quantities.measurements.is_isobaric:
        columns["Charge"] = ions.charge
        columns["PSM"] = peptides + objects([f"_{charge}" for charge in ions.charge.tolist()])
        columns["RetentionTime"] = experiment.peptides["rt"][ions.peptidoform]
    else:
        columns["PrecursorCharge"] = ions.charge
        # MSstats allows an ion one row in a run, so a FAIMS voltage stands where a fragment would.
        voltages = [f"CV{voltage:g}" if voltage else "NA" for voltage in ions.voltage.tolist()]
        columns["FragmentIon"] = objects(voltages)
    return columns


def _assay_cells(experiment: Experiment, quantities: Quantities) -> Iterator[dict[str, str]]:
    """By assay: the cells that all its rows have in common."""
    layout = experiment.layout
    fractions = _numbered(layout.fractions)
    plex_and_fraction = list(zip(layout.plexes, layout.fractions, strict=True))
    for assay in layout.assays:
        run = experiment.runs[assay.run]
        sample = layout.samples[assay.sample]
        channel = layout.channels[assay.channel]
        cells = {"Condition": sample.condition, "BioReplicate": sample.replicate, "Run": run.name}
        if quantities.measurements.is_isobaric:
            if sample.role in _CONDITION_OF_ROLE:
                cells["Condition"] = _CONDITION_OF_ROLE[sample.role]
                cells["BioReplicate"] = _CONDITION_OF_ROLE[sample.role]
            plex, _ = plex_and_fraction[assay.run]
            repeat = plex_and_fraction[: assay.run + 1].count(plex_and_fraction[assay.run])
            cells |= {"Mixture": str(plex + 1), "TechRepMixture": str(repeat), "Channel": channel}
        else:
            if channel:  # To MSstats, H would be a spiked standard. So each channel is a run.
                cells["Run"] = f"{run.name}:{channel}"
            cells |= {"ProductCharge": "0", "IsotopeLabelType": "L"}
        yield cells | {"Fraction": fractions[assay.run], "Reference": PurePath(run.path).name}


def _numbered(fractions: list[str]) -> list[str]:
    if all(fraction.isdecimal() for fraction in fractions):
        return fractions
    distinct = list(dict.fromkeys(fractions))
    return [str(distinct.index(fraction) + 1) for fraction in fractions]

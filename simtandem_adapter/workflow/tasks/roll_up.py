"""Once: from the ions of all runs to the quantities of peptides and proteins."""

from pathlib import Path

import numpy as np

from simtandem_adapter.formats.impurities import read_impurities
from simtandem_adapter.quant.ions import IonTable
from simtandem_adapter.quant.isobaric import (
    choose_channels,
    reporter_measurements,
    used_channels,
    warn_of_empty_channels,
)
from simtandem_adapter.quant.kits import KITS, Tag
from simtandem_adapter.quant.measurements import Measurements
from simtandem_adapter.quant.precursors import precursor_measurements
from simtandem_adapter.quant.quantities import Grouping, Quantities, quantities_of
from simtandem_adapter.results.run_summaries import RunSummary
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.runtime.stored import load, save
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.design import lay_out
from simtandem_adapter.workflow.tasks.infer import stored_identifications, stored_ions
from simtandem_adapter.workflow.tasks.trace import stored_reporters
from simtandem_adapter.workflow.tasks.transfer import stored_measurements


def roll_up_quantities(context: Context, observer: Observer) -> None:
    identifications = stored_identifications(context)
    _warn_of_dia_runs(identifications.runs, observer)
    ions = stored_ions(context)
    if context.tag:
        measurements = _from_reporters(context, context.tag, ions, observer)
    else:
        runs = [stored_measurements(context, run) for run in range(len(context.runs))]
        measurements = precursor_measurements(runs, ions, context.ms1_layout())
    peptides = identifications.peptides
    grouping = Grouping(
        identifications.counts.protein_groups, peptides["group"], peptides["shared"]
    )
    quantities = quantities_of(measurements, grouping, context.options.normalise, observer)
    save(context.folder.task_file("quantities"), quantities)


def stored_quantities(context: Context) -> Quantities:
    return load(context.folder.task_file("quantities"), Quantities)


def _warn_of_dia_runs(runs: list[RunSummary], observer: Observer) -> None:
    names = [run.name for run in runs if run.search.is_dia]
    if names:
        observer.warn(
            f"{some_of(names)}: these are DIA runs. Their spectra are searched one by one, and "
            "quantities come from MS1 alone. No fragment is traced, so a DIA engine finds more."
        )


def _from_reporters(context: Context, tag: Tag, ions: IonTable, observer: Observer) -> Measurements:
    options = context.options
    design = context.request.design
    runs = [stored_reporters(context, run) for run in range(len(context.runs))]
    kit = KITS.get(options.quantify)
    channels = choose_channels(runs, {row.entry.channel for row in design}, tag, kit)
    is_used = used_channels(runs, channels)
    # A kit that the user has named is expected whole.
    in_use = [] if kit else np.flatnonzero(is_used.any(axis=0)).tolist()
    layout = lay_out(design, context.runs, channels.names, in_use)
    warn_of_empty_channels(layout, is_used, [run.name for run in context.runs], observer)
    impurities = read_impurities(Path(options.impurities)) if options.impurities else {}
    return reporter_measurements(runs, ions.unlabelled, tag, channels, is_used, impurities, layout)

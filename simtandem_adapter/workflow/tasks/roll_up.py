"""Once: from the ions of all runs to the quantities of peptides and proteins."""

from pathlib import Path

import numpy as np

from simtandem_adapter.formats.impurities import read_impurities
from simtandem_adapter.quant.channels import choose_channels, report_channels, used_channels
from simtandem_adapter.quant.ions import IonTable
from simtandem_adapter.quant.isobaric import Corrections, reporter_measurements
from simtandem_adapter.quant.kits import KITS, Tag
from simtandem_adapter.quant.measurements import Measurements, RunQuality
from simtandem_adapter.quant.precursors import precursor_measurements
from simtandem_adapter.quant.quantities import Grouping, Normalisation, Quantities, quantities_of
from simtandem_adapter.results.run_summaries import RunSummary
from simtandem_adapter.results.scaling import scaling_concern, standards_among
from simtandem_adapter.results.words import counted
from simtandem_adapter.runtime.arrays import median_of_known
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.runtime.stored import load, save
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.design import lay_out
from simtandem_adapter.workflow.tasks.align import stored_peak_owners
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
        runs = (stored_measurements(context, run) for run in range(len(context.runs)))
        peak_owner = stored_peak_owners(context, ions.peptidoforms)
        measurements = precursor_measurements(runs, ions, context.ms1_layout(), peak_owner)
    peptides = identifications.peptides
    grouping = Grouping(
        identifications.counts.protein_groups, peptides["group"], peptides["shared"]
    )
    standards = standards_among(identifications.proteins, context.options.normalise_to, observer)
    normalisation = Normalisation(context.options.normalise, tuple(standards))
    quantities = quantities_of(measurements, grouping, normalisation, observer)
    concern = scaling_concern(quantities)
    if concern:
        observer.warn(concern.warning)
    _note_groups_without_values(quantities, observer)
    _note_lacking_references(quantities, observer)
    _note_labelling(measurements.quality, observer)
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


def _note_groups_without_values(quantities: Quantities, observer: Observer) -> None:
    has_no_value = np.isnan(quantities.proteins).all(axis=1)
    if quantities.measurements.is_isobaric and has_no_value.any() and not has_no_value.all():
        observer.note(
            f"No value is given for {counted(int(has_no_value.sum()), 'protein group')}: their "
            "spectra have no reporter ions, or mostly those of another, co-isolated peptide."
        )


def _note_lacking_references(quantities: Quantities, observer: Observer) -> None:
    groups = int(quantities.evidence.lacks_reference.sum())
    if groups:
        observer.note(
            f"A reference channel lacks {counted(groups, 'protein group')}. Their values compare "
            "only within a plex, as the column remark of proteins.tsv says."
        )


def _note_labelling(quality: list[RunQuality], observer: Observer) -> None:
    share = median_of_known(np.array([run.heavy_share for run in quality]))
    incorporation = median_of_known(np.array([run.incorporation for run in quality]))
    arg_to_pro = median_of_known(np.array([run.arg_to_pro for run in quality]))
    if np.isnan(share):
        return
    note = (
        f"Before any scaling, a usual peptide is {share:.1%} heavy. In a sample of labelled cells "
        "alone, that is the label's incorporation."
    )
    if np.isfinite(incorporation):
        note += f" By the peptides with two labelled residues, it is {incorporation:.1%}."
    if np.isfinite(arg_to_pro):
        note += f" The conversion of Arg to Pro is {arg_to_pro:.1%}."
    observer.note(f"{note} runs.tsv has each run's figures.")


def _from_reporters(context: Context, tag: Tag, ions: IonTable, observer: Observer) -> Measurements:
    options = context.options
    design = context.request.design
    runs = [stored_reporters(context, run) for run in range(len(context.runs))]
    kit = KITS.get(options.quantify)
    channels = choose_channels(runs, {row.entry.channel for row in design}, tag, kit, observer)
    holds_sample = used_channels(runs, channels)
    # A kit that the user has named is expected whole.
    in_use = [] if kit else np.flatnonzero(holds_sample.any(axis=0)).tolist()
    layout = lay_out(design, context.runs, channels.names, in_use)
    is_named = any(row.entry.channel for row in design)
    run_names = [run.name for run in context.runs]
    report_channels(runs, channels, holds_sample, layout, is_named, run_names, observer)

    impurities = read_impurities(Path(options.impurities)) if options.impurities else {}
    corrections = Corrections(impurities, options.subtract_interference)
    is_used = holds_sample | is_named  # The design knows better than the spectra what is a sample.
    return reporter_measurements(runs, ions, tag, channels, is_used, corrections, layout)

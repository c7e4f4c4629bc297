"""Once: each run's time curve, and the ions that the runs of a fraction offer each other."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simtandem_adapter.quant.alignment import Aligned
from simtandem_adapter.quant.consensus import owners_in_all
from simtandem_adapter.quant.identified import TracedIons
from simtandem_adapter.quant.matching import Donors, align_runs
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import load, save
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.tasks.infer import stored_ions
from simtandem_adapter.workflow.tasks.trace import stored_traces


@dataclass(frozen=True)
class AlignedRuns:
    """The runs of one fraction."""

    donors: Donors | None
    """None if no run could be traced."""
    alignments: dict[int, Aligned | None]
    """By traced run. None for one that could not be aligned."""


def align_all_runs(context: Context, observer: Observer) -> None:
    ions = stored_ions(context)
    for runs in context.matched_runs():
        traced = [run for run in runs if _traced_ions(context, run)]
        aligned = AlignedRuns(None, {})
        if traced:
            one_at_a_time = filter(None, (_traced_ions(context, run) for run in traced))
            donors, alignments = align_runs(one_at_a_time, ions)
            aligned = AlignedRuns(donors, dict(zip(traced, alignments, strict=True)))
        save(context.file_of_run("align", runs[0]), aligned)


def _traced_ions(context: Context, run: int) -> TracedIons | None:
    identified = stored_traces(context, run).identified
    return identified if identified and len(identified.ion) else None


def files_of_align(context: Context) -> list[Path]:
    return [context.file_of_run("align", runs[0]) for runs in context.matched_runs()]


def stored_alignment(context: Context, run: int) -> AlignedRuns:
    """Of the runs that this one is matched with."""
    first_run = next(runs[0] for runs in context.matched_runs() if run in runs)
    return load(context.file_of_run("align", first_run), AlignedRuns)


def stored_peak_owners(context: Context, peptidoforms: int) -> Ints:
    """By peptidoform: the site isomer whose peak it shares, or else itself."""
    owners: list[Ints] = [np.arange(peptidoforms)]
    for path in files_of_align(context):
        donors = load(path, AlignedRuns).donors
        if donors:
            owners.append(donors.peak_owner)
    return owners_in_all(owners)

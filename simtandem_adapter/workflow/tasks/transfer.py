"""For each run: the peaks of the ions that only other runs or channels have identified."""

from dataclasses import replace

from simtandem_adapter.quant.measurements import Measured
from simtandem_adapter.quant.precursors import MeasuredRun, ions_to_transfer, time_shifts
from simtandem_adapter.quant.transfers import transfer
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import load, save
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.tasks.align import stored_alignment
from simtandem_adapter.workflow.tasks.infer import stored_ions
from simtandem_adapter.workflow.tasks.search import StoredSearch
from simtandem_adapter.workflow.tasks.trace import ms1_of_run, stored_traces


def transfer_into_run(context: Context, run: int, search: StoredSearch, observer: Observer) -> None:
    save(context.file_of_run("transfer", run), _measured_run(context, run, search))


def stored_measurements(context: Context, run: int) -> MeasuredRun:
    return load(context.file_of_run("transfer", run), MeasuredRun)


def _measured_run(context: Context, run: int, search: StoredSearch) -> MeasuredRun:
    traced = stored_traces(context, run)
    identified = traced.identified
    quality = traced.quality
    if identified is None:
        return MeasuredRun(Measured.nothing(), quality)
    measured = Measured.of(identified.ion, identified.peaks["area"])
    aligned = stored_alignment(context, run)
    if aligned.donors is None:
        return MeasuredRun(measured, quality)

    alignment = aligned.alignments[run]
    if alignment:
        shifts = time_shifts(alignment, aligned.donors)
        quality = replace(quality, shifts=shifts, alignment_spread=alignment.spread)
    ions = stored_ions(context)
    expected = ions_to_transfer(identified, aligned.donors, alignment, ions)
    if not len(expected.ion):
        return MeasuredRun(measured, quality)

    ms1 = ms1_of_run(context, run, search, keeps=False)
    transfers = transfer(ms1, ions.in_channels, identified, expected, context.options.fdr)
    transferred = Measured.of(transfers.ion, transfers.peaks["area"], is_transferred=True)
    return MeasuredRun(
        measured.joined(transferred), replace(quality, decoy_transfers=transfers.decoys)
    )

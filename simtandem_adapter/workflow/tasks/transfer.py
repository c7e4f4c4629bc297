"""For each run: the peaks of the ions that only other runs or channels have identified."""

from simtandem_adapter.quant.matching import Matching, measure_run
from simtandem_adapter.quant.measurements import Measured
from simtandem_adapter.quant.precursors import MeasuredRun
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
    aligned = stored_alignment(context, run)
    if traced.identified is None or aligned.donors is None or run not in aligned.alignments:
        return MeasuredRun(Measured.nothing(), traced.quality)
    matching = Matching(
        table=stored_ions(context),
        donors=aligned.donors,
        alignment=aligned.alignments[run],
        takes_from_other_runs=context.options.match_between_runs and len(aligned.alignments) > 1,
        fdr=context.options.fdr,
    )
    ms1 = ms1_of_run(context, run, search, keeps=False)
    return measure_run(ms1, traced.identified, traced.quality, matching)

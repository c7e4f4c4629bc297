"""The jobs between the searches and the final tables, and what each depends on.

A job's key holds the key of the stage before it, so a change is passed on to all that follow.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from simtandem_adapter.runtime.fingerprints import code_digest, digest_of, fingerprint
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.jobs import Job, Stage
from simtandem_adapter.workflow.tasks.align import align_all_runs, files_of_align
from simtandem_adapter.workflow.tasks.compare import compare_conditions
from simtandem_adapter.workflow.tasks.infer import files_of_infer, infer
from simtandem_adapter.workflow.tasks.roll_up import roll_up_quantities
from simtandem_adapter.workflow.tasks.search import StoredSearch
from simtandem_adapter.workflow.tasks.trace import read_reporters, trace_precursors
from simtandem_adapter.workflow.tasks.transfer import transfer_into_run


def stages_after_searching(context: Context, searches: list[StoredSearch]) -> list[Stage]:
    stages = [_inferring(context, searches)]
    if context.quantifies:
        stages.append(_tracing(context, searches, after=stages[-1]))
    if context.traces_ms1:
        stages.append(_aligning(context, after=stages[-1]))
        stages.append(_transferring(context, searches, after=stages[-1]))
    if context.quantifies:
        stages.append(_rolling_up(context, after=stages[-1]))
        stages.append(_comparing(context, after=stages[-1]))
    return stages


def key_after(stage: Stage, *changes: object) -> str:
    return digest_of([stage.jobs[0].key, *changes])


def _inferring(context: Context, searches: list[StoredSearch]) -> Stage:
    options = context.options
    key = digest_of(
        [
            code_digest(),
            [(run.name, str(run.path)) for run in context.runs],
            [search.output_digest for search in searches],
            context.request.database_name,
            _content_of(options.contaminants),
            options.fdr,
            context.tag,
            context.channels,
        ]
    )
    job = Job(
        context.folder, "infer", key, files_of_infer(context), partial(infer, context, searches)
    )
    return Stage("infer", "Pooling the runs", [job])


def _tracing(context: Context, searches: list[StoredSearch], after: Stage) -> Stage:
    if context.tag:
        title = "Reading the reporter ions"
        tasks = [partial(read_reporters, context, run, context.tag) for run in range(len(searches))]
    else:
        title = "Tracing the identified peptides"
        tasks = [
            partial(trace_precursors, context, run, search) for run, search in enumerate(searches)
        ]
    return _stage_by_run(context, "trace", title, key_after(after), tasks)


def _aligning(context: Context, after: Stage) -> Stage:
    key = key_after(after, context.matched_runs())
    job = Job(
        context.folder, "align", key, files_of_align(context), partial(align_all_runs, context)
    )
    return Stage("align", "Aligning the runs", [job])


def _transferring(context: Context, searches: list[StoredSearch], after: Stage) -> Stage:
    tasks = [
        partial(transfer_into_run, context, run, search) for run, search in enumerate(searches)
    ]
    key = key_after(after, context.options.match_between_runs)
    return _stage_by_run(context, "transfer", "Matching between runs", key, tasks)


def _rolling_up(context: Context, after: Stage) -> Stage:
    options = context.options
    key = key_after(
        after,
        context.request.design,
        options.quantify,
        options.normalise,
        options.normalise_to,
        options.subtract_interference,
        _content_of(options.impurities),
    )
    files = [context.folder.task_file("quantities")]
    job = Job(context.folder, "roll_up", key, files, partial(roll_up_quantities, context))
    return Stage("roll_up", "Quantifying the proteins", [job])


def _comparing(context: Context, after: Stage) -> Stage:
    """It is a part of -step roll_up, but other contrasts need no new quantities."""
    key = key_after(after, context.options.contrasts)
    files = [context.folder.task_file("changes")]
    job = Job(context.folder, "compare", key, files, partial(compare_conditions, context))
    return Stage("roll_up", "Comparing the samples", [job])


def _stage_by_run(
    context: Context, step: str, title: str, key: str, tasks: Sequence[Callable[[Observer], None]]
) -> Stage:
    jobs = []
    for run, task in enumerate(tasks):
        file = context.file_of_run(step, run)
        jobs.append(Job(context.folder, file.stem, key, [file], task))
    return Stage(step, title, jobs, is_by_run=True)


def _content_of(file_name: str) -> str:
    return fingerprint([Path(file_name)])["digest"] if file_name else ""

"""An experiment from top to bottom: its tasks in their order, of which the finished are skipped."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from functools import partial
from typing import NamedTuple

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.errors import IllegalParameter, MissingParameter
from simtandem_adapter.formats.fasta import fasta_lines
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.results.verdicts import warn_of_runs
from simtandem_adapter.runtime.executor import Executor
from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.memory import USUAL_LARGEST_TABLE, processes_that_fit
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.worker_process import Task
from simtandem_adapter.runtime.writing import Outputs, append_files, explained
from simtandem_adapter.settings.experiment import STEPS
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.folder import DATABASE, FORMAT, REPORT, SETTINGS, Folder
from simtandem_adapter.workflow.inputs import Source, load_database
from simtandem_adapter.workflow.jobs import Stage
from simtandem_adapter.workflow.migration import migrate
from simtandem_adapter.workflow.progress import ShareDone
from simtandem_adapter.workflow.request import Request
from simtandem_adapter.workflow.schedule import key_after, stages_after_searching
from simtandem_adapter.workflow.scratch import Scratch
from simtandem_adapter.workflow.searching import (
    all_searches,
    search_missing_runs,
    warn_of_copies,
    with_subject,
)
from simtandem_adapter.workflow.tasks.export import EXPORTS, export
from simtandem_adapter.workflow.tasks.finish import (
    final_files,
    load_experiment,
    parts_of,
    write_part,
)
from simtandem_adapter.workflow.tasks.index import write_index
from simtandem_adapter.workflow.tasks.search import state_common_parameters
from simtandem_adapter.workflow.tasks.tune import tuned_settings

_STEPS_OF_ONE_RUN = ("search", "trace", "transfer")
"""Several such jobs may work in one folder at a time."""


class Outcome(NamedTuple):
    experiment: Experiment
    was_finished_before: bool


def run_experiment(
    request: Request, proteins: Source, observer: Observer, writes_tables: bool = True
) -> Outcome | None:
    """Do what is missing. Returns None after a -step that comes before the tables."""
    step = request.options.step
    with _claimed(request, observer), Executor(request.settings.threads, __name__) as executor:
        context = _up_to_searching(request, proteins, executor, observer)
        if step in ("settings", "index", "search"):
            return None
        searches = all_searches(context, executor.workers)
        if step in ("all", "infer"):
            searches = state_common_parameters(context, searches, executor.workers)
        warnings = [search.summary.warnings for search in searches]
        warn_of_runs([run.name for run in request.runs], warnings, observer)
        warn_of_copies(request.runs, searches, observer)

        stages = stages_after_searching(context, searches)
        for stage in stages:
            if step == "all" or step == stage.step:
                _run_stage(stage, context, executor, observer)
            elif STEPS.index(stage.step) < STEPS.index(step):
                _require(stage, observer)
        if step not in ("all", "finish", "export"):
            return None
        outcome = _finish(context, stages[-1], executor, observer, writes_tables)
        if step == "export":
            with context.folder.overwriting(EXPORTS, observer):
                export(context, outcome.experiment)
        executor.dismiss_helpers()  # Windows cannot delete a file that a worker has mapped.
        context.scratch.remove()
        return outcome


@contextmanager
def _claimed(request: Request, observer: Observer) -> Iterator[None]:
    """The folder, locked and in today's format. A cluster's job waits for it; a user is told."""
    folder = request.folder
    step = request.options.step
    names = [*folder.tables, REPORT, SETTINGS, DATABASE]
    for run in request.chosen_runs:
        names += request.outputs_of_run(request.runs[run])
    if step == "export":
        names += EXPORTS
    folder.check_is_ours(names)
    may_wait = step != "all"
    if folder.format != FORMAT:
        with folder.locked(observer, is_shared=False, may_wait=may_wait):
            migrate(folder, observer)
    is_shared = step in _STEPS_OF_ONE_RUN
    with folder.locked(observer, is_shared, may_wait):
        folder.create(names)
        if not is_shared:
            folder.remove_drafts()
        yield


def _up_to_searching(
    request: Request, proteins: Source, executor: Executor, observer: Observer
) -> Context:
    """The tasks that need the peptide table: tune, index and search."""
    step = request.options.step
    _start_workers_early(request, executor)
    scratch, digest = _store_database(request, proteins, observer)
    tables = PeptideTables(scratch.database(), request.settings.max_memory, executor.workers)
    tuning = None
    if request.settings.tune == "apply":
        tuning = tuned_settings(request, tables, digest, executor, observer)
    context = Context.of(request, tuning, scratch, digest)
    if step == "settings":
        with request.folder.overwriting([SETTINGS], observer), Outputs() as outputs:
            outputs.write(request.folder.output(SETTINGS), [context.request.repeating_ini()])
    elif step == "index":
        write_index(context, tables, observer)
    elif step in ("all", "search"):
        search_missing_runs(context, tables, executor, observer)
    return context


def _start_workers_early(request: Request, executor: Executor) -> None:
    """They import their libraries while this process reads the database."""
    if request.options.step not in ("all", "search") or request.settings.max_memory:
        return
    runs = [request.runs[number] for number in request.chosen_runs]
    new_runs = [run for run in runs if not request.folder.psm_file(run.name).exists()]
    if new_runs:
        fitting = processes_that_fit(0, USUAL_LARGEST_TABLE, max(run.size for run in new_runs))
        executor.start(min(len(new_runs), fitting))


def _store_database(request: Request, proteins: Source, observer: Observer) -> tuple[Scratch, str]:
    """Returns where the tasks find it, and the digest of its content."""
    folder = request.folder
    database = load_database(proteins, request.settings, observer)
    database = database.saved_as(str(folder.path / DATABASE))
    if not database.has_decoys:
        raise IllegalParameter(
            "An FDR needs decoys, and the database has none. Add -decoys generate."
        )
    if request.options.step not in _STEPS_OF_ONE_RUN:
        _write_fasta(database, folder)
    return Scratch.holding(database, folder), database.digest


def _write_fasta(database: Database, folder: Folder) -> None:
    record = folder.read("database")
    path = folder.output(DATABASE)
    if record.get("of") == database.digest and is_unchanged([path], record["file"]):
        return
    with Outputs() as outputs:
        outputs.write(path, fasta_lines(database.proteome))
    folder.write("database", {"of": database.digest, "file": fingerprint([path])})


def _run_stage(stage: Stage, context: Context, executor: Executor, observer: Observer) -> None:
    jobs = stage.jobs
    if stage.is_by_run:
        jobs = [jobs[run] for run in context.request.chosen_runs]
    missing = [job for job in jobs if not job.is_done]
    if missing:
        largest_run = max(run.size for run in context.runs)
        processes = processes_that_fit(context.settings.max_memory, 0, largest_run)
        _run_tasks(stage.title, missing, processes, executor, observer)
    for job in jobs:
        job.repeat_messages(observer)


def _require(stage: Stage, observer: Observer) -> None:
    for job in stage.jobs:
        if not job.is_done:
            raise MissingParameter(
                f"Run -step {stage.step} first, with the same settings and -out_dir."
            )
        job.repeat_messages(observer)


def _run_tasks(
    title: str, tasks: Sequence[Task], processes: int, executor: Executor, observer: Observer
) -> None:
    with observer.step(title) as advance:
        errors = executor.run(tasks, processes, ShareDone(len(tasks), advance))
    if errors:
        raise with_subject(errors[min(errors)], title)


def _finish(
    context: Context, last_stage: Stage, executor: Executor, observer: Observer, writes_tables: bool
) -> Outcome:
    folder = context.folder
    earlier_warnings = len(observer.warnings)
    experiment = load_experiment(context, list(observer.notes), list(observer.warnings))
    names = final_files(experiment)
    paths = [folder.path / folder.name_of_table(name) for name in names]
    for name, path in zip(names, paths, strict=True):
        if path.name != name:
            observer.note(f"{folder.path / name} is not from SimTandem, so that table is {path}.")
    options = replace(context.options, step="all", protein_fdr=1.0)
    key = key_after(last_stage, asdict(options), context.request.design)
    receipt = folder.read("finished")
    is_finished = receipt.get("key") == key and is_unchanged(paths, receipt["files"])
    if writes_tables and not is_finished:
        with folder.overwriting([*folder.tables, REPORT, SETTINGS], observer):
            _write_tables(context, names, executor, observer)
        folder.write("finished", {"key": key, "files": fingerprint(paths)})

    for warning in experiment.warnings[earlier_warnings:]:
        observer.warn(warning)
    return Outcome(experiment, is_finished)


def _write_tables(
    context: Context, names: list[str], executor: Executor, observer: Observer
) -> None:
    """Each part of a file is written by a task of its own, and all are put in place together."""
    folder = context.folder
    stored_bytes = sum(file.stat().st_size for file in (folder.private / "tasks").glob("*.npz"))
    # A new worker would take longer to start than the tables take.
    processes = min(
        processes_that_fit(context.settings.max_memory, 0, stored_bytes), executor.processes
    )
    with Outputs() as outputs, ExitStack() as drafts:
        tasks = []
        files_by_name = {}
        for name in names:
            parts = parts_of(name, len(context.runs), processes)
            draft = drafts.enter_context(outputs.draft(folder.output(folder.name_of_table(name))))
            files = [
                draft,
                *(context.scratch.path / f"{name}.{part.runs.start}" for part in parts[1:]),
            ]
            files_by_name[name] = files
            for part, file in zip(parts, files, strict=True):
                tasks.append(
                    partial(write_part, context, part, file, observer.notes, observer.warnings)
                )
        _run_tasks("Writing the tables", tasks, processes, executor, observer)
        for name, (draft, *later_parts) in files_by_name.items():
            with explained(folder.path / name):
                append_files(draft, later_parts)
    folder.put_aside(set(folder.tables) - set(map(folder.name_of_table, names)))

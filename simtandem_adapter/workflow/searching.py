"""Getting every run of an experiment searched: which searches are missing, and who makes them."""

from collections import defaultdict
from functools import partial
from typing import NoReturn

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.errors import MissingParameter, SimTandemError, WorkerDied
from simtandem_adapter.runtime.executor import Executor
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.folder import REPORT, Folder
from simtandem_adapter.workflow.progress import SearchProgress
from simtandem_adapter.workflow.runs import RunFile
from simtandem_adapter.workflow.tasks.index import searches_at_once, write_index
from simtandem_adapter.workflow.tasks.search import (
    StoredSearch,
    has_another_score,
    search_one_run,
    stored_search,
)


def search_missing_runs(
    context: Context, tables: PeptideTables, executor: Executor, observer: Observer
) -> None:
    """A run that fails costs the others nothing. `tables` are those of tuning, and are freed."""
    runs = [context.runs[number] for number in context.request.chosen_runs]
    stored = executor.workers.map(partial(stored_search, context), runs)
    missing = [run for run, search in zip(runs, stored, strict=True) if search is None]
    if len(missing) < len(runs):
        observer.status(f"{len(runs) - len(missing)} of {len(runs)} runs are searched already.")
    if not missing:
        return
    _note_other_scores(context.folder, missing, observer)
    # One run alone needs only the peptides of its own masses, which are quicker to make.
    if len(missing) > 1 or tables.holds(Plan(context.settings).space):
        write_index(context, tables, observer)
    tables.forget()

    processes = searches_at_once(context, missing, executor.threads)
    executor.keep_at_most(processes)
    tasks = [partial(search_one_run, context, run, processes) for run in missing]
    errors = executor.run(tasks, processes, SearchProgress(missing, observer))
    if errors:
        named = [
            with_subject(error, f"The search of {missing[task].path}")
            for task, error in errors.items()
        ]
        _fail(context.folder, named, len(runs) - len(errors), observer)


def all_searches(context: Context, workers: Workers) -> list[StoredSearch]:
    searches = []
    for run, search in zip(
        context.runs, workers.map(partial(stored_search, context), context.runs), strict=True
    ):
        if search is None:
            raise MissingParameter(
                f"{run.path} is not searched with these settings, or has changed since. Run -step "
                "search first, or call again with -step all."
            )
        searches.append(search)
    return searches


def with_subject(error: SimTandemError, subject: str) -> SimTandemError:
    """Other errors name their file, but a dead worker cannot say what it was doing."""
    if not isinstance(error, WorkerDied):
        return error
    return WorkerDied(
        f"{subject} failed: {error}. All that was finished is kept. Call again, and if memory ran "
        "out, with a lower -max_memory or -threads."
    )


def _note_other_scores(folder: Folder, runs: list[RunFile], observer: Observer) -> None:
    names = [run.name for run in runs if has_another_score(folder, run)]
    if names:
        observer.note(
            f"{some_of(names)}: searched again, because another version of the score made the "
            "stored search, and two scales cannot be pooled."
        )


def _fail(
    folder: Folder, errors: list[SimTandemError], searched: int, observer: Observer
) -> NoReturn:
    """A table without one of the runs would pass for the whole experiment's, so none is left."""
    first, *others = errors
    for error in others:
        observer.warn(str(error))
    folder.copy_edited(folder.tables, observer)
    if folder.put_aside([*folder.tables, REPORT]):
        observer.note(f"The tables of the last call are outdated, and now in {folder.earlier}.")
    if not searched or isinstance(first, WorkerDied):
        raise first
    raise type(first)(
        f"{first} The searches of the other runs ({searched}) are kept. Repair the file or leave "
        "it out, and call again."
    )


def warn_of_copies(runs: list[RunFile], searches: list[StoredSearch], observer: Observer) -> None:
    names_by_content = defaultdict(list)
    for run, search in zip(runs, searches, strict=True):
        names_by_content[search.input_digest].append(run.name)
    for names in names_by_content.values():
        if len(names) > 1:
            observer.warn(
                f"The runs {some_of(names)} are the same file under different names, and would "
                "pass for perfect replicates. Leave the copies out of -in."
            )

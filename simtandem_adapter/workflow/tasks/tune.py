"""Once: the search settings that the data call for, from a few of the runs."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning import advice
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.errors import MissingParameter
from simtandem_adapter.runtime.arrays import evenly_spaced, sample_by
from simtandem_adapter.runtime.executor import Executor
from simtandem_adapter.runtime.memory import USUAL_LARGEST_TABLE, processes_that_fit
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.worker_process import Report
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Choice, Tuning
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workflow.inputs import load_run
from simtandem_adapter.workflow.request import Request
from simtandem_adapter.workflow.runs import RunFile

_SPECTRA_PER_RUN = 4000
_ENOUGH_HITS = 50


def tuned_settings(
    request: Request,
    tables: PeptideTables,
    database_digest: str,
    executor: Executor,
    observer: Observer,
) -> Tuning:
    """Tune, unless the folder has a tuning that still holds, and say what was chosen."""
    folder = request.folder
    key = request.search_key(database_digest)
    key["runs"] = request.options.tuning_runs
    key["set"] = request.fixed_at_their_defaults
    record = folder.read("tuning")
    if request.options.step not in ("all", "settings"):
        if record.get("key") != key:
            raise MissingParameter("Run -step settings first, with the same settings and -out_dir.")
    elif record.get("key") != key or not _holds_for(request.runs, record):
        engine = Engine(Plan(request.settings), tables, observer)
        folder.write("tuning", {"key": key} | _new_record(request, engine, executor))
        record = folder.read("tuning")
    tuning = _tuning_of(record, request.settings)
    advice.announce(tuning, observer)
    return tuning


def _holds_for(runs: list[RunFile], record: dict[str, Any]) -> bool:
    """A sound tuning is kept as runs are added, so that those before need no new search."""
    sizes = {run.name: run.size for run in runs}
    has_a_source = any(name in sizes for name in record["from"])
    is_sound = has_a_source and record["hits"] >= _ENOUGH_HITS
    return is_sound or record["offered"] == sizes


def _new_record(request: Request, engine: Engine, executor: Executor) -> dict[str, Any]:
    with engine.observer.step("Tuning") as advance:
        engine.tables.begin(engine.space)
        samples = _sampled_spectra(request, executor)
        tuning = Tuning(engine.settings)
        if samples:
            spectra = Run.join(list(samples.values()))
            tuning = tune(spectra, engine, request.tunable, advance=advance)
    return {
        "offered": {run.name: run.size for run in request.runs},
        "from": list(samples),
        "hits": tuning.hits,
        "sampled": tuning.sampled,
        "choices": tuning.choices,
    }


def _tuning_of(record: dict[str, Any], settings: Settings) -> Tuning:
    choices = []
    for stored_changes, reason, before, after in record["choices"]:
        settings = replace(settings, **stored_changes)
        changes = {name: getattr(settings, name) for name in stored_changes}  # In their own types.
        choices.append(Choice(changes, reason, before, after))
    return Tuning(settings, choices, record["sampled"])


def _sampled_spectra(request: Request, executor: Executor) -> dict[str, Run]:
    """By name: some spectra of each of -tuning_runs runs, which are read side by side."""
    settings = request.settings
    count = request.options.tuning_runs
    is_whole = len(request.runs) == 1
    waiting = _most_telling_first(request.runs, count)
    samples: dict[str, Run] = {}
    while waiting and len(samples) < count:
        files = waiting[: count - len(samples)]
        del waiting[: len(files)]
        largest = max(file.size for file in files)
        processes = processes_that_fit(settings.max_memory, USUAL_LARGEST_TABLE, largest)
        tasks = [partial(_read_sample, file.path, settings, is_whole) for file in files]
        # A run that cannot be read is passed over. Its search will name it.
        for number, run in executor.results_of(tasks, processes).items():
            if len(run):
                samples[files[number].name] = run
    return samples


def _read_sample(
    path: Path, settings: Settings, is_whole: bool, workers: Workers, report: Report
) -> Run:
    run = load_run(path, Plan(settings), Observer(), threads=workers.count)
    if is_whole:
        return run
    return run.take(sample_by(run.elution_rank, np.arange(len(run)), _SPECTRA_PER_RUN))


def _most_telling_first(runs: list[RunFile], count: int) -> list[RunFile]:
    """Runs from across the experiment. Small files come last, since blanks are small."""
    half_of_usual_size = np.median([run.size for run in runs]) / 2
    large = [run for run in runs if run.size >= half_of_usual_size]
    spread_out = [large[number] for number in evenly_spaced(len(large), count)]
    return list(dict.fromkeys([*spread_out, *large, *runs]))

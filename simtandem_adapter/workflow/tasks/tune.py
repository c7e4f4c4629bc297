"""Once: the search settings that the data call for, from a few of the runs."""

from dataclasses import replace
from typing import Any

import numpy as np

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning import advice
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.errors import MissingParameter, SimTandemError
from simtandem_adapter.runtime.arrays import evenly_spaced, sample_by
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Choice, Tuning
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workflow.inputs import load_run
from simtandem_adapter.workflow.request import Request
from simtandem_adapter.workflow.runs import RunFile

_SPECTRA_PER_RUN = 4000
_ENOUGH_HITS = 50


def tuned_settings(
    request: Request, tables: PeptideTables, database_digest: str, observer: Observer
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
        folder.write("tuning", {"key": key} | _new_record(request, engine))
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


def _new_record(request: Request, engine: Engine) -> dict[str, Any]:
    with engine.observer.step("Tuning") as advance:
        samples = _sampled_spectra(request.runs, engine.plan, request.options.tuning_runs)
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


def _sampled_spectra(runs: list[RunFile], plan: Plan, count: int) -> dict[str, Run]:
    """By name: some spectra of each of `count` runs."""
    samples: dict[str, Run] = {}
    for file in _most_telling_first(runs, count):
        try:
            run = load_run(file.path, plan, Observer())
        except SimTandemError:  # Its search will name it.
            continue
        if len(runs) > 1:
            run = run.take(sample_by(run.elution_rank, np.arange(len(run)), _SPECTRA_PER_RUN))
        if len(run):
            samples[file.name] = run
        if len(samples) == count:
            break
    return samples


def _most_telling_first(runs: list[RunFile], count: int) -> list[RunFile]:
    """Runs from across the experiment. Small files come last, since blanks are small."""
    half_of_usual_size = np.median([run.size for run in runs]) / 2
    large = [run for run in runs if run.size >= half_of_usual_size]
    spread_out = [large[number] for number in evenly_spaced(len(large), count)]
    return list(dict.fromkeys([*spread_out, *large, *runs]))

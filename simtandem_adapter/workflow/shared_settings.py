"""The settings that all runs share: given, stated by the design, or tuned once."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning import advice
from simtandem_adapter.engine.tuning.isobaric_tags import on_amines
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.errors import MissingParameter, SimTandemError
from simtandem_adapter.formats.designs.design import Design
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.quant.kits import KITS, TMT_PRO, Tag, tag_among
from simtandem_adapter.runtime.arrays import evenly_spaced, sample_by
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Choice, Tuning, left_alone
from simtandem_adapter.settings.experiment import Options
from simtandem_adapter.settings.parameters import parameters_of
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workflow.folder import Folder
from simtandem_adapter.workflow.inputs import load_run
from simtandem_adapter.workflow.runs import RunFile

_SPECTRA_PER_RUN, _ENOUGH_HITS = 4000, 50
_OF_NO_EFFECT = ("threads", "max_memory", "extra_databases", "tune")
"""On a search's hits, once the database is known by its content."""


def as_stated(
    settings: Settings, typed: frozenset[str], design: Design | None, options: Options
) -> tuple[Settings, frozenset[str]]:
    """With what the design and -quantify imply, and the fields that tuning may still change.

    `typed` are the names on the command line. What the user has set wins over the design.
    """
    free = left_alone(settings, typed)
    stated: dict[str, Any] = {
        name: v for name, v in (design.settings if design else {}).items() if name in free
    }
    if settings.tune == "apply" and "calibrate" in free:
        stated["calibrate"] = True
    if options.contaminants:
        stated["extra_databases"] = (*settings.extra_databases, options.contaminants)
    settings = replace(settings, **stated)
    channels = {entry.channel for entry in design.entries} if design else set()
    tag = TMT_PRO if any("132" <= name < "136" for name in channels) else None
    tag = KITS[options.quantify][0] if options.quantify in KITS else tag
    if tag and not tag_of(settings):
        tagged = on_amines(settings.fixed_modifications, tag.title)
        settings = replace(settings, fixed_modifications=tagged)
    return settings, free - stated.keys()


def tag_of(settings: Settings) -> Tag | None:
    searched = Plan(settings).space.modifications
    return tag_among(each.mass for each in (*searched.fixed, *searched.variable))


def search_key(settings: Settings, database: Database) -> dict[str, Any]:
    """What a search's hits depend on, apart from the run. Defaults are left out, so a release
    that adds a parameter searches nothing again."""
    changed = {
        name: getattr(settings, name)
        for name, parameter in parameters_of(Settings).items()
        if getattr(settings, name) != parameter.default and name not in _OF_NO_EFFECT
    }
    return json.loads(json.dumps({"settings": changed, "database": database.digest}))


def tuned(
    runs: list[RunFile], engine: Engine, free: frozenset[str], options: Options, folder: Folder
) -> Tuning:
    """Tuning is kept as runs are added, so that those before need no new search."""
    key = search_key(engine.settings, engine.tables.database)
    key["runs"] = options.tuning_runs
    key["set"] = sorted(left_alone(engine.settings) - free - set(_OF_NO_EFFECT))
    record, sizes = folder.read("tuning"), {run.name: run.size for run in runs}
    if record.get("key") != key and options.step == "search":
        raise MissingParameter("Run -step settings first, with the same settings and -out_dir.")
    is_sound = record.get("hits", 0) >= _ENOUGH_HITS and not sizes.keys().isdisjoint(record["from"])
    is_kept = options.step == "search" or is_sound or record.get("offered") == sizes
    if record.get("key") != key or not is_kept:
        with engine.observer.step("Tuning") as advance:
            samples = _samples(runs, engine, options.tuning_runs)
            tuning = Tuning(engine.settings)
            if samples:
                tuning = tune(Run.join(list(samples.values())), engine, free, advance=advance)
        record = {"key": key, "offered": sizes, "from": list(samples), "hits": tuning.hits}
        folder.write("tuning", record | {"sampled": tuning.sampled, "choices": tuning.choices})
        record = folder.read("tuning")
    settings, choices = engine.settings, []
    for changes, *evidence in record["choices"]:
        settings = replace(settings, **changes)
        choices.append(Choice({name: getattr(settings, name) for name in changes}, *evidence))
    advice.announce(tuning := Tuning(settings, choices, record["sampled"]), engine.observer)
    return tuning


def _samples(runs: list[RunFile], engine: Engine, count: int) -> dict[str, Run]:
    """From runs across the experiment. Small files come last, since blanks are small."""
    usual = np.median([run.size for run in runs]) / 2
    large = [run for run in runs if run.size >= usual]
    samples: dict[str, Run] = {}
    spaced = [large[n] for n in evenly_spaced(len(large), count)]
    for file in dict.fromkeys([*spaced, *large, *runs]):
        try:
            run = load_run(file.path, engine.plan, Observer())
        except SimTandemError:  # Its search will name it.
            continue
        if len(runs) > 1:
            run = run.take(sample_by(run.elution_rank, np.arange(len(run)), _SPECTRA_PER_RUN))
        samples |= {file.name: run} if len(run) else {}
        if len(samples) == count:
            break
    return samples

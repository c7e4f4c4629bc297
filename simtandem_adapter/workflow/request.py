"""What an experiment is asked to do. Every task gets this, and reads all else from files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.tuning.isobaric_tags import on_amines
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.designs.any_format import read_design
from simtandem_adapter.formats.designs.design import Design
from simtandem_adapter.formats.impurities import read_impurities
from simtandem_adapter.quant.contrasts.pairs import pairs_of
from simtandem_adapter.quant.kits import KITS, TMT_PRO, Tag, needs_tmt_pro, tag_among
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import left_alone
from simtandem_adapter.settings.experiment import EXPERIMENT_TOOL, Options
from simtandem_adapter.settings.ini import ini_text
from simtandem_adapter.settings.parameters import parameters_of, to_values
from simtandem_adapter.workflow.design import DesignRow, rows_of_design, rows_without_design
from simtandem_adapter.workflow.design_words import announce_design
from simtandem_adapter.workflow.folder import Folder, idxml_name, report_name
from simtandem_adapter.workflow.inputs import (
    Source,
    check_databases,
    check_modification_count,
    name_of,
)
from simtandem_adapter.workflow.runs import RunFile, find_runs

_OF_NO_EFFECT_ON_HITS = ("threads", "max_memory", "extra_databases", "tune")
"""Once the database is known by its content."""


@dataclass(frozen=True)
class Request:
    runs: list[RunFile]
    design: list[DesignRow]
    database_name: str
    """As the user has given it."""
    folder: Folder
    settings: Settings
    tunable: frozenset[str]
    """The fields of `settings` that tuning may change."""
    options: Options
    centroid: bool

    def search_key(self, database_digest: str) -> dict[str, Any]:
        """What a search's hits depend on, apart from the run.

        Defaults are left out, so a release that adds a parameter searches nothing again.
        """
        changed = {}
        for name, parameter in parameters_of(Settings).items():
            value = getattr(self.settings, name)
            if value != parameter.default and name not in _OF_NO_EFFECT_ON_HITS:
                changed[name] = list(value) if isinstance(value, tuple) else value
        return {"settings": changed, "database": database_digest}

    @property
    def fixed_at_their_defaults(self) -> list[str]:
        """The fields that have their default because the user or the design says so."""
        return sorted(left_alone(self.settings) - self.tunable - set(_OF_NO_EFFECT_ON_HITS))

    @property
    def chosen_runs(self) -> list[int]:
        """The runs for which this call does the tasks of single runs."""
        if not self.options.step_run:
            return list(range(len(self.runs)))
        names = [run.name for run in self.runs]
        for name in (self.options.step_run, RunFile.at(Path(self.options.step_run)).name):
            if name in names:
                return [names.index(name)]
        raise IllegalParameter(f"-step_run {self.options.step_run} is none of the runs of -in.")

    def outputs_of_run(self, run: RunFile) -> list[str]:
        if self.options.run_reports:
            return [idxml_name(run.name), report_name(run.name)]
        return [idxml_name(run.name)]

    def repeating_ini(self) -> str:
        """The INI that repeats the whole experiment without tuning."""
        contaminants = self.options.contaminants
        extra_databases = [name for name in self.settings.extra_databases if name != contaminants]
        settings = replace(self.settings, tune="off", extra_databases=extra_databases)
        options = replace(self.options, step="all", step_run="")
        files = {
            "in": tuple(str(run.path) for run in self.runs),
            "database": self.database_name,
            "out_dir": str(self.folder.path),
        }
        values = EXPERIMENT_TOOL.defaults | to_values(settings) | to_values(options) | files
        return ini_text(EXPERIMENT_TOOL, values)


def checked_request(
    inputs: Iterable[str | os.PathLike[str]],
    proteins: Source,
    out_dir: Path,
    settings: Settings,
    options: Options,
    observer: Observer,
    on_command_line: frozenset[str] = frozenset(),
    centroid: bool = True,
) -> Request:
    """Read the small inputs. All that can be refused is refused here, before the first search."""
    if options.step_run and options.step not in ("search", "trace", "transfer"):
        raise IllegalParameter("-step_run goes with -step search, trace or transfer only.")
    runs = find_runs(inputs)
    design = None
    if options.design:
        design = read_design(Path(options.design), {run.name.lower(): run.path for run in runs})
    if design and options.step != "search":  # A search job may be given just its own run.
        rows = rows_of_design(design, runs)
        _announce(design, rows, runs, observer)
    else:
        rows = rows_without_design(runs, options.fractions)

    if options.step != "search":
        pairs_of(options.contrasts, _conditions(rows))

    tunable = left_alone(settings, on_command_line)
    implied = _implied_settings(settings, tunable, design, options)
    settings = _with_tag(replace(settings, **implied), design, options)
    check_databases(proteins, *settings.extra_databases)
    check_modification_count(Plan(settings))
    if options.impurities:
        read_impurities(Path(options.impurities))
    settled = implied.keys() - (design.incomplete_settings if design else set())
    return Request(
        runs,
        rows,
        name_of(proteins),
        Folder(out_dir),
        settings,
        tunable - settled,
        options,
        centroid,
    )


def tag_of(plan: Plan) -> Tag | None:
    """The isobaric tag among the modifications that are searched."""
    modifications = plan.space.modifications
    return tag_among(
        modification.mass for modification in (*modifications.fixed, *modifications.variable)
    )


def _implied_settings(
    settings: Settings, tunable: frozenset[str], design: Design | None, options: Options
) -> dict[str, Any]:
    """What follows from the design and the options. What the user has set wins over the design."""
    implied = {}
    if design:
        implied = {name: value for name, value in design.settings.items() if name in tunable}
    if settings.tune == "apply" and "calibrate" in tunable:
        implied["calibrate"] = True
    if options.contaminants:
        implied["extra_databases"] = (*settings.extra_databases, options.contaminants)
    return implied


def _with_tag(settings: Settings, design: Design | None, options: Options) -> Settings:
    """With the isobaric tag that -quantify or the design's channels call for."""
    tag = None
    if options.quantify in KITS:
        tag = KITS[options.quantify].tag
    elif design and needs_tmt_pro(entry.channel for entry in design.entries):
        tag = TMT_PRO
    if tag is None or tag_of(Plan(settings)):
        return settings
    return replace(settings, fixed_modifications=on_amines(settings.fixed_modifications, tag.title))


def _conditions(rows: list[DesignRow]) -> list[str]:
    return list(dict.fromkeys(row.entry.condition for row in rows if row.entry.condition))


def _announce(
    design: Design, rows: list[DesignRow], runs: list[RunFile], observer: Observer
) -> None:
    for note in design.notes:
        observer.note(note)
    for warning in design.warnings:
        observer.warn(warning)
    announce_design(rows, runs, observer)

"""From the runs and a database to one answer, from top to bottom."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.errors import IllegalParameter, SimTandemError
from simtandem_adapter.formats.designs.any_format import read_design
from simtandem_adapter.formats.designs.design import Entry
from simtandem_adapter.formats.fasta import read_fasta
from simtandem_adapter.formats.impurities import read_impurities
from simtandem_adapter.peptides.headers import is_marked_as_contaminant
from simtandem_adapter.quant.kits import KITS, Tag
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.settings.experiment import Options
from simtandem_adapter.workflow.by_precursors import measure_precursors
from simtandem_adapter.workflow.by_reporters import measure_reporters
from simtandem_adapter.workflow.folder import DATABASE, REPORT, SETTINGS, TABLES, Folder
from simtandem_adapter.workflow.inputs import Source, check_databases, name_of, prepare
from simtandem_adapter.workflow.layout import Layout, assigned, lay_out
from simtandem_adapter.workflow.measurements import Measurements
from simtandem_adapter.workflow.pool import Pool
from simtandem_adapter.workflow.quantities import Quantities, quantities_of
from simtandem_adapter.workflow.reviews import Review, review_runs
from simtandem_adapter.workflow.runs import RunFile, find_runs
from simtandem_adapter.workflow.searches import Facts, Searcher, outputs_of
from simtandem_adapter.workflow.shared_settings import as_stated, tag_of, tuned


@dataclass(frozen=True)
class Searched:
    """An experiment whose runs are all searched, and kept in its folder."""

    runs: list[RunFile]
    rows: list[tuple[int, Entry]]
    facts: list[Facts]
    engine: Engine
    tuning: Tuning | None
    options: Options
    folder: Folder
    source: str
    """The database, as the user has named it."""


@dataclass(frozen=True)
class Experiment:
    searched: Searched
    pool: Pool
    layout: Layout
    quantities: Quantities | None
    contaminants: set[str]
    reviews: list[Review]


def search_runs(
    inputs: Iterable[str | os.PathLike[str]],
    proteins: Source,
    out_dir: Path,
    settings: Settings,
    options: Options,
    observer: Observer,
    typed: frozenset[str] = frozenset(),
    centroid: bool = True,
    page: Callable[[Results], str] | None = None,
) -> Searched:
    """All that can be refused is refused before the first search."""
    runs, folder = find_runs(inputs), Folder(out_dir)
    design = read_design(Path(options.design)) if options.design else None
    rows = assigned(None if options.step == "search" else design, runs)
    settings, free = as_stated(settings, typed, design, options)
    check_databases(proteins, *settings.extra_databases)
    if options.impurities:
        read_impurities(Path(options.impurities))
    own = [name for run in runs for name in outputs_of(run, bool(page))]
    folder.claim([*TABLES, REPORT, SETTINGS, DATABASE, *own])

    with prepare(proteins, settings, observer, str(out_dir / DATABASE)) as engine:
        if not engine.tables.database.has_decoys:
            raise IllegalParameter(
                "An FDR needs decoys, and the database has none. Add -decoys generate."
            )
        if options.step != "search":
            folder.keep_database(engine.tables.database)
        tuning = tuned(runs, engine, free, options, folder) if settings.tune == "apply" else None
        engine = engine.using(tuning.settings) if tuning else engine
        _check_labels(rows, runs, engine, options)
        searcher = Searcher(engine, tuning, folder, page, centroid)
        found = [] if options.step == "settings" else searcher.search_all(runs)
    facts = _all_or_none(runs, found, folder, observer)
    # The peptide table is no longer needed, and its memory is.
    tables = PeptideTables(engine.tables.database, 0, engine.tables.workers)
    engine = replace(engine, tables=tables)
    return Searched(runs, rows, facts, engine, tuning, options, folder, name_of(proteins))


def conclude(searched: Searched) -> Experiment:
    engine, options, observer = searched.engine, searched.options, searched.engine.observer
    _repeat_warnings(searched)
    with observer.step("Pooling the runs"):
        pool = Pool.of(searched.runs, searched.folder, engine.tables.database, options.fdr)
    measured = _measure(searched, pool)
    quantities = quantities_of(measured, pool, options.normalise, observer) if measured else None
    layout = measured.layout if measured else lay_out(searched.rows, searched.runs)
    contaminants = set(filter(is_marked_as_contaminant, engine.tables.database.proteome.accessions))
    if options.contaminants:
        contaminants.update(read_fasta(Path(options.contaminants), Observer()).accessions)
    reviews = review_runs(pool, searched.facts, layout, measured, contaminants, observer)
    return Experiment(searched, pool, layout, quantities, contaminants, reviews)


def _labels(engine: Engine, options: Options) -> tuple[Tag | None, list[str]]:
    """The isobaric tag to quantify by, or else the channels in MS1."""
    if options.quantify in ("none", "lfq"):
        return None, [""]
    names = [channel.name for channel in engine.plan.space.modifications.channels]
    tag = KITS[options.quantify][0] if options.quantify in KITS else tag_of(engine.settings)
    return tag, names if len(names) > 1 else [""]


def _check_labels(
    rows: list[tuple[int, Entry]], runs: list[RunFile], engine: Engine, options: Options
) -> None:
    tag, channels = _labels(engine, options)
    names_channels = any(entry.channel for _, entry in rows) and options.quantify == "auto"
    if not (tag or channels[0]) and (names_channels or options.quantify == "labels"):
        raise IllegalParameter(
            f"{'The design names channels' if names_channels else '-quantify is labels'}, but no "
            "label was given or found. Name it, as in -quantify tmt10plex or -labels "
            "'[][Lys8,Arg10]', or add -quantify lfq."
        )
    lay_out(rows, runs, tag.channels if tag else channels)


def _measure(searched: Searched, pool: Pool) -> Measurements | None:
    engine, options = searched.engine, searched.options
    tag, channels = _labels(engine, options)
    if options.quantify == "none":
        return None
    if dia := [pool.runs[n].name for n, facts in enumerate(searched.facts) if facts["is_dia"]]:
        engine.observer.warn(
            f"{some_of(dia)}: these are DIA runs. Their spectra are searched one by one, and "
            "quantities come from MS1 alone. No fragment is traced, so a DIA engine finds more."
        )
    if tag:
        impurities = read_impurities(Path(options.impurities)) if options.impurities else {}
        kit = options.quantify * (options.quantify in KITS)
        return measure_reporters(pool, searched.rows, tag, kit, impurities, engine)
    layout = lay_out(searched.rows, pool.runs, channels, range(len(channels)))
    return measure_precursors(pool, layout, engine, options)


def _all_or_none(
    runs: list[RunFile], found: list[Facts | SimTandemError], folder: Folder, observer: Observer
) -> list[Facts]:
    """A table without one of the runs would pass for the whole experiment's."""
    if not (errors := [each for each in found if isinstance(each, SimTandemError)]):
        return [each for each in found if isinstance(each, dict)]
    for error in errors[1:]:
        observer.warn(str(error))
    if folder.put_aside([*TABLES, REPORT]):
        observer.note(
            f"The tables of the last call are outdated, and now in {folder.private / 'earlier'}."
        )
    kept = (
        f" The searches of the other runs ({len(runs) - len(errors)}) are kept. Repair the file or "
        "leave it out, and call again."
    )
    raise type(errors[0])(f"{errors[0]}{kept * (len(runs) > len(errors))}")


def _repeat_warnings(searched: Searched) -> None:
    """Those of the searches, which may have been made by an earlier call. Each is said once."""
    said: dict[str, list[str]] = {}
    for run, facts in zip(searched.runs, searched.facts, strict=True):
        for warning in facts["warnings"]:
            said.setdefault(warning, []).append(run.name)
    for warning, names in said.items():
        searched.engine.observer.warn(f"{some_of(names)}: {warning}")

"""From a run and a database to the results, from top to bottom."""

from dataclasses import replace

from simtandem_adapter.candidates.space import SearchSpace
from simtandem_adapter.confidence.hits import (
    estimate_confidence,
    spelled_as_targets,
    without_repeats,
)
from simtandem_adapter.engine import checks
from simtandem_adapter.engine.chimeras import with_further_peptides
from simtandem_adapter.engine.filters import choose_filter
from simtandem_adapter.engine.inputs import (
    Source,
    check_inputs,
    is_large,
    load_database,
    load_run,
    name_of,
    queries_of,
)
from simtandem_adapter.engine.search import Found, search
from simtandem_adapter.engine.setup import score_of, space_of, stated_calibration
from simtandem_adapter.engine.tables import PeptideTables
from simtandem_adapter.results import Results
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.scoring.score import Score
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import left_alone
from simtandem_adapter.spectra.calibration import Calibration
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.tuning import advice
from simtandem_adapter.tuning.calibration import measure_calibration
from simtandem_adapter.tuning.fragment_tolerance import kinds_with_tolerances
from simtandem_adapter.tuning.tuner import tune


def identify(
    spectra: Source,
    proteins: Source,
    settings: Settings,
    observer: Observer,
    centroid: bool = True,
    on_command_line: frozenset[str] = frozenset(),
    wants_tuning: bool = False,
) -> Results:
    """`wants_tuning` asks for the settings that the data call for, even if they are not applied."""
    memory_before = peak_memory()
    check_inputs(spectra, proteins, *settings.extra_databases)
    space = space_of(settings)
    space.modifications.check_count(space.max_modifications)

    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        tables = PeptideTables(database, settings.max_memory, workers)
        if is_large(spectra) and not choose_filter(settings, observer).indexer:
            tables.begin(space)
        as_read = load_run(spectra, settings, observer, centroid)

        tuning = None
        if settings.tune == "apply" or (wants_tuning and settings.tune == "advise"):
            with observer.step("Tuning"):
                tuning = tune(
                    as_read, tables, settings, left_alone(settings, on_command_line), workers
                )
        if tuning and settings.tune == "apply":
            advice.announce(tuning, observer)
            settings, space = tuning.settings, space_of(tuning.settings)

        if settings.chimeric == 1:  # So that the tuned settings alone repeat this search.
            as_read = replace(as_read, surveys=None)
        run = as_read.recalibrated(_calibration(as_read, tables, settings, workers, observer))
        queries = queries_of(run, settings)
        checks.check_windows(run, queries, settings, observer)
        outside = checks.count_outside(run, queries, space, settings, observer)
        kinds = kinds_with_tolerances(run, queries, tables, space, settings, workers, observer)
        scores = [score_of(settings, space, kind.fragment_tolerance) for kind in kinds]
        searches = [
            _search_kind(
                run,
                queries.of_spectra(kind.spectra),
                tables,
                space,
                score,
                settings,
                workers,
                observer,
            )
            for kind, score in zip(kinds, scores, strict=True)
        ]
        if tables.most_slices > 1:
            observer.note(f"The peptide table was built in {tables.most_slices} slices.")
        checks.check_matches(searches, observer)
        hits = Hits.join([found.hits for found in searches])
        checks.check_deamidation(run, hits, database, space, observer)
        if settings.tune != "off":
            advice.check_fit(as_read, kinds[0].spectra, hits, tables, settings, workers, observer)
        del tables

        hits = without_repeats(hits, settings.num_hits, database, space)
        confidence = estimate_confidence(hits, database, space, scores[0].is_log_odds, workers)
        hits = spelled_as_targets(hits, confidence, database)
    checks.check_memory(settings.max_memory, memory_before, observer)

    return Results(
        settings=settings,
        space=space,
        kinds=kinds,
        outside=outside,
        source=name_of(spectra),
        run=run,
        database=database,
        hits=hits,
        feature_names=scores[0].feature_names,
        confidence=confidence,
        comparisons=sum(found.comparisons for found in searches),
        som_map=searches[0].som_map,
        tuning=tuning,
        notes=observer.notes,
        warnings=observer.warnings,
    )


def _calibration(
    run: Run, tables: PeptideTables, settings: Settings, workers: Workers, observer: Observer
) -> Calibration:
    if not settings.calibrate:
        return stated_calibration(settings)
    with observer.step("Calibrating"):
        calibration, evidence = measure_calibration(run, tables, settings, workers)
    observer.note(
        f"Calibration: {evidence}." if evidence else "Not calibrated: too few exact precursors."
    )
    return calibration


def _search_kind(
    run: Run,
    queries: Queries,
    tables: PeptideTables,
    space: SearchSpace,
    score: Score,
    settings: Settings,
    workers: Workers,
    observer: Observer,
) -> Found:
    candidates = choose_filter(settings, observer)
    with observer.step("Searching") as advance:
        found = search(run, queries, tables, space, score, workers, candidates, advance=advance)
    if settings.chimeric == 1:
        return found
    most, width = settings.chimeric, settings.isolation_width
    return with_further_peptides(found, most, width, tables, score, workers, observer)

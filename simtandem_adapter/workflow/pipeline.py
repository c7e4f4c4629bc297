"""From a run and a database to the results, from top to bottom."""

from dataclasses import replace
from functools import partial

from simtandem_adapter.engine import checks
from simtandem_adapter.engine.chimeras import with_co_isolated
from simtandem_adapter.engine.filters import choose_filter
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.score import Score
from simtandem_adapter.engine.search import Found, search
from simtandem_adapter.engine.tuning import advice
from simtandem_adapter.engine.tuning.calibration import measure_calibration
from simtandem_adapter.engine.tuning.fragment_tolerance import scan_types_with_tolerances
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.results.confidence import (
    estimate_confidence,
    spelled_as_targets,
    without_repeats,
)
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import left_alone
from simtandem_adapter.spectra.calibration import Calibration
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workflow.inputs import (
    Source,
    check_inputs,
    is_large,
    load_run,
    name_of,
    prepare,
)


def identify(
    spectra: Source,
    proteins: Source,
    settings: Settings,
    observer: Observer,
    centroid: bool = True,
    on_command_line: frozenset[str] = frozenset(),
    wants_tuning: bool = False,
    saved_as: str = "",
) -> Results:
    """`wants_tuning` asks for the settings that the data call for, even if they are not applied."""
    memory_before = peak_memory()
    tuning = None
    check_inputs(spectra, proteins, *settings.extra_databases)
    with prepare(proteins, settings, observer, saved_as) as engine:
        if is_large(spectra) and not choose_filter(engine.plan, observer).indexer:
            engine.tables.begin(engine.space)
        run = load_run(spectra, engine.plan, observer, centroid)
        if settings.tune == "apply" or (wants_tuning and settings.tune == "advise"):
            with observer.step("Tuning") as advance:
                tuning = tune(run, engine, left_alone(settings, on_command_line), advance=advance)
        if tuning and settings.tune == "apply":
            advice.announce(tuning, observer)
            engine = engine.using(tuning.settings)
        results = search_run(run, name_of(spectra), engine)
    checks.check_memory(settings.max_memory, memory_before, observer)
    return replace(results, tuning=tuning)


def search_run(as_read: Run, source: str, engine: Engine, is_shared: bool = False) -> Results:
    """What is done for each run: calibrate, search each scan type, check, and judge.

    `is_shared` says that the settings were tuned on other runs too, and may not fit this one.
    """
    plan = engine.plan
    settings = engine.settings
    tables = engine.tables
    observer = engine.observer
    space = plan.space
    database = tables.database
    if settings.chimeric == 1:  # So that the tuned settings alone repeat this search.
        as_read = replace(as_read, surveys=None)
    run = as_read.recalibrated(_calibration(as_read, engine))
    queries = plan.queries(run)
    checks.check_windows(run, queries, settings, observer)
    outside = checks.count_outside(run, queries, plan, observer)

    scan_types = scan_types_with_tolerances(run, queries, engine)
    scores = [plan.score(scan_type.fragment_tolerance) for scan_type in scan_types]
    searches = [
        _search_scan_type(run, queries.of_spectra(scan_type.spectra), score, engine)
        for scan_type, score in zip(scan_types, scores, strict=True)
    ]
    hits = Hits.join([found.hits for found in searches])

    if tables.most_slices > 1:
        observer.note(f"The peptide table was built in {tables.most_slices} slices.")
    checked = tables.workers.submit(partial(_check_hits, run, searches, hits, engine))
    reported = without_repeats(hits, settings.num_hits, database, space)
    is_log_odds = scores[0].is_log_odds
    confidence = estimate_confidence(reported, database, space, is_log_odds, tables.workers)
    checked.result()
    if settings.tune != "off":
        advice.check_fit(as_read, scan_types[0].spectra, hits, engine, is_shared)

    return Results(
        plan=plan,
        scan_types=scan_types,
        outside=outside,
        source=source,
        run=run,
        database=database,
        hits=spelled_as_targets(reported, confidence, database),
        feature_names=scores[0].feature_names,
        confidence=confidence,
        comparisons=sum(found.comparisons for found in searches),
        som_map=searches[0].som_map,
        notes=observer.notes,
        warnings=observer.warnings,
    )


def _check_hits(run: Run, searches: list[Found], hits: Hits, engine: Engine) -> None:
    checks.check_matches(searches, engine.observer)
    checks.check_deamidation(run, hits, engine.database, engine.space, engine.observer)


def _calibration(run: Run, engine: Engine) -> Calibration:
    if not engine.settings.calibrate:
        return engine.plan.stated_calibration
    with engine.observer.step("Calibrating"):
        calibration, reason = measure_calibration(run, engine)
    engine.observer.note(
        f"Calibration: {reason}." if reason else "Not calibrated: too few exact precursors."
    )
    return calibration


def _search_scan_type(run: Run, queries: Queries, score: Score, engine: Engine) -> Found:
    space = engine.space
    candidates = choose_filter(engine.plan, engine.observer)
    with engine.observer.step("Searching") as advance:
        found = search(run, queries, engine.tables, space, score, candidates, advance=advance)
    return with_co_isolated(found, score, engine) if engine.settings.chimeric > 1 else found

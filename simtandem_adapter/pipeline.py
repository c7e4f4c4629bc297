"""From a run and a database to the results, from top to bottom."""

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
from simtandem_adapter.engine.search import search
from simtandem_adapter.engine.setup import score_of, space_of
from simtandem_adapter.engine.tables import PeptideTables
from simtandem_adapter.results import Results
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.settings import Settings
from simtandem_adapter.tuning.fragment_tolerance import kinds_with_tolerances


def identify(
    spectra: Source, proteins: Source, settings: Settings, observer: Observer, centroid: bool = True
) -> Results:
    memory_before = peak_memory()
    check_inputs(spectra, proteins, *settings.extra_databases)
    space, candidates = space_of(settings), choose_filter(settings, observer)
    space.modifications.check_count(space.max_modifications)

    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        tables = PeptideTables(database, settings.max_memory, workers)
        if is_large(spectra) and not candidates.indexer:
            tables.begin(space)
        run = load_run(spectra, settings, observer, centroid)
        queries = queries_of(run, settings, observer)
        outside = checks.count_outside(run, queries, space, settings, observer)
        kinds = kinds_with_tolerances(run, queries, tables, space, settings, workers, observer)

        searches = []
        for kind in kinds:
            score = score_of(settings, space, kind.fragment_tolerance)
            with observer.step("Searching") as advance:
                some = queries.of_spectra(kind.spectra)
                found = search(
                    run, some, tables, space, score, workers, candidates, advance=advance
                )
            if settings.chimeric > 1:
                most, width = settings.chimeric, settings.isolation_width
                found = with_further_peptides(found, most, width, tables, score, workers, observer)
            searches.append(found)
        if tables.most_slices > 1:
            observer.note(f"The peptide table was built in {tables.most_slices} slices.")
        del tables
        checks.check_matches(searches, observer)

        hits = Hits.join([found.hits for found in searches])
        hits = without_repeats(hits, settings.num_hits, database, space)
        confidence = estimate_confidence(hits, database, space, workers)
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
        feature_names=score.feature_names,
        confidence=confidence,
        comparisons=sum(found.comparisons for found in searches),
        som_map=searches[0].som_map,
        notes=observer.notes,
        warnings=observer.warnings,
    )

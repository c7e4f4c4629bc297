"""A search from its two inputs to its results, stage by stage."""

import numpy as np

from simtandem_adapter.engine.checks import (
    check_balance,
    check_memory,
    count_outside,
    random_matches,
)
from simtandem_adapter.engine.chimeras import add_further_peptides
from simtandem_adapter.engine.confidence import judge, spelled_as_targets, without_repeats
from simtandem_adapter.engine.first_stage import Ranking, rank_candidates
from simtandem_adapter.engine.inputs import (
    Source,
    check_inputs,
    load_database,
    load_run,
    name_of,
    path_of,
    queries_of,
)
from simtandem_adapter.engine.job import Job, choose_modifications, mass_windows
from simtandem_adapter.engine.scores import choose_score
from simtandem_adapter.engine.tables import Tables, with_head_start
from simtandem_adapter.engine.tolerance import choose_tolerance
from simtandem_adapter.results import Kind, Results
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.settings import Settings
from simtandem_adapter.spectra.kinds import kinds_of
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run


def run_search(
    spectra: Source, proteins: Source, settings: Settings, observer: Observer, centroid: bool = True
) -> Results:
    memory_before = peak_memory()
    check_inputs(spectra, proteins)
    modifications = choose_modifications(settings, observer)
    windows = mass_windows(settings, modifications)
    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        job = Job(settings, modifications, windows, database, workers, observer)
        job = with_head_start(job, path_of(spectra))
        run = load_run(spectra, job, centroid)
        queries = queries_of(run, settings, observer)
        outside = count_outside(job, run, queries)
        kinds = _kinds(job, run, queries)
        tables = Tables(job, run, queries)
        if len(tables.slices) > 1:
            observer.note(f"The peptide table is built in {len(tables.slices)} slices.")
        parts = [
            _search_kind(job, run, _queries_of(kind.spectra, queries), tables, kind)
            for kind in kinds
        ]
        del tables
        hits, rankings = Hits.join([part[0] for part in parts]), [part[1] for part in parts]
        _check_rankings(job, run, rankings)
        check_balance(job, np.concatenate([random_matches(each, hits) for each in rankings]))
        hits = without_repeats(job, hits)
        confidence = judge(job, hits)
        hits = spelled_as_targets(job, hits, confidence)
        check_memory(job, memory_before)

    return Results(
        settings=settings,
        modifications=modifications,
        precursor_tolerance=windows.tolerance,
        kinds=kinds,
        outside=outside,
        source=name_of(spectra),
        run=run,
        database=database,
        hits=hits,
        feature_names=choose_score(job, run, kinds[0].fragment_tolerance).feature_names,
        confidence=confidence,
        comparisons=sum(part[1].comparisons + part[2] for part in parts),
        som_map=rankings[0].som_map,
        notes=observer.notes,
        warnings=observer.warnings,
    )


def _kinds(job: Job, run: Run, queries: Queries) -> list[Kind]:
    found = sorted(kinds_of(run).items(), key=lambda kind: -len(kind[1]))
    kinds = []
    for name, spectra in found:
        called = (name or "other") * (len(found) > 1)
        tolerance = choose_tolerance(job, run, _queries_of(spectra, queries), spectra, called)
        kinds.append(Kind(called, spectra, tolerance))
    return kinds


def _queries_of(spectra: Ints, queries: Queries) -> Queries:
    return queries.take(np.isin(queries.spectrum, spectra))


def _search_kind(
    job: Job, run: Run, queries: Queries, tables: Tables, kind: Kind
) -> tuple[Hits, Ranking, int]:
    """The hits, the first stage's matches, and the comparisons for further peptides."""
    score = choose_score(job, run, kind.fragment_tolerance)
    with job.observer.step("Searching") as advance:
        ranking = rank_candidates(job, tables, queries, score.comparison, advance)
    with job.observer.step("Weighing the matches"):
        hits = score.hits(ranking)
    comparisons = 0
    if job.settings.chimeric > 1:
        hits, comparisons = add_further_peptides(job, run, queries, score, hits)
    return hits, ranking, comparisons


def _check_rankings(job: Job, run: Run, rankings: list[Ranking]) -> None:
    settings, observer = job.settings, job.observer
    if capped := sum(int(each.effort["capped"].sum()) for each in rankings):
        observer.warn(
            f"The cap of {settings.max_forms_per_peptide} forms per peptide was reached "
            f"{capped} times, so some placements were not tried. -max_forms_per_peptide raises it."
        )
    if len(run) and not any(len(each.peptidoforms) for each in rankings):
        observer.warn(
            "No spectrum has a candidate peptide. Check the database, the enzyme, the peptide "
            "lengths and the precursor tolerance."
        )

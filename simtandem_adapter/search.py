"""A search from its two inputs to its results, stage by stage."""

from simtandem_adapter.engine.chimeras import add_further_peptides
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
from simtandem_adapter.engine.scores import Score, choose_score
from simtandem_adapter.engine.tables import Tables, with_head_start
from simtandem_adapter.engine.tolerance import choose_tolerance
from simtandem_adapter.engine.verdicts import judge, spelled_as_targets, without_repeats
from simtandem_adapter.observer import Observer
from simtandem_adapter.results import Results
from simtandem_adapter.settings import Settings
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workers import Workers


def run_search(
    spectra: Source, proteins: Source, settings: Settings, observer: Observer, centroid: bool = True
) -> Results:
    check_inputs(spectra, proteins)
    modifications = choose_modifications(settings, observer)
    windows = mass_windows(settings, modifications)
    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        job = Job(settings, modifications, windows, database, workers, observer)
        job = with_head_start(job, path_of(spectra))
        run = load_run(spectra, job, centroid)
        queries = queries_of(run, settings)
        tolerance = choose_tolerance(job, run, queries)
        score = choose_score(job, run, tolerance)

        ranking = _rank(job, run, queries, score)
        with observer.step("Weighing the matches"):
            hits = score.hits(ranking)
        further_comparisons = 0
        if settings.chimeric > 1:
            hits, further_comparisons = add_further_peptides(job, run, queries, score, hits)
        hits = without_repeats(job, hits)
        verdicts = judge(job, hits)
        hits = spelled_as_targets(job, hits, verdicts)

    return Results(
        settings=settings,
        modifications=modifications,
        precursor_tolerance=windows.tolerance,
        fragment_tolerance=tolerance,
        source=name_of(spectra),
        run=run,
        database=database,
        hits=hits,
        feature_names=score.feature_names,
        verdicts=verdicts,
        comparisons=ranking.comparisons + further_comparisons,
        som_map=ranking.som_map,
        notes=observer.notes,
        warnings=observer.warnings,
    )


def _rank(job: Job, run: Run, queries: Queries, score: Score) -> Ranking:
    settings, observer = job.settings, job.observer
    with observer.step("Searching") as advance:
        tables = Tables(job, run, queries)
        if 0 < settings.max_memory < tables.least_memory:
            observer.warn(
                f"-max_memory {settings.max_memory} cannot be kept: these spectra and proteins "
                f"need about {tables.least_memory} MiB before any peptide table."
            )
        if len(tables.slices) > 1:
            observer.note(f"The peptide table is built in {len(tables.slices)} slices.")
        ranking = rank_candidates(job, tables, queries, score.comparison, advance)
    if capped := int(ranking.effort["capped"].sum()):
        observer.warn(
            f"The cap of {settings.max_forms_per_peptide} forms per peptide was reached "
            f"{capped} times, so some placements were not tried. -max_forms_per_peptide raises it."
        )
    if len(run) and not len(ranking.forms):
        observer.warn(
            "No spectrum has a candidate peptide. Check the database, the enzyme, the peptide "
            "lengths and the precursor tolerance."
        )
    return ranking

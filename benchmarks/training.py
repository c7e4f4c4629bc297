"""First-stage matches of the data sets, as material for fitting the refined score."""

import os
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.cases import CASES, Case
from benchmarks.data import Proteins, cached, shuffled, targets_of, write_fasta
from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.protein_mapping import DECOY, map_to_proteins
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined.features import IonMatcher
from simtandem_adapter.engine.scoring.refined.odds import Weights
from simtandem_adapter.engine.scoring.refined.score import RefinedScore
from simtandem_adapter.engine.scoring.refined.scored import ScoredMatches
from simtandem_adapter.engine.scoring.refined.weights import kind_of, load_weights
from simtandem_adapter.engine.search import search
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Bools
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workflow.inputs import load_database, load_run

WORKERS = Workers(0)
_KEPT_PEAKS = 0.45
_SMALL_DATABASES = (1500, 150)


@dataclass(frozen=True)
class Material:
    kind: str
    matcher: IonMatcher
    real: Matches
    is_decoy: Bools
    thinned: Matches
    """With half the peaks gone. The sets hold too few of the poor spectra that decide a count."""
    other_decoys: list[Matches]
    """Against shuffled decoys, for more examples of wrong matches that score well."""
    null_searches: list[Matches]
    """Against large and small databases in which no peptide is right."""

    def scored(self, matches: Matches, weights: Weights) -> ScoredMatches:
        return ScoredMatches(
            matches, self.matcher.features(matches, weights.ions, WORKERS), weights
        )


@cache
def material(name: str) -> Material:
    case = CASES[name]
    real = first_stage_of(case)
    is_decoy = map_to_proteins(real.peptidoforms, real.database, real.space, WORKERS).label == DECOY
    targets, nonsense = _proteins(str(case.database_source), seed=1)

    def against(proteins: Proteins) -> Matches:
        path = write_fasta(proteins, cached(f"training{os.getpid()}.fasta"))
        matches = first_stage_of(replace(case, database_source=path))
        path.unlink()
        return matches

    others = [against(targets + _proteins(str(case.database_source), seed)[1]) for seed in (2, 3)]
    null_searches = [against(nonsense[:size]) for size in (None, *_SMALL_DATABASES)]
    null_searches += [against(_proteins(str(case.database_source), seed)[1]) for seed in (2, 3)]
    thinned = first_stage_of(case, _KEPT_PEAKS)
    matcher = matcher_for(case)
    return Material(
        kind_of(matcher.tolerance), matcher, real, is_decoy, thinned, others, null_searches
    )


@cache
def _proteins(database: str, seed: int) -> tuple[Proteins, Proteins]:
    targets = targets_of(database)
    return targets, shuffled(targets, "DECOY_", seed)


def prepared(case: Case) -> tuple[Run, Queries, PeptideTables, SearchSpace]:
    settings = case.settings
    observer = Observer()
    tables = PeptideTables(load_database(case.database, settings, observer), 0, WORKERS)
    plan = Plan(settings)
    run = load_run(case.spectra, plan, observer)
    return run, plan.queries(run), tables, plan.space


def matcher_for(case: Case) -> IonMatcher:
    settings = case.settings
    tolerance = Tolerance.of(settings.fragment_mass_tolerance, settings.fragment_error_units)
    return Plan(settings).matcher(tolerance)


def first_stage_of(case: Case, kept_peaks: float = 1.0) -> Matches:
    run, queries, tables, space = prepared(case)
    matcher = matcher_for(case)
    is_kept = np.random.default_rng(0).random(len(run.peaks.mz)) < kept_peaks
    run = replace(run, peaks=run.peaks.where(is_kept))
    score = RefinedScore(matcher, load_weights(matcher.tolerance), localises=False)
    return search(run, queries, tables, space, score).matches

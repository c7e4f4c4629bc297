"""First-stage matches of the data sets, as material for fitting the refined score."""

import os
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from simtandem_adapter.engine.confidence import find_proteins
from simtandem_adapter.engine.scored import Matches

from benchmarks.cases import CASES, Case
from benchmarks.data import Proteins, cached, shuffled, targets_of, write_fasta
from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.engine.first_stage import rank_candidates
from simtandem_adapter.engine.inputs import load_database, load_run, queries_of
from simtandem_adapter.engine.job import Job, choose_modifications, mass_windows
from simtandem_adapter.engine.refined import first_stage
from simtandem_adapter.engine.tables import Tables
from simtandem_adapter.results import DECOY
from simtandem_adapter.runtime.arrays import Bools
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.refined.weights import kind_of
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

_WORKERS = Workers(0)
_KEPT_PEAKS = 0.45
_SMALL_DATABASES = (1500, 150)


@dataclass(frozen=True)
class Material:
    kind: str
    real: Matches
    is_decoy: Bools
    thinned: Matches
    """With half the peaks gone. The sets hold too few of the poor spectra that decide a count."""
    other_decoys: list[Matches]
    """Against shuffled decoys, for more examples of wrong matches that score well."""
    chance: list[Matches]
    """Against large and small databases in which no peptide is right."""


@cache
def material(name: str) -> Material:
    case = CASES[name]
    real = first_stage_of(case)
    is_decoy = find_proteins(real.job, real.peptidoforms)[2] == DECOY
    targets, nonsense = _proteins(str(case.database_source), seed=1)

    def against(proteins: Proteins) -> Matches:
        path = write_fasta(proteins, cached(f"training{os.getpid()}.fasta"))
        matches = first_stage_of(replace(case, database_source=path))
        path.unlink()
        return matches

    others = [against(targets + _proteins(str(case.database_source), seed)[1]) for seed in (2, 3)]
    chance = [against(nonsense[:size]) for size in (None, *_SMALL_DATABASES)]
    thinned = first_stage_of(case, _KEPT_PEAKS)
    return Material(kind_of(real.tolerance), real, is_decoy, thinned, others, chance)


@cache
def _proteins(database: str, seed: int) -> tuple[Proteins, Proteins]:
    targets = targets_of(database)
    return targets, shuffled(targets, "DECOY_", seed)


def prepared(case: Case) -> tuple[Job, Run, Queries]:
    settings, observer = case.settings, Observer()
    modifications = choose_modifications(settings, observer)
    database = load_database(case.database, settings, observer)
    windows = mass_windows(settings, modifications)
    job = Job(settings, modifications, windows, database, _WORKERS, observer)
    run = load_run(case.spectra, job)
    return job, run, queries_of(run, settings, observer)


def first_stage_of(case: Case, kept_peaks: float = 1.0) -> Matches:
    settings, (job, run, queries) = case.settings, prepared(case)
    is_kept = np.random.default_rng(0).random(len(run.peaks.mz)) < kept_peaks
    run = replace(run, peaks=run.peaks.where(is_kept))
    tolerance = Tolerance.of(settings.fragment_mass_tolerance, settings.fragment_error_units)
    comparison = first_stage(job, run, tolerance)
    ranking = rank_candidates(job, Tables(job, run, queries), queries, comparison)
    return Matches.of(job, run, tolerance, ranking)

"""The fragment tolerance: estimated where it is 0, and checked where it is given."""

import numpy as np

from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.engine.first_stage import rank_candidates
from simtandem_adapter.engine.job import Job
from simtandem_adapter.engine.refined import first_stage
from simtandem_adapter.engine.rescoring import distinct_confident
from simtandem_adapter.engine.scored import Matches, ScoredMatches
from simtandem_adapter.engine.tables import Tables
from simtandem_adapter.rescoring.ion_learning import responsibilities
from simtandem_adapter.rescoring.regression import spread_of
from simtandem_adapter.runtime.arrays import Ints, Records, sample_by
from simtandem_adapter.scoring.refined.weights import load_weights
from simtandem_adapter.spectra.accuracy import RESOLVING_SCATTER, relative_scatter
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

_ION_TRAP = Tolerance.of(0.5, "Da")
_USUAL_MZ = 700.0
_PILOT_QUERIES = 1000
_WIDEST_PILOT_DA = 5.0
_FEWEST_IONS = 50
_RESOLVED_SPREADS, _ION_TRAP_SPREADS = 7.0, 3.7
"""Resolved peaks have errors with heavy tails, and a wide window costs them little noise."""
_STEPS = {
    "ppm": (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200),
    "Da": (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8),
}


def choose_tolerance(job: Job, run: Run, queries: Queries, spectra: Ints, name: str) -> Tolerance:
    """For the `spectra` of one kind, which has no `name` if it is the only one."""
    settings, scatter = job.settings, relative_scatter(run.peaks, spectra)
    if settings.fragment_mass_tolerance:
        given = Tolerance.of(settings.fragment_mass_tolerance, settings.fragment_error_units)
        if scatter and (complaint := _misfit(given, scatter)):
            which = f"the {name}" if name else "these"
            job.observer.warn(
                f"A fragment tolerance of {given} is {complaint} for {which} spectra, whose peaks "
                f"scatter by about {_as_tolerance(scatter)}. -fragment_mass_tolerance 0 "
                "estimates it."
            )
        return given
    if not len(run):
        return _ION_TRAP

    with job.observer.step("Estimating the tolerance"):
        is_resolved = scatter is not None and scatter < RESOLVING_SCATTER
        generous = Tolerance(0.0, max(3 * scatter, 50e-6)) if scatter and is_resolved else _ION_TRAP
        ions = _pilot_ions(job, run, queries, generous)
    if len(ions) < _FEWEST_IONS:
        chosen = _rounded_up(Tolerance(0.0, generous.fraction * 0.6)) if is_resolved else _ION_TRAP
        basis = (
            "the gaps between peaks" if scatter else "nothing: too few spectra show their accuracy"
        )
    else:
        chosen, basis = _covering(ions, generous), f"{len(ions)} fragments of confident matches"
    job.observer.note(
        f"The fragment tolerance is {chosen}, estimated from {basis}"
        + (f", for the {len(spectra):,} {name} spectra." if name else ".")
    )
    return chosen


def _misfit(given: Tolerance, scatter: float) -> str:
    ratio = given.at(_USUAL_MZ) / (scatter * _USUAL_MZ)
    if ratio < 0.5:
        return "too narrow"
    return "too wide" if ratio > 12 and given.at(_USUAL_MZ) > 0.1 else ""


def _as_tolerance(scatter: float) -> Tolerance:
    if scatter < RESOLVING_SCATTER:
        return Tolerance.of(round(scatter * 1e6), "ppm")
    return Tolerance.of(round(scatter * _USUAL_MZ, 2), "Da")


def _pilot_ions(job: Job, run: Run, queries: Queries, tolerance: Tolerance) -> Records:
    """The main ions of the confident matches in a closed search of some queries."""
    order = run.elution_rank[queries.spectrum]
    is_too_wide = job.windows.tolerance.at(2000) > _WIDEST_PILOT_DA
    pilot = job.closed(tolerance=Tolerance(_WIDEST_PILOT_DA, 0.0)) if is_too_wide else job.closed()
    sample = queries.take(np.sort(sample_by(order, np.arange(len(order)), _PILOT_QUERIES)))
    comparison, weights = first_stage(pilot, run, tolerance), load_weights(tolerance)
    ranking = rank_candidates(pilot, Tables(pilot, run, sample), sample, comparison)
    scored = ScoredMatches.of(Matches.of(pilot, run, tolerance, ranking), weights)
    model = weights.ions
    seen = distinct_confident(scored).ions(model)
    is_signal = responsibilities(seen, model.reached, model.weights[0]) > 0.5
    return seen.ions[is_signal]


def _covering(ions: Records, searched: Tolerance) -> Tolerance:
    """Wide enough for the errors' offset and their spread."""
    errors = ions["error"] * (searched.da + searched.fraction * ions["mz"])

    def reach(values: Records, spreads: float) -> float:
        centre = float(np.median(values))
        return abs(centre) + spreads * spread_of(values - centre)

    relative = reach(errors / ions["mz"], _RESOLVED_SPREADS)
    if relative < _STEPS["ppm"][-1] * 1e-6:
        return _rounded_up(Tolerance(0.0, max(relative, 1e-6)))
    return _rounded_up(Tolerance(reach(errors, _ION_TRAP_SPREADS), 0.0))


def _rounded_up(tolerance: Tolerance) -> Tolerance:
    steps = _STEPS[tolerance.unit]
    return Tolerance.of(next((s for s in steps if s >= tolerance.value), steps[-1]), tolerance.unit)

"""The fragment tolerance: estimated where it is 0, and checked where it is given."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning.pilot import pilot_search, signal_ions
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Records
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.settings import Settings
from simtandem_adapter.spectra.accuracy import RESOLVING_SCATTER, relative_scatter
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.scan_types import ScanType, scan_types_of

_ION_TRAP = Tolerance.of(0.5, "Da")
_USUAL_MZ = 700.0
_PILOT_QUERIES = 1000
_WIDEST_PILOT_DA = 5.0
_FEWEST_IONS = 50
_RESOLVED_SPREADS = 7.0
_ION_TRAP_SPREADS = 3.7
"""Resolved peaks have errors with heavy tails, and a wide window costs them little noise."""
_STEPS = {
    "ppm": (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200),
    "Da": (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8),
}


def scan_types_with_tolerances(run: Run, queries: Queries, engine: Engine) -> list[ScanType]:
    """The commonest first. A run's only scan type has no name."""
    by_size = sorted(scan_types_of(run).items(), key=lambda scan_type: -len(scan_type[1]))
    scan_types = []
    settings = engine.settings
    observer = engine.observer
    for label, spectra in by_size:
        name = ""
        if len(by_size) > 1:
            name = label or "other"
        scatter = relative_scatter(run.peaks, spectra)
        if settings.fragment_mass_tolerance:
            tolerance = first_guess(settings, scatter)
            _check(tolerance, scatter, name, observer)
        elif not len(run):
            tolerance = _ION_TRAP
        else:
            with observer.step("Estimating the tolerance"):
                ions = _pilot_ions(run, queries.of_spectra(spectra), scatter, engine)
            tolerance, basis = _estimate(ions, scatter)
            whose = f", for the {len(spectra):,} {name} spectra" if name else ""
            observer.note(f"The fragment tolerance is {tolerance}, estimated from {basis}{whose}.")
        scan_types.append(ScanType(name, spectra, tolerance))
    return scan_types


def first_guess(settings: Settings, scatter: float | None) -> Tolerance:
    """The given tolerance, or one from the gaps between peaks alone."""
    if settings.fragment_mass_tolerance:
        return Tolerance.of(settings.fragment_mass_tolerance, settings.fragment_error_units)
    return _estimate(np.zeros(0), scatter)[0]


def generous_tolerance(scatter: float | None) -> Tolerance:
    if scatter and scatter < RESOLVING_SCATTER:
        return Tolerance(0.0, max(3 * scatter, 50e-6))
    return _ION_TRAP


def _estimate(ions: Records, scatter: float | None) -> tuple[Tolerance, str]:
    """The tolerance, and what it rests on."""
    generous = generous_tolerance(scatter)
    if len(ions) >= _FEWEST_IONS:
        return covering(ions, generous), f"{len(ions)} fragments of confident matches"
    basis = "the gaps between peaks" if scatter else "nothing: too few spectra show their accuracy"
    return _rounded_up(Tolerance(generous.da, generous.fraction * 0.6)), basis


def _check(given: Tolerance, scatter: float | None, name: str, observer: Observer) -> None:
    if scatter and (complaint := _misfit(given, scatter)):
        which = f"the {name}" if name else "these"
        observer.warn(
            f"A fragment tolerance of {given} is {complaint} for {which} "
            f"spectra, whose peaks scatter by about {_as_tolerance(scatter)}. "
            "-fragment_mass_tolerance 0 estimates it."
        )


def _misfit(given: Tolerance, scatter: float) -> str:
    ratio = given.at(_USUAL_MZ) / (scatter * _USUAL_MZ)
    if ratio < 0.5:
        return "too narrow"
    return "too wide" if ratio > 12 and given.at(_USUAL_MZ) > 0.1 else ""


def _as_tolerance(scatter: float) -> Tolerance:
    if scatter < RESOLVING_SCATTER:
        return Tolerance.of(round(scatter * 1e6), "ppm")
    return Tolerance.of(round(scatter * _USUAL_MZ, 2), "Da")


def _pilot_ions(run: Run, queries: Queries, scatter: float | None, engine: Engine) -> Records:
    """The main ions of the confident matches in a closed search of some queries."""
    space = engine.space
    generous = generous_tolerance(scatter)
    if space.precursor_tolerance.at(2000) > _WIDEST_PILOT_DA:
        space = replace(space, precursor_tolerance=Tolerance(_WIDEST_PILOT_DA, 0.0))
    found, score = pilot_search(run, queries, _PILOT_QUERIES, space, generous, engine)
    return signal_ions(found, score, engine.workers)[0]


def covering(ions: Records, searched: Tolerance) -> Tolerance:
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
    return Tolerance.of(
        next((step for step in steps if step >= tolerance.value), steps[-1]), tolerance.unit
    )

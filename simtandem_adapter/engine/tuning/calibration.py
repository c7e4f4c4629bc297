"""Measuring a run's mass errors over time, before it is searched."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.refined.odds import CONFIDENT
from simtandem_adapter.engine.tuning.fragment_tolerance import generous_tolerance
from simtandem_adapter.engine.tuning.pilot import pilot_search, signal_ions
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.accuracy import relative_scatter
from simtandem_adapter.spectra.calibration import Calibration, Drift, fit_drift
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.scan_types import scan_types_of

_PILOT_QUERIES = 2500
_FEWEST_HITS = 10
_REACHES = (40.0, 200.0)
"""In ppm around the stated offset. The second is for a run whose errors the first cuts off."""
_WIDEST_SPREAD = 20.0
_FEWEST_IONS = 4


def measure_calibration(run: Run, engine: Engine) -> tuple[Calibration, str]:
    """The calibration, and what it rests on. That is empty if the run shows none."""
    settings = engine.settings
    stated = engine.plan.stated_calibration
    space = engine.space
    if not len(run) or not space.resolves_isotopes:
        return stated, ""
    spectra = max(scan_types_of(run).values(), key=len)
    run = run.recalibrated(stated)
    queries = engine.plan.queries(run).of_spectra(spectra)
    queries = queries.take(queries.slack == 0)
    generous = generous_tolerance(relative_scatter(run.peaks, spectra))
    for reach in _REACHES:
        wide = replace(space, precursor_tolerance=Tolerance.of(reach, "ppm"), isotopes=(0,))
        found, score = pilot_search(run, queries, _PILOT_QUERIES, wide, generous, engine)
        hits = found.hits.take(found.hits.score >= CONFIDENT)
        if len(hits) < _FEWEST_HITS:
            continue
        ppm = hits.mz_error_ppm
        drift, residuals = fit_drift(run.seconds[hits.spectrum], ppm, hits.precursor_mz)
        is_cut_off = np.abs(drift.errors).max() > 0.75 * reach
        if is_cut_off or spread_of(residuals) > min(reach / 5, _WIDEST_SPREAD):
            continue
        fragments = Drift.constant(0)
        if generous.fraction:
            ions = signal_ions(found, score, engine.workers)
            fragments = _of_fragments(*ions, run.seconds, generous)
        drift = drift.plus(settings.precursor_mass_offset)
        low, high = np.quantile(drift.at(run.seconds, run.precursor_mz), [0.02, 0.98])
        reason = (
            f"{len(hits):,} precursors were {low:+.1f} to {high:+.1f} ppm off as measured, and "
            f"scatter by {spread_of(residuals):.1f} ppm once calibrated"
        )
        return Calibration(drift, fragments.plus(settings.fragment_mass_offset)), reason
    return stated, ""


def _of_fragments(ions: Records, spectrum: Ints, seconds: Floats, searched: Tolerance) -> Drift:
    """By each spectrum's median error. Rescoring takes out what changes with m/z."""
    order = np.lexsort((ions["error"], spectrum))
    spectra, first, counts = np.unique(spectrum[order], return_index=True, return_counts=True)
    medians = ions["error"][order][first + counts // 2] * searched.value
    is_sound = counts >= _FEWEST_IONS
    if is_sound.sum() < _FEWEST_HITS:
        return Drift.constant(0)
    return fit_drift(seconds[spectra[is_sound]], medians[is_sound])[0]

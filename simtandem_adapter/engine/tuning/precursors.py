"""How far the precursors lie from their peptides: tolerance, calibration, isotopes and charges."""

from typing import Any

import numpy as np

from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.tuning.calibration import measure_calibration
from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, PROTON
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.spectra.calibration import fit_drift

WIDE: dict[str, Any] = {
    "precursor_mass_tolerance": 3.6,
    "precursor_error_units": "Da",
    "isotope_error": "off",
    "precursor_mass_offset": 0.0,
    "calibrate": False,
}
"""A window that holds any calibration error, and the isotopes that instruments mistake."""
FEWEST_HITS = 10
_WIDE_SPECTRA = 400
_RESOLVED_PPM = 30.0
_SMALLEST_OFFSET = 2.0
_PPM_STEPS = (10.0, 15.0, 20.0, 30.0, 40.0, 50.0, 75.0, 100.0, 150.0, 200.0)
_DA_STEPS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5)
_ISOTOPE_ERRORS = {2: "0/1/2", 3: "0/1/2/3", -1: "-1/0/1/2/3"}
_NOTABLE_SHARE = 0.01
_CLUSTERING = 2.0
"""Peptides have like mass defects, so co-isolated ones gather near the precursor."""
_NOTABLE_DRIFT = 5.0
_WIDEST_DRIFT = 40.0
_FLANK = 50.0
"""In ppm."""


def tune_precursors(trials: Trials) -> Floats:
    """Returns the errors in Da that it rests on, which are none if too few peptides were found."""
    hits = trials.search(np.arange(_WIDE_SPECTRA), None, **WIDE).confident
    hits = hits.take(~np.isnan(hits.precursor_mz))
    if len(hits) < FEWEST_HITS:
        return np.zeros(0)
    isotope = np.rint(hits.mass_error / ISOTOPE_STEP).astype(np.int64)
    ion_mass = hits.peptidoforms["mass"] + PROTON * hits.charge
    ppm = 1e6 * (hits.mass_error - ISOTOPE_STEP * isotope) / ion_mass
    _, spread = _core(ppm)
    if spread < _RESOLVED_PPM:
        residuals = _tune_calibration(trials, hits, ppm)
        isotopes, counts = np.unique(isotope, return_counts=True)
        _tune_tolerance(trials, residuals[isotope == isotopes[counts.argmax()]])
        _tune_isotopes(trials, residuals, isotope)
    else:
        reach = float(np.quantile(np.abs(hits.mass_error), 0.98))
        without_isotopes: dict[str, Any] = (
            {"isotope_error": "off"} if trials.may_change("isotope_error") else {}
        )
        trials.propose(
            f"98% of {len(hits)} precursors lie within {reach:.2f} Da, "
            "and isotopes are not resolved",
            0.0,
            precursor_mass_tolerance=_step_up(1.1 * reach, _DA_STEPS),
            precursor_error_units="Da",
            **without_isotopes,
        )
    return hits.mass_error


def tune_charges(trials: Trials) -> None:
    if any(trials.run.charges):
        trials.propose("some stated charges are wrong", 0.03, 5, override_charge="ignore known")


def _core(ppm: Floats) -> tuple[float, float]:
    """The centre and spread of the precursors' own errors.

    Co-isolated peptides lie anywhere in the window and may be the majority, so this starts from
    the densest third and takes in what lies near it.
    """
    ordered = np.sort(ppm)
    third = max(len(ppm) // 3, 2)
    first = int(np.argmin(ordered[third:] - ordered[:-third]))
    centre = float(ordered[first + third // 2])
    spread = ordered[first + third] - ordered[first]
    for _ in range(3):
        near = ppm[np.abs(ppm - centre) <= 4 * spread + 1]
        centre = float(np.median(near))
        spread = spread_of(near - centre)
    return centre, float(spread)


def _tune_calibration(trials: Trials, hits: Hits, ppm: Floats) -> Floats:
    """Returns what is left of the errors."""
    centre, spread = _core(ppm)
    if abs(centre - trials.settings.precursor_mass_offset) >= _SMALLEST_OFFSET:
        reason = f"{len(ppm)} precursors are off by {centre:+.1f} ± {spread:.1f} ppm"
        trials.adopt(reason, precursor_mass_offset=round(centre, 1))
    seconds = trials.run.seconds[hits.spectrum]
    is_near = np.abs(ppm - centre) < _WIDEST_DRIFT
    drift = fit_drift(seconds[is_near], ppm[is_near], hits.precursor_mz[is_near])[0]
    reach = np.ptp(np.quantile(drift.at(seconds, hits.precursor_mz), [0.03, 0.97]))
    if trials.settings.calibrate or (reach >= _NOTABLE_DRIFT and trials.may_change("calibrate")):
        calibration, reason = measure_calibration(
            trials.whole_run, trials.engine.using(trials.settings)
        )
        if reason:
            trials.calibration = calibration
            if trials.settings.calibrate:
                trials.best = trials.search()
            trials.adopt(reason, calibrate=True)
            return ppm - calibration.precursors.at(seconds, hits.precursor_mz)
    return ppm - trials.settings.precursor_mass_offset


def _tune_tolerance(trials: Trials, ppm: Floats) -> None:
    centre, spread = _core(ppm)
    errors = np.abs(ppm[np.abs(ppm - centre) < max(5 * spread, 12)])
    reach = max(float(np.quantile(errors, 0.95)), 3 * spread)
    reason = f"95% of {len(errors)} precursors lie within {np.quantile(errors, 0.95):.1f} ppm"
    usual = _step_up(1.3 * reach, _PPM_STEPS)
    # The sample's precursors are more accurate than weak ones, and a drift may leave a tail.
    wider = [
        step for step in _PPM_STEPS if usual < step <= 3 * usual and _stand_out(ppm, usual, step)
    ]
    for tolerance in (usual, *wider):
        trials.propose(
            reason,
            _NOTABLE_SHARE,
            2,
            precursor_mass_tolerance=tolerance,
            precursor_error_units="ppm",
        )


def _tune_isotopes(trials: Trials, ppm: Floats, isotope: Ints) -> None:
    centre, spread = _core(ppm)
    reach = max(3 * spread, 5.0)
    for step, choice in _ISOTOPE_ERRORS.items():
        errors = ppm[isotope == step] - centre
        count = int(np.sum(np.abs(errors) <= reach))
        is_new = str(step) not in trials.settings.isotope_error.split("/")
        if is_new and count >= _NOTABLE_SHARE * len(ppm) and _stand_out(errors, 0, reach):
            reason = f"{count} of {len(ppm)} precursors are {step:+} isotopes off"
            trials.propose(reason, _NOTABLE_SHARE, 2, isotope_error=choice)
    if trials.settings.isotope_error == "off":
        trials.propose("some precursors are one isotope off", 0.03, isotope_error="0/1")


def _stand_out(ppm: Floats, low: float, high: float) -> bool:
    """Whether more errors lie from `low` to `high` than co-isolated peptides would put there.
    Those lie as densely a little further out."""
    inside, beyond = np.histogram(np.abs(ppm), [low, high, high + _FLANK])[0]
    expected = _CLUSTERING * (beyond + 1) * (high - low) / _FLANK
    return bool(inside >= expected + 3 * np.sqrt(expected) + 1)


def _step_up(value: float, steps: tuple[float, ...]) -> float:
    return next((step for step in steps if step >= value), steps[-1])

"""How far the precursors lie from their peptides: tolerance, calibration, isotopes and charges."""

from typing import Any

import numpy as np

from simtandem_adapter.chemistry.masses import ISOTOPE_STEP, PROTON
from simtandem_adapter.rescoring.regression import spread_of
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.tuning.trials import Trials

WIDE: dict[str, Any] = {
    "precursor_mass_tolerance": 3.6,
    "precursor_error_units": "Da",
    "isotope_error": "off",
    "precursor_mass_offset": 0.0,
}
"""A window that holds any calibration error, and the isotopes that instruments mistake."""
FEWEST_HITS = 10
_WIDE_SPECTRA = 400
_RESOLVED_PPM, _SMALLEST_OFFSET = 30.0, 2.0
_PPM_STEPS = (10.0, 15.0, 20.0, 30.0, 40.0, 50.0, 75.0, 100.0, 150.0, 200.0)
_DA_STEPS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5)
_ISOTOPE_ERRORS = {2: "0/1/2", 3: "0/1/2/3", -1: "-1/0/1/2/3"}
_NOTABLE_SHARE = 0.01


def tune_precursors(trials: Trials) -> Floats:
    """Returns the errors in Da that it rests on, which are none if too few peptides were found."""
    hits = trials.search(np.arange(_WIDE_SPECTRA), None, **WIDE).sure
    hits = hits.take(~np.isnan(hits.precursor_mz))
    if len(hits) < FEWEST_HITS:
        return np.zeros(0)
    isotope = np.rint(hits.mass_error / ISOTOPE_STEP).astype(np.int64)
    ion_mass = hits.peptidoforms["mass"] + PROTON * hits.charge
    ppm = 1e6 * (hits.mass_error - ISOTOPE_STEP * isotope) / ion_mass
    if spread_of(ppm - np.median(ppm)) < _RESOLVED_PPM:
        _tune_resolved(trials, ppm, isotope)
    else:
        reach = float(np.quantile(np.abs(hits.mass_error), 0.98))
        off: dict[str, Any] = {"isotope_error": "off"} if trials.may_change("isotope_error") else {}
        trials.propose(
            f"98% of {len(hits)} precursors lie within {reach:.2f} Da, "
            "and isotopes are not resolved",
            0.0,
            precursor_mass_tolerance=_step_up(1.1 * reach, _DA_STEPS),
            precursor_error_units="Da",
            **off,
        )
    return hits.mass_error


def tune_charges(trials: Trials) -> None:
    if any(trials.run.charges):
        trials.propose("some stated charges are wrong", 0.03, 5, override_charge="ignore known")


def _tune_resolved(trials: Trials, ppm: Floats, isotope: Ints) -> None:
    centre = float(np.median(ppm))
    spread = spread_of(ppm - centre)
    if abs(centre - trials.settings.precursor_mass_offset) >= _SMALLEST_OFFSET:
        evidence = f"{len(ppm)} precursors are off by {centre:+.1f} ± {spread:.1f} ppm"
        trials.adopt(evidence, precursor_mass_offset=round(centre, 1))
    # What drifts with time or m/z stays in the window; rescoring takes it out.
    is_true = np.abs(ppm - centre) < max(8 * spread, 12)
    left = np.abs(ppm[is_true] - trials.settings.precursor_mass_offset)
    reach = max(float(np.quantile(left, 0.95)), 3 * spread)
    evidence = f"95% of {len(left)} precursors lie within {np.quantile(left, 0.95):.1f} ppm"
    for factor in (1.3, 2.6):  # The sample's precursors are more accurate than weak ones.
        tolerance = _step_up(factor * reach, _PPM_STEPS)
        trials.propose(
            evidence,
            _NOTABLE_SHARE,
            2,
            precursor_mass_tolerance=tolerance,
            precursor_error_units="ppm",
        )
    for step, choice in _ISOTOPE_ERRORS.items():
        count = int(np.sum(is_true & (isotope == step)))
        if count >= max(2, _NOTABLE_SHARE * len(ppm)) and str(
            step
        ) not in trials.settings.isotope_error.split("/"):
            evidence = f"{count} of {len(ppm)} precursors are {step:+} isotopes off"
            trials.propose(evidence, _NOTABLE_SHARE, 2, isotope_error=choice)
    if trials.settings.isotope_error == "off":
        trials.propose("some precursors are one isotope off", 0.03, isotope_error="0/1")


def _step_up(value: float, steps: tuple[float, ...]) -> float:
    return next((step for step in steps if step >= value), steps[-1])

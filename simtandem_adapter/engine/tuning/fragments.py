"""The fragments' calibration error and their ion series."""

import numpy as np

from simtandem_adapter.engine.tuning.fragment_tolerance import covering
from simtandem_adapter.engine.tuning.pilot import signal_ions
from simtandem_adapter.engine.tuning.precursors import FEWEST_HITS, WIDE
from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.spectra.accuracy import RESOLVING_SCATTER

_GENEROUS = Tolerance.of(200, "ppm")
_SMALLEST_OFFSET = 5.0
"""Rescoring takes out what is less, and what changes with m/z."""
_PROBED = 200


def tune_fragment_calibration(trials: Trials) -> None:
    """Gaps between peaks show how accurate they are, but not whether all are off together."""
    scatter = trials.sample.scatter
    if not scatter or scatter >= RESOLVING_SCATTER:
        return
    changes = WIDE if trials.best.count < FEWEST_HITS else {}
    outcome = trials.search(np.arange(_PROBED), _GENEROUS, **changes)
    if outcome.count < FEWEST_HITS:
        return
    ions = signal_ions(outcome.found, outcome.score, trials.engine.workers)[0]
    centre = float(np.median(ions["error"]))
    ppm = centre * _GENEROUS.value
    if abs(ppm) >= _SMALLEST_OFFSET and trials.may_change("fragment_mass_offset"):
        ions["error"] -= centre
        if not trials.settings.fragment_mass_tolerance:
            trials.tolerance = covering(ions, _GENEROUS)
        trials.adopt(
            f"{len(ions)} fragments are off by {ppm:+.1f} ppm",
            fragment_mass_offset=round(trials.settings.fragment_mass_offset + ppm, 1),
        )


def tune_fragmentation(trials: Trials) -> None:
    """Peak lists often do not say that electrons were used."""
    if not any(trials.run.activations):
        for name in ("ETD", "EThcD"):
            trials.propose(f"the fragments are those of {name}", 0.1, 5, fragmentation=name)

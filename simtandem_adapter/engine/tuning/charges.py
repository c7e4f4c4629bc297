"""Whether a converter has written one charge on every spectrum."""

from collections import Counter

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning.sample import SpectrumSample
from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.runtime.arrays import Ints, evenly_spaced
from simtandem_adapter.spectra.run import Run

_UNIFORM = 0.9
_SAMPLED = 600
_COSTLY = 1.3
"""Below the 1.5 of a third lost, since a sample is rough."""
_FEWEST_LOST = 10


def check_charges(run: Run, spectra: Ints, scatter: float | None, engine: Engine) -> bool:
    """Returns whether it warned. The clearest spectra are mostly 2+, so any are tried."""
    stated, count = Counter(run.charges).most_common(1)[0]
    is_used = any(stated) and engine.settings.override_charge != "ignore known"
    if not is_used or count < _UNIFORM * len(run):
        return False
    sample = SpectrumSample(spectra[evenly_spaced(len(spectra), _SAMPLED)], scatter)
    trials = Trials(run, sample, engine, frozenset(), widens=False)
    before = trials.best.count
    after = trials.search(override_charge="ignore known").count
    if after < max(_COSTLY * before, before + _FEWEST_LOST):
        return False
    engine.observer.warn(
        f"{count / len(run):.0%} of the spectra state the charge {stated[0]}+, and for many that "
        f"is wrong. In a sample, {after} spectra can be identified where the stated charges find "
        f"{max(before, 0)}. Add -override_charge 'ignore known', or -tune apply."
    )
    return True

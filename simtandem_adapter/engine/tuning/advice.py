"""What to tell the user: the choices that were taken, or those that would find more."""

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.tuning.charges import check_charges
from simtandem_adapter.engine.tuning.sample import SpectrumSample, draw_sample
from simtandem_adapter.engine.tuning.screening import may_misfit
from simtandem_adapter.engine.tuning.tuner import HEALTHY, tune
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Choice, Tuning, left_alone
from simtandem_adapter.spectra.run import Run

_LIKELY_E_VALUE = 0.05
_CONVINCING_E_VALUE = 0.001
_HOPELESS = 0.05
_COSTLY = 1.5
"""A setting that costs a third of the spectra."""
_MAJOR = 0.1
_FEWEST_SPECTRA = 40


def explained_share(sample: SpectrumSample, hits: Hits, e_value: float) -> float:
    """Of the run's clearest spectra."""
    return float(
        np.isin(sample.spectra[: sample.clear], hits.spectrum[hits.e_value < e_value]).mean()
    )


def check_fit(run: Run, spectra: Ints, hits: Hits, engine: Engine, is_shared: bool) -> None:
    """Other settings are tried only if the result looks poor, so a healthy search loses no time.

    A setting that costs a third of the spectra costs a third of the clearest ones too.
    """
    if len(spectra) < _FEWEST_SPECTRA:
        return
    sample = draw_sample(run, spectra)
    observer = engine.observer
    identified = len(np.unique(hits.spectrum[hits.e_value < _LIKELY_E_VALUE]))
    if identified * _COSTLY < len(run) and check_charges(run, spectra, sample.scatter, engine):
        return
    if explained_share(sample, hits, _LIKELY_E_VALUE) >= HEALTHY:
        return
    if (is_shared or engine.settings.tune == "advise") and may_misfit(run, hits, engine):
        with observer.step("Trying other settings"):
            tuning = tune(run, engine, left_alone(Settings()), widens=False)
        if _advise(tuning, observer, is_shared):
            return
    share = explained_share(sample, hits, _CONVINCING_E_VALUE)
    if share < _HOPELESS:
        observer.warn(
            f"Only {share:.0%} of the run's {sample.clear} clearest spectra have a convincing "
            "match, and no setting that was tried helps. The database may not fit the sample: "
            "check its species, or add -extra_databases."
        )


def announce(tuning: Tuning, observer: Observer) -> None:
    for choice in tuning.choices:
        observer.note(f"Tuned {choice.flags}: {_reason_with_counts(choice)}.")
    if not tuning.choices:
        observer.note(f"Tuning on {tuning.sampled} spectra found nothing to change.")


def _advise(tuning: Tuning, observer: Observer, is_shared: bool) -> bool:
    """Returns whether it warned."""
    choices = [choice for choice in tuning.choices if "chimeric" not in choice.changes]
    if not choices:
        return False
    before = max(choices[0].before, 0)
    after = choices[-1].after
    major = [
        choice
        for choice in choices
        if choice.after - choice.before >= _MAJOR * after or choice.before < _MAJOR * after
    ]
    cure = ", in an experiment of its own" if is_shared else ", or -tune apply"
    if major and after >= _COSTLY * before and after - before >= 10:
        reasons = "; ".join(choice.reason for choice in major)
        observer.warn(
            f"The settings do not fit this run: {reasons}. In a "
            f"sample, {after} spectra can be identified where these settings find {before}. "
            f"Add {_flags(major)}{cure}."
        )
        return True
    if after >= 1.1 * before + 5:
        observer.note(
            f"{_flags(choices)} would identify {after} spectra of a sample, not {before}."
        )
    return False


def _flags(choices: list[Choice]) -> str:
    changes = {name: value for choice in choices for name, value in choice.changes.items()}
    return choices[0]._replace(changes=changes).flags


def _reason_with_counts(choice: Choice) -> str:
    return f"{choice.reason} (confident PSMs in the sample: {choice.before}, then {choice.after})"

"""Whether other settings are worth trying, judged on the proteins that a search has found."""

from dataclasses import replace

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.tuning.found_proteins import FoundProteins
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import left_alone
from simtandem_adapter.spectra.run import Run

_SCREENED_SPECTRA = 150
_LEAST_RECURRENCE = 0.1
_LEAST_GAIN = 0.35
"""Below the half that calls for a warning, since the screen is rough."""


def may_misfit(run: Run, hits: Hits, engine: Engine) -> bool:
    found = FoundProteins.of(hits, engine.database)
    if found.recurrence < _LEAST_RECURRENCE:
        return True
    small = replace(engine, tables=found.tables(engine))
    choices = tune(run, small, left_alone(Settings()), False, _SCREENED_SPECTRA).choices
    gain = choices[-1].after - choices[0].before if choices else 0
    return gain > 0 and gain >= _LEAST_GAIN * found.recurrence * choices[0].before

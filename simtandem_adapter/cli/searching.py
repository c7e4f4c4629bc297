"""What the two tools that search do before they start."""

from dataclasses import replace
from functools import partial

from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.parameters import Values, from_values


def search_settings(values: Values) -> Settings:
    settings = from_values(Settings, values)
    if values["force"]:
        return replace(settings, unmarked_decoys=False)
    return settings


def announce_compiling(settings: Settings, console: Console) -> None:
    from simtandem_adapter.runtime import compile_cache
    from simtandem_adapter.runtime.compiled import is_first_run
    from simtandem_adapter.runtime.workers import usable_cores

    notice = "SimTandem compiles code that it needs for the first time, in under a minute."
    compile_cache.before_compiling.append(partial(console.say, notice))
    has_spare_core = settings.threads != 1 and usable_cores() > 1
    if is_first_run() and settings.score == "refined" and has_spare_core:
        compile_cache.compile_later_stages_aside()

"""What is prepared once, for any number of runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from simtandem_adapter.engine.inputs import Source, load_database
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.settings import Settings


@dataclass(frozen=True)
class Engine:
    plan: Plan
    tables: PeptideTables
    """With the database, and the threads that work on it."""
    observer: Observer

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    def using(self, settings: Settings) -> "Engine":
        return replace(self, plan=Plan(settings))


@contextmanager
def prepare(
    proteins: Source, settings: Settings, observer: Observer, saved_as: str = ""
) -> Iterator[Engine]:
    """`saved_as` is where the database will be written. The results then name its proteins as
    that file does."""
    plan = Plan(settings)
    plan.space.modifications.check_count(plan.space.max_modifications)
    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        database = database.saved_as(saved_as) if saved_as else database
        yield Engine(plan, PeptideTables(database, settings.max_memory, workers), observer)

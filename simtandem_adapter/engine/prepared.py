"""What is prepared once, for any number of runs."""

from dataclasses import dataclass, replace

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.runtime.observer import Observer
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

"""What the steps of one run's search share."""

from dataclasses import dataclass, replace

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.settings import Settings


@dataclass(frozen=True)
class Engine:
    """The settings, the peptides to search, and who hears of the progress."""

    plan: Plan
    tables: PeptideTables
    observer: Observer

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def space(self) -> SearchSpace:
        return self.plan.space

    @property
    def database(self) -> Database:
        return self.tables.database

    @property
    def workers(self) -> Workers:
        return self.tables.workers

    def using(self, settings: Settings) -> "Engine":
        return replace(self, plan=Plan(settings))

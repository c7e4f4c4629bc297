"""The first stage's result: each query's best candidates, and what they were chosen from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.scoring.properties import Properties, mass_errors, properties_of
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, ranks_of, take_rows
from simtandem_adapter.runtime.sorting import order_within
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run


@dataclass(frozen=True)
class Matches:
    run: Run
    queries: Queries
    database: Database
    space: SearchSpace
    peptidoforms: Records
    """By query, best first. The properties below have one value for each."""
    effort: Records
    """By query: what it was compared with."""

    def __len__(self) -> int:
        return len(self.peptidoforms)

    def take(self, rows: Ints | Bools) -> "Matches":
        return replace(self, peptidoforms=take_rows(self.peptidoforms, rows))

    def best(self, count: int) -> "Matches":
        """So many for each spectrum, by the first stage's score."""
        peptidoforms = self.peptidoforms
        order = order_within(self.spectrum, -peptidoforms["score"], peptidoforms["tie_break"])
        return self.take(np.sort(order[ranks_of(self.spectrum[order]) < count]))

    @property
    def residues(self) -> Ints:
        return self.database.proteome.residues

    @cached_property
    def spectrum(self) -> Ints:
        return self.queries.spectrum[self.peptidoforms["query"]]

    @property
    def charge(self) -> Ints:
        return self.queries.charge[self.peptidoforms["query"]]

    @property
    def mass_error(self) -> Floats:
        return mass_errors(self.peptidoforms, self.queries)

    @cached_property
    def order(self) -> Ints:
        """Each spectrum's matches stay together, and the order of the file plays no part."""
        return self.run.elution_rank[self.spectrum]

    @cached_property
    def properties(self) -> Properties:
        return properties_of(self.peptidoforms, self.queries, self.residues, self.space)

    @cached_property
    def log_candidates(self) -> Floats:
        return np.log(np.maximum(self.spent("peptidoforms"), 1), dtype=np.float32)

    def spent(self, column: str) -> Ints:
        """A column of `effort`, summed over the queries of each match's spectrum."""
        sums = np.bincount(self.queries.spectrum, self.effort[column], len(self.run))
        return sums[self.spectrum].astype(np.int64)

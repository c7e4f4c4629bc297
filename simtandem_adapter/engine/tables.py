"""A database's peptide tables, each in as many slices as the memory asks for."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from simtandem_adapter.candidates.space import SearchSpace
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.table import PeptideTable, TableBuilder, every_mass
from simtandem_adapter.runtime.arrays import Bools
from simtandem_adapter.runtime.memory import table_budget
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

_MODEST_TABLE, _MODEST_RESIDUES = 400 << 20, 50_000_000
_ROOM_FOR_BOTH = 2000
"""The -max_memory that holds a modest table beside a large run."""


class _Kept(NamedTuple):
    space: SearchSpace
    cells: Bools
    table: PeptideTable

    def serves(self, space: SearchSpace, cells: Bools) -> bool:
        """Variable modifications and tolerances change the cells, but not their peptides."""
        own, other = self.space.digest, space.digest
        return (
            own.enzyme.cuts is other.enzyme.cuts
            and (own.enzyme[1:], own[1:]) == (other.enzyme[1:], other[1:])
            and np.array_equal(self.space.chemistry.fixed_shift, space.chemistry.fixed_shift)
            and bool(np.all(self.cells >= cells))
        )


class PeptideTables:
    """The last table that fitted in one slice is kept, for the next search that it serves."""

    def __init__(self, database: Database, max_memory: int, workers: Workers) -> None:
        self.database = database
        self.most_slices = 1
        self._max_memory = max_memory
        self.workers = workers
        self._kept: _Kept | None = None
        self._begun: Future[_Kept | None] | None = None
        self._shared: list[_Kept] = []

    def share(self, space: SearchSpace) -> bool:
        """Builds every mass once, for all runs. Returns whether that fits into the memory."""
        self._kept, proteome = None, self.database.proteome
        budget = table_budget(self._max_memory, proteome.residues.nbytes, len(proteome), 0)
        # Pilot searches and co-isolated peptides mostly take only the fully specific ones.
        is_semi = space.digest.enzyme.termini == 1
        for each in [*space.fully_specific().by_channel() * is_semi, *space.by_channel()]:
            builder = self._builder(each, every_mass(), self.workers, budget)
            if budget <= 0 or len(bands := builder.plan()) > 1:
                return False
            self._shared.append(_Kept(each, every_mass(), builder.build(bands[0])))
            budget -= sum(column.nbytes for column in self._shared[-1].table)
        return True

    def for_one_run(self) -> "PeptideTables":
        """With the shared tables. Several of these may be used at once."""
        own = PeptideTables(self.database, self._max_memory, self.workers)
        own._shared = self._shared
        return own

    def begin(self, space: SearchSpace) -> None:
        """A large run needs nearly every mass, so idle threads can build that while it is read."""

        def build() -> _Kept | None:
            with Workers(self.workers.count) as helpers:
                builder = self._builder(space, every_mass(), helpers, _MODEST_TABLE)
                bands = builder.plan()
                return (
                    _Kept(space, every_mass(), builder.build(bands[0])) if len(bands) == 1 else None
                )

        if (
            self.workers.count > 1
            and len(self.database.proteome.residues) <= _MODEST_RESIDUES
            and space.digest.enzyme.termini == 2
            and not 0 < self._max_memory < _ROOM_FOR_BOTH
        ):
            self._begun = self.workers.submit(build)

    def slices(
        self,
        space: SearchSpace,
        run: Run,
        queries: Queries,
        bytes_per_residue: int = 0,
        may_reuse: bool = True,
    ) -> list[Callable[[], PeptideTable]]:
        """Each builds a part of the peptides that some query can reach."""
        if self._begun:
            self._kept, self._begun = self._begun.result(), None
        kept = self._kept if may_reuse else None
        for whole in filter(None, [*self._shared * may_reuse, kept]):
            if whole.cells.all() and whole.serves(space, whole.cells):
                return [partial(_itself, whole.table)]
        cells = space.windows.wanted_cells(queries)
        if kept and kept.serves(space, cells):
            return [partial(_itself, kept.table)]
        self._kept = kept = None

        proteome = self.database.proteome
        held = proteome.residues.nbytes + sum(column.nbytes for column in run.peaks)
        held += sum(column.nbytes for each in self._shared for column in each.table)
        rankings = len(queries.mass) * (2 if space.is_wide(queries) else 1)  # Those are deeper.
        budget = table_budget(self._max_memory, held, len(proteome), rankings)
        builder = self._builder(space, cells, self.workers, budget)
        bands = builder.plan(bytes_per_residue)
        self.most_slices = max(self.most_slices, len(bands))
        if len(bands) > 1:
            return [partial(builder.build, each) for each in bands]
        table = builder.build(bands[0])
        self._kept = _Kept(space, cells, table)
        return [partial(_itself, table)]

    def forget(self) -> None:
        self._kept = None

    def _builder(
        self, space: SearchSpace, cells: Bools, workers: Workers, budget: int
    ) -> TableBuilder:
        proteome = self.database.proteome
        return TableBuilder(proteome, space.digest, space.chemistry, cells, workers, budget)


def _itself(table: PeptideTable) -> PeptideTable:
    return table

"""A database's peptide tables, each in as many slices as the memory asks for."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.table import PeptideTable, TableBuilder, every_mass
from simtandem_adapter.runtime.arrays import Bools
from simtandem_adapter.runtime.memory import table_budget
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

Derived = TypeVar("Derived")
_MODEST_TABLE, _MODEST_RESIDUES = 400 << 20, 50_000_000
_ROOM_FOR_BOTH = 2000
"""The -max_memory that holds a modest table beside a large run."""


@dataclass(frozen=True)
class _Kept:
    space: SearchSpace
    cells: Bools
    table: PeptideTable
    derived: dict[Hashable, Any] = field(default_factory=dict)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def is_of(self, space: SearchSpace) -> bool:
        """Variable modifications and tolerances change the cells, but not their peptides."""
        own, other = self.space.digest, space.digest
        return (
            own.enzyme.cuts is other.enzyme.cuts
            and (own.enzyme[1:], own[1:]) == (other.enzyme[1:], other[1:])
            and np.array_equal(self.space.chemistry.fixed_shift, space.chemistry.fixed_shift)
        )

    @property
    def size(self) -> int:
        return sum(column.nbytes for column in self.table)


class PeptideTables:
    """Tables of every mass serve many searches. Beside those, the last table that fitted in one
    slice is kept, for the next search that it serves."""

    def __init__(self, database: Database, max_memory: int, workers: Workers) -> None:
        self.database, self.workers, self.most_slices = database, workers, 1
        self._max_memory, self._is_shared = max_memory, False
        self._whole: list[_Kept] = []
        self._kept: _Kept | None = None
        self._begun: Future[bool] | None = None

    def begin(self, space: SearchSpace) -> None:
        """A large run needs nearly every mass, so idle threads can build that while it is read."""

        def build() -> bool:
            with Workers(self.workers.count) as helpers:
                return self._build_whole([space], _MODEST_TABLE, helpers)

        if self.workers.count > 1 and space.digest.enzyme.termini == 2 and self._is_modest:
            self._begun = self.workers.submit(build)

    def hold(self, space: SearchSpace) -> None:
        """For many small searches, each of which would else digest the database again."""
        self._wait()
        if self._is_modest and space.digest.enzyme.termini and not self._is_shared:
            self._build_whole(space.fully_specific().by_channel(), _MODEST_TABLE, self.workers)

    def share(self, space: SearchSpace) -> bool:
        """For all runs. Returns whether that fits into the memory."""
        proteome = self.database.proteome
        budget = table_budget(self._max_memory, proteome.residues.nbytes, len(proteome), 0)
        # Pilot searches and co-isolated peptides mostly take only the fully specific ones.
        specific = space.fully_specific().by_channel() * (space.digest.enzyme.termini == 1)
        return self._build_whole([*specific, *space.by_channel()], budget, self.workers)

    def for_one_run(self) -> "PeptideTables":
        """With the shared tables. Several of these may be used at once."""
        own = PeptideTables(self.database, self._max_memory, self.workers)
        own._whole, own._is_shared = self._whole, True
        return own

    def slices(
        self,
        space: SearchSpace,
        run: Run,
        queries: Queries,
        bytes_per_residue: int = 0,
        may_reuse: bool = True,
    ) -> list[Callable[[], PeptideTable]]:
        """Each builds a part of the peptides that some query can reach."""
        self._wait()
        for whole in self._whole * may_reuse:
            if whole.is_of(space):
                return [partial(_itself, whole.table)]
        cells, kept = space.windows.wanted_cells(queries), self._kept
        if may_reuse and kept and kept.is_of(space) and np.all(kept.cells >= cells):
            return [partial(_itself, kept.table)]
        self._kept = kept = None

        proteome = self.database.proteome
        held = proteome.residues.nbytes + sum(column.nbytes for column in run.peaks)
        rankings = len(queries.mass) * (2 if space.is_wide(queries) else 1)  # Those are deeper.
        budget = table_budget(self._max_memory, held, len(proteome), rankings)
        budget = max(budget - 2 * sum(each.size for each in self._whole), budget // 4)
        builder = self._builder(space, cells, self.workers, budget)
        bands = builder.plan(bytes_per_residue)
        self.most_slices = max(self.most_slices, len(bands))
        if len(bands) > 1:
            return [partial(builder.build, each) for each in bands]
        self._kept = _Kept(space, cells, builder.build(bands[0]))
        return [partial(_itself, self._kept.table)]

    def derived(self, table: PeptideTable, key: Hashable, make: Callable[[], Derived]) -> Derived:
        """What `make` makes of a table lasts as long as that table, and is made once."""
        for kept in (*self._whole, self._kept):
            if kept and kept.table is table:
                with kept.lock:
                    if key not in kept.derived:
                        kept.derived.clear()
                        kept.derived[key] = make()
                    return kept.derived[key]
        return make()

    def forget(self) -> None:
        """Frees all but the tables that other runs share."""
        self._kept, self._whole = None, self._whole * self._is_shared

    @property
    def _is_modest(self) -> bool:
        is_tight = 0 < self._max_memory < _ROOM_FOR_BOTH
        return len(self.database.proteome.residues) <= _MODEST_RESIDUES and not is_tight

    def _wait(self) -> None:
        if self._begun:
            self._begun.result()
        self._begun = None

    def _build_whole(self, spaces: list[SearchSpace], budget: int, workers: Workers) -> bool:
        """In place of all other tables. Returns whether all fit into the `budget`."""
        self._kept = None
        self._whole = [each for each in self._whole if any(map(each.is_of, spaces))]
        for space in spaces:
            if not any(each.is_of(space) for each in self._whole):
                left = budget - sum(each.size for each in self._whole)
                builder = self._builder(space, every_mass(), workers, max(left, 1))
                if len(bands := builder.plan()) > 1:
                    return False
                self._whole.append(_Kept(space, every_mass(), builder.build(bands[0])))
        return True

    def _builder(
        self, space: SearchSpace, cells: Bools, workers: Workers, budget: int
    ) -> TableBuilder:
        proteome = self.database.proteome
        return TableBuilder(proteome, space.digest, space.chemistry, cells, workers, budget)


def _itself(table: PeptideTable) -> PeptideTable:
    return table

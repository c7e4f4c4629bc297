"""A database's peptide tables, each in as many slices as the memory asks for."""

import hashlib
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.digestion import ANY_PEPTIDE, Wanted
from simtandem_adapter.peptides.table import PeptideTable, TableBuilder, every_mass
from simtandem_adapter.runtime.arrays import Ints, Records
from simtandem_adapter.runtime.memory import table_budget
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

Arrays = tuple[Records, ...]
_MODEST_TABLE_BYTES = 400 << 20
_MODEST_RESIDUES = 50_000_000
_ROOM_FOR_BOTH = 2000
"""The -max_memory that holds a modest table beside a large run."""


class SharedIndex(Protocol):
    """The tables that all searches of an experiment use, whichever process they run in."""

    searches_at_once: int

    @property
    def tables(self) -> dict[str, PeptideTable]:
        """By `table_name`."""

    def built_once(
        self, name: str, count: int, build: Callable[[], Arrays], workers: Workers
    ) -> Arrays:
        """The `count` arrays that `build` gives. Only the first search to ask builds them."""


def table_name(space: SearchSpace) -> str:
    """Equal for the spaces that have the same peptides.

    Variable modifications and tolerances change which masses are wanted, but not their peptides.
    """
    cuts, *enzyme_options = space.enzyme
    _, *limits = space.digest
    checksum = hashlib.sha256(cuts.tobytes())
    checksum.update(np.array([*enzyme_options, *limits], float).tobytes())
    checksum.update(space.chemistry.fixed_shift.tobytes())
    return checksum.hexdigest()[:16]


def spaces_to_share(space: SearchSpace) -> dict[str, SearchSpace]:
    """By `table_name`: the spaces whose whole tables serve the searches of all runs."""
    spaces = space.by_channel()
    if space.enzyme.termini == 1:
        # Pilot searches and co-isolated peptides mostly take only the fully specific peptides.
        spaces = [*space.fully_specific().by_channel(), *spaces]
    return _by_table_name(spaces)


def table_bytes(tables: Iterable[PeptideTable]) -> int:
    return sum(column.nbytes for table in tables for column in table)


@dataclass(frozen=True)
class _PartialTable:
    """The peptides of some masses only."""

    name: str
    wanted: Wanted
    table: PeptideTable


class PeptideTables:
    """Builds the peptide tables that searches ask for, and keeps those that may serve again.

    A whole table has the peptides of every mass, and serves any search of its space. Beside the
    whole ones, the last table that fitted into one slice is kept.
    """

    def __init__(
        self,
        database: Database,
        max_memory: int,
        workers: Workers,
        shared: SharedIndex | None = None,
    ) -> None:
        self.database = database
        self.workers = workers
        self.most_slices = 1
        self._max_memory = max_memory
        self._shared = shared
        self._whole = dict(shared.tables) if shared else {}
        self._partial: _PartialTable | None = None
        self._fragment_index: tuple[PeptideTable, float, Arrays] | None = None
        self._begun: Future[bool] | None = None

    def begin(self, space: SearchSpace) -> None:
        """A large run needs nearly every mass, so idle threads can build that while it is read."""

        def build() -> bool:
            with Workers(self.workers.count) as helpers:
                return self._build_whole(_by_table_name([space]), _MODEST_TABLE_BYTES, helpers)

        if self.workers.count > 1 and space.enzyme.termini == 2 and self._is_modest:
            self._begun = self.workers.submit(build)

    def hold(self, space: SearchSpace) -> None:
        """For many small searches, each of which would else digest the database again."""
        self._wait()
        if self._is_modest and space.enzyme.termini and not self._shared:
            spaces = _by_table_name(space.fully_specific().by_channel())
            self._build_whole(spaces, _MODEST_TABLE_BYTES, self.workers)

    def holds(self, space: SearchSpace) -> bool:
        """Whether the whole table of this space has been built."""
        self._wait()
        return table_name(space) in self._whole

    def build_to_share(self, space: SearchSpace) -> dict[str, PeptideTable]:
        """The whole tables of `spaces_to_share`, as far as they fit into the memory."""
        self._wait()
        proteome = self.database.proteome
        budget = table_budget(self._max_memory, proteome.residues.nbytes, len(proteome), 0)
        self._build_whole(spaces_to_share(space), budget, self.workers)
        return self._whole

    def slices(
        self,
        space: SearchSpace,
        run: Run,
        queries: Queries,
        bytes_per_residue: int = 0,
        may_reuse: bool = True,
    ) -> list[Callable[[], PeptideTable]]:
        """Functions that each build a part of the peptides that some query can reach.

        `bytes_per_residue` is what the search will add to a table. If it `may_reuse` a table, that
        may hold more peptides than the queries reach.
        """
        self._wait()
        name = table_name(space)
        if may_reuse and name in self._whole:
            return _as_one_slice(self._whole[name])
        needs = space.needs if may_reuse else np.full_like(space.needs, ANY_PEPTIDE)
        cells = space.windows.wanted_cells(queries, needs)
        wanted = Wanted.of(cells, space.chemistry)
        if may_reuse and (table := self._partial_table_with(name, wanted)):
            return _as_one_slice(table)
        self._forget_partial()

        builder = self._builder(space, cells, self.workers, self._budget(space, run, queries))
        slices = builder.plan(bytes_per_residue)
        self.most_slices = max(self.most_slices, len(slices))
        if len(slices) > 1:
            self._fragment_index = None  # Memory is short, and the index is twice its table.
            return [partial(builder.build, bands) for bands in slices]
        self._partial = _PartialTable(name, wanted, builder.build(slices[0]))
        return _as_one_slice(self._partial.table)

    def fragment_index(
        self, table: PeptideTable, bins_per_da: float, count: int, build: Callable[[], Arrays]
    ) -> Arrays:
        """The `count` arrays of a table's fragment index, which lasts as long as the table."""
        if self._fragment_index:
            indexed_table, indexed_bins, arrays = self._fragment_index
            if indexed_table is table and indexed_bins == bins_per_da:
                return arrays
        self._fragment_index = None
        name = self._name_of_index(table, bins_per_da)
        if name and self._shared:
            arrays = self._shared.built_once(name, count, build, self.workers)
        else:
            arrays = build()
        if name or (self._partial and self._partial.table is table):
            self._fragment_index = (table, bins_per_da, arrays)
        return arrays

    def kept_fragment_index(self) -> dict[str, Arrays]:
        """That of a whole table, if one has been built, by the name under which it is shared."""
        if not self._fragment_index:
            return {}
        table, bins_per_da, arrays = self._fragment_index
        name = self._name_of_index(table, bins_per_da)
        return {name: arrays} if name else {}

    def forget(self) -> None:
        """Free all but the tables that other runs share."""
        self._wait()
        self._forget_partial()
        if not self._shared:
            self._whole = {}
            self._fragment_index = None

    @property
    def _is_modest(self) -> bool:
        is_memory_tight = 0 < self._max_memory < _ROOM_FOR_BOTH
        proteome = self.database.proteome
        return len(proteome.residues) <= _MODEST_RESIDUES and not is_memory_tight

    def _name_of_index(self, table: PeptideTable, bins_per_da: float) -> str:
        """Empty unless the table is a whole one."""
        for name, whole in self._whole.items():
            if whole is table:
                return f"{name}-fragments-{bins_per_da}"
        return ""

    def _wait(self) -> None:
        if self._begun:
            self._begun.result()
        self._begun = None

    def _partial_table_with(self, name: str, wanted: Wanted) -> PeptideTable | None:
        if self._partial and self._partial.name == name and self._partial.wanted.covers(wanted):
            return self._partial.table
        return None

    def _forget_partial(self) -> None:
        if (
            self._partial
            and self._fragment_index
            and self._fragment_index[0] is self._partial.table
        ):
            self._fragment_index = None
        self._partial = None

    def _budget(self, space: SearchSpace, run: Run, queries: Queries) -> int:
        """The bytes for one slice, beside the run and the whole tables."""
        proteome = self.database.proteome
        held = proteome.residues.nbytes + sum(column.nbytes for column in run.peaks)
        rankings = len(queries.mass)
        if space.is_wide(queries):  # Its rankings are deeper.
            rankings *= 2
        searches = self._shared.searches_at_once if self._shared else 1
        budget = table_budget(self._max_memory, held, len(proteome), rankings, searches)
        # A whole table may get a fragment index of its own size.
        whole = 2 * table_bytes(self._whole.values()) // searches
        return max(budget - whole, budget // 4)

    def _build_whole(self, spaces: dict[str, SearchSpace], budget: int, workers: Workers) -> bool:
        """Keep these tables in place of all others. Returns whether all fit into the `budget`."""
        self._forget_partial()
        if self._whole.keys() - spaces.keys():
            self._whole = {name: self._whole[name] for name in spaces if name in self._whole}
            self._fragment_index = None
        for name, space in spaces.items():
            if name in self._whole:
                continue
            left = budget - table_bytes(self._whole.values())
            builder = self._builder(space, every_mass(), workers, max(left, 1))
            slices = builder.plan()
            if len(slices) > 1:
                return False
            self._whole[name] = builder.build(slices[0])
        return True

    def _builder(
        self, space: SearchSpace, cells: Ints, workers: Workers, budget: int
    ) -> TableBuilder:
        proteome = self.database.proteome
        return TableBuilder(proteome, space.digest, space.chemistry, cells, workers, budget)


def _by_table_name(spaces: list[SearchSpace]) -> dict[str, SearchSpace]:
    return {table_name(space): space for space in spaces}


def _as_one_slice(table: PeptideTable) -> list[Callable[[], PeptideTable]]:
    return [lambda: table]

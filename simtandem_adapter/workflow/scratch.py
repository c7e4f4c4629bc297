"""What an experiment keeps on disk only to save time: its database, its index and MS1 scans.

Each file is named after all that its content depends on, so an outdated one is never read.
"""

import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.peptide_tables import Arrays, spaces_to_share
from simtandem_adapter.errors import CannotWrite
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.runtime.fingerprints import code_digest, digest_of
from simtandem_adapter.runtime.locks import one_process_at_a_time
from simtandem_adapter.runtime.stored import DAMAGED, load, save
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.runtime.writing import Outputs, explained
from simtandem_adapter.workflow.folder import Folder

_MOST_MS1_BYTES = 4 << 30
_USUAL_MS1_BYTES = 200 << 20


@dataclass(frozen=True)
class Scratch:
    path: Path
    database_key: str

    @classmethod
    def holding(cls, database: Database, folder: Folder) -> "Scratch":
        """Store the database, so that no task has to read FASTA or to make decoys again."""
        key = digest_of([code_digest(), database.digest, database.name, database.entries_read])
        scratch = cls(folder.private / "scratch", key)
        with explained(scratch.path):
            scratch.path.mkdir(exist_ok=True)
        with one_process_at_a_time(scratch.path / "database.lock"):
            if not scratch._database_file.exists():
                save(scratch._database_file, database)
        return scratch

    def database(self) -> Database:
        return _stored_database(self._database_file)

    def index(self, space: SearchSpace, searches_at_once: int = 1) -> "StoredIndex":
        return StoredIndex(self.path / self.database_key, space, searches_at_once)

    def has_room_for_ms1(self, size: int = _USUAL_MS1_BYTES) -> bool:
        with suppress(OSError):
            taken = sum(file.stat().st_size for file in self.path.glob("ms1-*"))
            return taken + size <= min(_MOST_MS1_BYTES, shutil.disk_usage(self.path).free // 2)
        return False

    def keep_ms1(self, run_digest: str, ms1: Ms1ByVoltage) -> None:
        """Where there is no room for them, the run is read again."""
        if self.has_room_for_ms1(sum(column.nbytes for scans in ms1.values() for column in scans)):
            with suppress(OSError, CannotWrite):
                save(self._ms1_file(run_digest), ms1)

    def kept_ms1(self, run_digest: str) -> Ms1ByVoltage | None:
        with suppress(*DAMAGED):
            return load(self._ms1_file(run_digest), Ms1ByVoltage)
        return None

    def remove(self) -> None:
        _stored_database.cache_clear()
        shutil.rmtree(self.path, ignore_errors=True)

    @property
    def _database_file(self) -> Path:
        return self.path / f"database-{self.database_key}.npz"

    def _ms1_file(self, run_digest: str) -> Path:
        return self.path / f"ms1-{digest_of([code_digest(), run_digest])}.npz"


class StoredIndex:
    """Peptide tables that every process maps into its memory, so that they exist only once."""

    def __init__(self, folder: Path, space: SearchSpace, searches_at_once: int) -> None:
        self.searches_at_once = searches_at_once
        self._folder = folder
        self._names = list(spaces_to_share(space))

    @property
    def tables(self) -> dict[str, PeptideTable]:
        tables = {}
        for name in self._names:
            if columns := self._mapped(name, len(PeptideTable._fields)):
                tables[name] = PeptideTable._make(columns)
        return tables

    @property
    def is_complete(self) -> bool:
        return len(self.tables) == len(self._names)

    def built_once(
        self, name: str, count: int, build: Callable[[], Arrays], workers: Workers
    ) -> Arrays:
        """The stored arrays of this name. If the disk is full, those that were just built."""
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
        with one_process_at_a_time(self._folder / f"{name}.lock"):
            if stored := self._mapped(name, count):
                return stored
            built = build()
            with suppress(CannotWrite):
                self._store(name, built, workers)
        return self._mapped(name, count) or built

    def _store(self, name: str, arrays: Arrays, workers: Workers) -> None:
        paths = self._files(name, len(arrays))
        largest_first = sorted(range(len(arrays)), key=lambda number: -arrays[number].nbytes)
        with Outputs() as outputs:

            def store(number: int) -> None:
                with outputs.draft(paths[number]) as draft, draft.open("wb") as file:
                    np.save(file, arrays[number])

            workers.map_to_the_end(store, largest_first)

    def _mapped(self, name: str, count: int) -> Arrays:
        """Empty unless all are there. Numba would compile again for read-only arrays, so they are
        mapped as copy-on-write."""
        with suppress(*DAMAGED):
            return tuple(
                np.asarray(np.load(path, mmap_mode="c")) for path in self._files(name, count)
            )
        return ()

    def _files(self, name: str, count: int) -> list[Path]:
        return [self._folder / f"{name}.{number}.npy" for number in range(count)]


@lru_cache(maxsize=1)
def _stored_database(path: Path) -> Database:
    """A process that searches several runs parses each protein's header only once."""
    return load(path, Database)

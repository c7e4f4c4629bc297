"""An experiment's folder: which files are ours, where each task's are, and who may work there.

`.simtandem/` is a stored format, which docs/formats.md describes. Later releases must read it.
"""

import filecmp
import json
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simtandem_adapter.errors import CannotWrite, IncompatibleInput
from simtandem_adapter.runtime.fingerprints import fingerprint
from simtandem_adapter.runtime.locks import FileLock
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import DAMAGED
from simtandem_adapter.runtime.writing import Outputs, check_writable, explained, remove_drafts

FORMAT = 2
TABLES = (
    "proteins.tsv",
    "peptides.tsv",
    "psms.tsv",
    "runs.tsv",
    "msstats.csv",
    "experiment.mzTab",
)
_LATER_TABLES = ("samples.tsv", "contrasts.tsv", "sites.tsv", "site_contrasts.tsv")
"""Version 1.2.0 did not write these, so a user may keep a file of such a name in its folder."""
REPORT = "report.html"
SETTINGS = "settings.ini"
DATABASE = "searched.fasta"


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def private(self) -> Path:
        return self.path / ".simtandem"

    @property
    def earlier(self) -> Path:
        """Where outdated tables go."""
        return self.private / "earlier"

    @property
    def format(self) -> object:
        return self.read("format").get("format", FORMAT)

    @property
    def tables(self) -> list[str]:
        return [*TABLES, *map(self.name_of_table, _LATER_TABLES)]

    def name_of_table(self, table: str) -> str:
        """Its own, unless a user's file has that."""
        is_taken = (self.path / table).exists() and not self._mark(table).exists()
        return f"simtandem_{table}" if table in _LATER_TABLES and is_taken else table

    def psm_file(self, run: str) -> Path:
        return self.private / "runs" / f"{run}.npz"

    def task_file(self, name: str) -> Path:
        """What one task hands on to the next."""
        return self.private / "tasks" / f"{name}.npz"

    def check_is_ours(self, names: Iterable[str]) -> None:
        """Refuse a later release's folder, and one in which a file of these names is not ours."""
        if self.format not in range(1, FORMAT + 1):
            raise IncompatibleInput(
                f"{self.path} was written by a later SimTandem (format {self.format}). Update "
                "SimTandem, or give another -out_dir."
            )
        for name in names:
            if (self.path / name).exists() and not self._mark(name).exists():
                raise CannotWrite(
                    f"{self.path / name} exists, and SimTandem did not write it. Move it, or give "
                    "another -out_dir."
                )

    def create(self, names: Sequence[str]) -> None:
        """Make the folders, and refuse before any work if one of these files cannot be written."""
        paths = [self.path / name for name in names]
        inner = [self.private / name for name in ("runs", "tasks", "locks")]
        inner += {self._mark(name).parent for name in names}
        inner += {path.parent for path in paths}
        with explained(self.path):
            for folder in inner:
                folder.mkdir(parents=True, exist_ok=True)
        for path in paths:
            check_writable(path)
        if not self.read("format"):
            self.write("format", {"format": FORMAT})

    @contextmanager
    def locked(self, observer: Observer, is_shared: bool, may_wait: bool) -> Iterator[None]:
        """Keep other calls out. Only the jobs of single runs may share the folder."""
        with explained(self.path):
            self.private.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.private / "lock", is_shared)
        with lock:
            try:
                is_free = lock.try_to_acquire()
            except OSError:
                is_free = True
                observer.warn(
                    f"The file system of {self.path} has no locks. Make sure that no other call "
                    "uses this -out_dir at the same time."
                )
            if not is_free and not may_wait:
                raise CannotWrite(
                    f"{self.path} is in use by another call of SimTandem. Wait until that has "
                    "ended, or give another -out_dir."
                )
            if not is_free:
                observer.status(f"{self.path} is in use by another call. Waiting ...")
                lock.acquire()
            yield

    def output(self, name: str) -> Path:
        """Where to write one of the checked files. From now on it counts as ours."""
        with explained(self.path / name):
            self._mark(name).touch()
        return self.path / name

    def put_aside(self, names: Iterable[str]) -> bool:
        """Move outdated files where nobody takes them for the answer. False if there are none."""
        present = [name for name in names if self._is_ours(name)]
        for name in present:
            # Another job that shares the folder may have moved it just now.
            with explained(self.earlier), suppress(FileNotFoundError):
                (self.earlier / name).parent.mkdir(parents=True, exist_ok=True)
                (self.path / name).replace(self.earlier / name)
                self._mark(name).unlink()
        return bool(present)

    @contextmanager
    def overwriting(self, names: Sequence[str], observer: Observer) -> Iterator[None]:
        """Around the writing of these files. What a user has typed into one of them is kept."""
        self.copy_edited(names, observer)
        yield
        written = {name: fingerprint([self.path / name]) for name in names}
        self.write("as_written", self.read("as_written") | written)

    def copy_edited(self, names: Iterable[str], observer: Observer) -> None:
        as_written = self.read("as_written")
        # Version 1.2.0 has left only the digests of all its tables together.
        earlier_digests = self.read("finished").get("files", {}).get("digest", "").split()
        for name in filter(self._is_ours, names):
            path = self.path / name
            known = as_written.get(name, {})
            digest = fingerprint([path], known).get("digest")
            if digest != known.get("digest") and digest not in earlier_digests:
                observer.note(f"{path} has been edited, so it is kept as {_keep_copy(path).name}.")

    def remove_drafts(self) -> None:
        """A killed call leaves its drafts. Only a call that is alone in the folder may do this."""
        public = [self.path, self.path / "runs", self.path / "topp"]
        for folder in (*public, self.private, self.private / "runs", self.private / "tasks"):
            remove_drafts(folder)

    def _is_ours(self, name: str) -> bool:
        return (self.path / name).exists() and self._mark(name).exists()

    def read(self, name: str) -> dict[str, Any]:
        """A record that is missing or damaged is empty, and its work is done again."""
        with suppress(*DAMAGED):
            record = json.loads((self.private / f"{name}.json").read_bytes())
            if isinstance(record, dict):
                return record
        return {}

    def write(self, name: str, record: Mapping[str, Any]) -> None:
        with Outputs() as outputs:
            outputs.write(self.private / f"{name}.json", [json.dumps(record)])

    def _mark(self, name: str) -> Path:
        return self.private / "written" / name


def idxml_name(run: str) -> str:
    return f"runs/{run}.idXML"


def report_name(run: str) -> str:
    return f"runs/{run}.html"


def _keep_copy(path: Path) -> Path:
    """Beside it, under a name that is free or that has this content already."""
    number = 1
    while True:
        copy = path.with_stem(f"{path.stem}.edited{number}")
        if not copy.exists():
            with explained(copy):
                shutil.copy2(path, copy)
        if filecmp.cmp(path, copy, shallow=False):
            return copy
        number += 1

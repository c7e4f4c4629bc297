"""An experiment's folder: which files are ours, and what is kept there for a second call.

`.simtandem/` is a stored format, which docs/formats.md describes. Later releases must read it.
"""

import json
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.errors import CannotWrite, IncompatibleInput
from simtandem_adapter.formats.fasta import fasta_lines
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.results.identifications import IDENTIFICATION, TUPLE_COLUMNS
from simtandem_adapter.runtime.arrays import Bools, Ints, Records, objects
from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.writing import Outputs, check_writable, explained, remove_drafts

FORMAT = 1
TABLES = ("proteins.tsv", "peptides.tsv", "psms.tsv", "runs.tsv", "msstats.csv", "experiment.mzTab")
REPORT, SETTINGS, DATABASE = "report.html", "settings.ini", "searched.fasta"
_DAMAGED = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.private = path, path / ".simtandem"
        if (stored := self.read("format").get("format", FORMAT)) != FORMAT:
            raise IncompatibleInput(
                f"{path} was written by a later SimTandem (format {stored}). Update SimTandem, or "
                "give another -out_dir."
            )

    def claim(self, names: Iterable[str]) -> None:
        """Refuses before any work if one of these files is there and is not ours."""
        names = list(names)
        for name in names:
            if (path := self.path / name).exists() and not self._mark(name).exists():
                raise CannotWrite(
                    f"{path} exists, and SimTandem did not write it. Move it, or give another "
                    "-out_dir."
                )
        with explained(self.path):
            for folder in (self.path / "runs", self.private / "runs", self._mark("runs")):
                folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            check_writable(self.path / name)
        if not self.read("format"):
            self.write("format", {"format": FORMAT})

    def output(self, name: str) -> Path:
        """Where to write one of the claimed files. From now on it counts as ours."""
        with explained(self.path / name):
            self._mark(name).touch()
        return self.path / name

    def put_aside(self, names: Iterable[str]) -> bool:
        """Outdated files of ours go where they cannot be taken for the answer."""
        present = [name for name in names if (self.path / name).exists()]
        with explained(self.private):
            for name in present:
                (self.private / "earlier").mkdir(exist_ok=True)
                (self.path / name).replace(self.private / "earlier" / name)
                self._mark(name).unlink()
        return bool(present)

    def tidy(self) -> None:
        """A killed call leaves its drafts."""
        for folder in (self.path, self.path / "runs", self.private, self.private / "runs"):
            remove_drafts(folder)

    def read(self, name: str) -> dict[str, Any]:
        """A record that is missing or damaged is empty, and its work is done again."""
        with suppress(*_DAMAGED):
            if isinstance(found := json.loads((self.private / f"{name}.json").read_bytes()), dict):
                return found
        return {}

    def write(self, name: str, record: Mapping[str, Any]) -> None:
        with Outputs() as outputs:
            outputs.write(self.private / f"{name}.json", [json.dumps(record)])

    def keep_database(self, database: Database) -> None:
        record, path = self.read("database"), self.output(DATABASE)
        if record.get("of") != database.digest or not is_unchanged([path], record["file"]):
            with Outputs() as outputs:
                outputs.write(path, fasta_lines(database.proteome))
            self.write("database", {"of": database.digest, "file": fingerprint([path])})

    def table_path(self, run: str) -> Path:
        return self.private / "runs" / f"{run}.npz"

    def write_table(self, outputs: Outputs, run: str, identifications: Records) -> None:
        """Text columns are kept as their distinct values, and a number for each row."""
        arrays: dict[str, Any] = {}
        for name in IDENTIFICATION.names or ():
            arrays[name] = column = identifications[name]
            if column.dtype.hasobject:
                values = column.tolist()
                numbers = {value: n for n, value in enumerate(dict.fromkeys(values))}
                arrays[name] = np.fromiter(map(numbers.__getitem__, values), np.int32, len(values))
                arrays[f"{name}.json"] = np.frombuffer(json.dumps(list(numbers)).encode(), np.uint8)
        with outputs.draft(self.table_path(run)) as draft, draft.open("wb") as file:
            np.savez(file, **arrays)

    def read_table(
        self, run: str, rows: Ints | Bools | slice = slice(None), columns: Iterable[str] = ()
    ) -> Records:
        """Some rows of some columns, or else of all."""
        dtype = np.dtype([(n, IDENTIFICATION[n]) for n in columns or IDENTIFICATION.names or ()])
        with np.load(self.table_path(run)) as arrays:
            table = np.empty(len(arrays["charge"][rows]), dtype)
            for name in dtype.names or ():
                column = arrays[name][rows]
                if dtype[name].hasobject:
                    values = json.loads(arrays[f"{name}.json"].tobytes())
                    values = list(map(tuple, values)) if name in TUPLE_COLUMNS else values
                    column = objects(values)[column]
                table[name] = column
        return table

    def _mark(self, name: str) -> Path:
        return self.private / "written" / name

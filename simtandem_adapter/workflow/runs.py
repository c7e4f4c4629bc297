"""The runs of an experiment, from the files and folders that the user names."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from simtandem_adapter.errors import IllegalParameter, InputEmpty, InputNotFound, InputNotReadable
from simtandem_adapter.formats.detection import run_name

_SPECTRUM_FILE = re.compile(r"(?i)[^.].*\.(?:mzml|mzxml|mgf|ms2|raw|d)(?:\.gz|\.bz2)?")


class RunFile(NamedTuple):
    name: str
    path: Path

    @property
    def files(self) -> list[Path]:
        """Those that hold its spectra."""
        inside = [self.path / name for name in ("analysis.tdf", "analysis.tdf_bin")]
        return inside if self.path.is_dir() else [self.path]

    @property
    def size(self) -> int:
        return sum(each.stat().st_size for each in self.files if each.exists())


def find_runs(inputs: Iterable[str | os.PathLike[str]]) -> list[RunFile]:
    """In the order given, and within a folder by name, with run2 before run10."""
    runs: dict[str, RunFile] = {}
    for path in (each for given in inputs for each in _files(Path(given))):
        run = RunFile(run_name(os.path.abspath(path)), path)  # noqa: PTH100
        # Names that differ only in case are one file on Windows and macOS.
        if (other := runs.setdefault(run.name.lower(), run)) is not run:
            raise IllegalParameter(
                f"{other.path} and {path} are both the run '{run.name}'. Leave one out, or rename "
                "it."
            )
    if not runs:
        raise IllegalParameter("An experiment needs at least one run.")
    return list(runs.values())


def _files(path: Path) -> list[Path]:
    if not path.exists():
        # Windows's shells leave patterns to the program.
        matches = sorted(path.parent.glob(path.name), key=_by_number) if "*" in path.name else []
        if not matches:
            raise InputNotFound(f"{path} does not exist. Check its name and folder.")
        return matches
    if not path.is_dir() or path.suffix.lower() == ".d":
        return [path]
    try:
        found = [each for each in path.iterdir() if _SPECTRUM_FILE.fullmatch(each.name)]
    except OSError as error:
        raise InputNotReadable(f"Cannot read the folder {path}: {error.strerror}.") from None
    if not found:
        raise InputEmpty(f"The folder {path} holds no mzML, mzXML, MGF, .ms2, .raw or .d run.")
    return sorted(found, key=_by_number)


def _by_number(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name)

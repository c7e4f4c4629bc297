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

    @classmethod
    def at(cls, path: Path) -> "RunFile":
        # Unlike `resolve`, this keeps the name of a link, which is the name that the user knows.
        return cls(run_name(os.path.abspath(path)), path)  # noqa: PTH100

    @property
    def files(self) -> list[Path]:
        """The files that hold its spectra. A timsTOF run is a folder with two."""
        if self.path.is_dir():
            return [self.path / "analysis.tdf", self.path / "analysis.tdf_bin"]
        return [self.path]

    @property
    def size(self) -> int:
        return sum(file.stat().st_size for file in self.files if file.exists())


def find_runs(inputs: Iterable[str | os.PathLike[str]]) -> list[RunFile]:
    """The runs in the order given, and within a folder by name, with run2 before run10."""
    runs: dict[str, RunFile] = {}
    for given in inputs:
        for run in map(RunFile.at, _paths_meant_by(Path(given))):
            name = run.name.lower()  # Windows and macOS would give A and a one result file.
            if name in runs:
                raise IllegalParameter(
                    f"{runs[name].path} and {run.path} are both the run '{run.name}'. Leave one "
                    "out, or rename it."
                )
            runs[name] = run
    if not runs:
        raise IllegalParameter("An experiment needs at least one run.")
    return list(runs.values())


def _paths_meant_by(path: Path) -> list[Path]:
    if not path.exists():
        return _matches_of_pattern(path)
    if not path.is_dir() or path.suffix.lower() == ".d":
        return [path]
    try:
        files = [file for file in path.iterdir() if _SPECTRUM_FILE.fullmatch(file.name)]
    except OSError as error:
        raise InputNotReadable(f"Cannot read the folder {path}: {error.strerror}.") from None
    if not files:
        raise InputEmpty(f"The folder {path} holds no mzML, mzXML, MGF, .ms2, .raw or .d run.")
    return sorted(files, key=_natural_order)


def _matches_of_pattern(path: Path) -> list[Path]:
    """Windows's shells leave patterns such as *.raw to the program."""
    matches = list(path.parent.glob(path.name)) if "*" in path.name else []
    if not matches:
        raise InputNotFound(f"{path} does not exist. Check its name and folder.")
    return sorted(matches, key=_natural_order)


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name)

"""Outputs that appear whole or not at all."""

import errno
import os
import re
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Self

from simtandem_adapter.errors import CannotWrite

Piece = str | memoryview
"""Text, or text that is in UTF-8 already."""
FOLDER_ENDING = ".idparquet"
"""An output of this ending is a folder of tables."""

_drafts: set[Path] = set()
_drafts_lock = threading.Lock()


class Outputs:
    """Writes drafts beside their destinations, and renames them all if the block succeeds."""

    def __init__(self) -> None:
        self._destinations: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with _drafts_lock:
            try:
                if failure is None:
                    _replace_all(self._destinations)
            finally:
                _remove(self._destinations)

    def write(self, path: Path, pieces: Iterable[Piece]) -> None:
        with self.draft(path) as draft:
            write_pieces(draft, pieces)

    @contextmanager
    def draft(self, path: Path) -> Iterator[Path]:
        """The file or folder to write in place of `path`."""
        with explained(path):
            if is_folder_output(path):
                check_writable(path)
            elif _is_device(path):
                yield path
                return
            destination = Path(os.path.realpath(path))  # A link keeps pointing to the result.
            with _drafts_lock:
                draft = _create_draft(destination, is_folder_output(path))
            self._destinations[draft] = destination
            yield draft
            if destination.exists() and destination.is_dir() == draft.is_dir():
                shutil.copymode(destination, draft)


def write_pieces(draft: Path, pieces: Iterable[Piece]) -> None:
    with draft.open("wb") as file:
        for piece in pieces:
            file.write(piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece)


def is_folder_output(path: Path) -> bool:
    return path.suffix.lower() == FOLDER_ENDING


def check_writable(path: Path) -> None:
    with explained(path):
        if path.is_dir() and not is_folder_output(path):
            raise OSError(errno.EISDIR, "it is a folder")
        if path.is_dir() and any(
            inside.suffix != ".parquet" or inside.is_dir() for inside in path.iterdir()
        ):
            raise OSError(errno.ENOTEMPTY, "it holds other files than tables, which would be lost")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if path.is_file():
            path.open("r+b").close()  # On Windows this fails while another program has it open.
        if not _is_device(path):
            with _drafts_lock:
                _remove([_create_draft(Path(os.path.realpath(path)), False)])


def abandon_outputs() -> None:
    """Remove all drafts, just before the process dies. No output can be written afterwards."""
    _drafts_lock.acquire()
    _remove(list(_drafts))


def plain_temporary_folder() -> TemporaryDirectory[str]:
    """On Windows, OpenMS opens only paths in ASCII, and the usual folder holds the user's name."""
    places = (gettempdir(), *(os.environ.get(name, "") for name in ("PUBLIC", "PROGRAMDATA")))
    for place in places:
        if place and place.isascii():
            with suppress(OSError):
                return TemporaryDirectory(dir=place)
    return TemporaryDirectory()


def remove_drafts(folder: Path) -> None:
    with _drafts_lock:
        _remove([draft for draft in folder.glob(".simtandem-*.part") if draft not in _drafts])


def _is_device(path: Path) -> bool:
    """A pipe or /dev/null must be written to, not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _create_draft(path: Path, is_folder: bool) -> Path:
    draft = path.with_name(f".simtandem-{os.urandom(6).hex()}.part")
    if is_folder:
        draft.mkdir()
    else:
        draft.touch(exist_ok=False)
    _drafts.add(draft)
    return draft


def _replace_all(destinations: dict[Path, Path]) -> None:
    """The earlier files step aside first, so that all can come back. Windows refuses to move a
    file that Excel has open, and no rename replaces a folder."""
    moves: list[tuple[Path, Path]] = []
    try:
        for draft, path in destinations.items():
            if path.exists() and (len(destinations) > 1 or draft.is_dir()):
                with explained(path):
                    moves.append((path.rename(draft.with_suffix(".earlier")), path))
        earlier = [aside for aside, _ in moves]
        for draft, path in destinations.items():
            with explained(path):
                moves.append((draft.replace(path), draft))
    except CannotWrite:
        for now, before in reversed(moves):
            with suppress(OSError):
                now.replace(before)
        raise
    _remove(earlier)


def _remove(drafts: Iterable[Path]) -> None:
    for draft in drafts:
        with suppress(OSError):
            if draft.is_dir():
                shutil.rmtree(draft)
            else:
                draft.unlink()
        _drafts.discard(draft)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or str(error)
        if error.errno == errno.ENOENT:
            reason = f"the folder {path.parent} does not exist. Create it first"
        elif isinstance(error, PermissionError) and sys.platform == "win32":
            reason += ". If a program such as Excel has it open, close it there"
        elif error.errno in (errno.ENOSPC, errno.EDQUOT):
            reason = "the disk is full. Free some space or write elsewhere"
        raise CannotWrite(f"Cannot write {path}: {reason}.") from None


def ending_of(path: Path) -> str:
    """In lower case and without dots. Some formats have two endings: hits.pep.xml is pepxml."""
    double = re.search(r"\.(pep|prot|t|tandem)\.xml$", path.name.lower())
    if double:
        return f"{double[1]}xml"
    return path.suffix.removeprefix(".").lower()


def append_files(path: Path, others: Iterable[Path]) -> None:
    """Move their content to its end."""
    with path.open("ab") as file:
        for other in others:
            with other.open("rb") as part:
                shutil.copyfileobj(part, file, 1 << 20)
            other.unlink()

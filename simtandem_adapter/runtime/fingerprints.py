"""Telling whether files have changed, without reading them again where nothing has touched them."""

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Fingerprint = dict[str, Any]


def fingerprint(paths: Sequence[Path], known: Fingerprint | None = None) -> Fingerprint:
    """Its `digest` depends on the content alone, so a copy has the same. Empty if one is
    missing."""
    try:
        stamps = [[s.st_size, s.st_mtime_ns, s.st_ctime_ns] for s in map(Path.stat, paths)]
        if known and known["stamps"] == stamps:
            return known
        return {"stamps": stamps, "digest": " ".join(map(_digest, paths))}
    except OSError:
        return {}


def is_unchanged(paths: Sequence[Path], known: Fingerprint) -> bool:
    return bool(known) and fingerprint(paths, known).get("digest") == known["digest"]


def _digest(path: Path) -> str:
    """The size and a CRC. They guard against accidents, three times as fast as a hash."""
    crc = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            crc = zlib.crc32(chunk, crc)
        return f"{file.tell()}:{crc:08x}"

"""Telling whether files have changed, without reading them again where nothing has touched them."""

import hashlib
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
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

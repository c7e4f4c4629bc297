"""Telling whether files have changed, without reading them again where nothing has touched them."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from zlib_ng import zlib_ng

from simtandem_adapter.version import __version__

Fingerprint = dict[str, Any]


def fingerprint(paths: Sequence[Path], known: Fingerprint | None = None) -> Fingerprint:
    """The files' `stamps`, and a `digest` of their content alone. Empty if one is missing."""
    try:
        stamps = [_stamp(path) for path in paths]
        if known and known["stamps"] == stamps:
            return known
        return {"stamps": stamps, "digest": " ".join(map(_digest, paths))}
    except OSError:
        return {}


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def is_unchanged(paths: Sequence[Path], known: Fingerprint) -> bool:
    return bool(known) and fingerprint(paths, known).get("digest") == known["digest"]


def _digest(path: Path) -> str:
    """The size and a CRC. They guard against accidents, many times as fast as a hash."""
    crc = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            crc = zlib_ng.crc32(chunk, crc)
        return f"{file.tell()}:{crc:08x}"


def digest_of(value: object) -> str:
    """A short text that is equal for equal values. They may hold whatever JSON can."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]


@cache
def code_digest() -> str:
    """Changes with any line of this package. A file that is named after it may have any format."""
    checksum = hashlib.sha256(__version__.encode())
    for module in sorted(Path(__file__).parents[1].rglob("*.py")):
        checksum.update(module.read_bytes())
    return checksum.hexdigest()[:24]

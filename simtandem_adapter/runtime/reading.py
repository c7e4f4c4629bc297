"""The one place that opens input: it unpacks, decodes, and explains what fails."""

import codecs
import stat
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from zlib_ng import gzip_ng, zlib_ng

from simtandem_adapter.errors import InputCorrupt, InputEmpty, InputNotFound, InputNotReadable
from simtandem_adapter.runtime.observer import Advance, ignore_progress

CUT_OFF = "The file seems cut off; copy it again."

_CHUNK = 1 << 22
SMALL_CHUNK = 1 << 18
"""Its copies stay in the processor's cache, and need no fresh memory."""
_MAX_SMALL_FILE = 1 << 24
_MAX_EXPANSION = 200
_ALWAYS_UNPACKED = 1 << 28
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh9": "bzip2", b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_readable(path: Path) -> int:
    """The size of an input, if it is a file with something in it."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or device"
            raise InputNotReadable(f"{path} is {what}, not a file.")
        path.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        raise InputNotFound(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputNotReadable(f"Cannot read {path}: {error.strerror}.") from None
    if status.st_size == 0:
        raise InputEmpty(f"{path} is empty (0 bytes). Copy or create it again.")
    return status.st_size


def read_chunks(path: Path, advance: Advance = ignore_progress, size: int = 0) -> Iterator[bytes]:
    """The text of a file, unpacked, without a byte order mark, and UTF-8 if it was UTF-16."""
    chunks = _unpacked_chunks(path, advance, size or _CHUNK)
    first = next(chunks, b"")
    if first[:4] in _ARCHIVES:
        raise InputCorrupt(f"{path} is a {_ARCHIVES[first[:4]]} archive. Unpack it, or use gzip.")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    try:
        for text in codecs.iterdecode(chain([first], chunks), encoding):
            yield text.encode()
    except UnicodeError as error:
        raise InputCorrupt(f"{path} is no valid {encoding.upper()}: {error}. {CUT_OFF}") from None


def read_blocks(
    path: Path, longest_line: int, advance: Advance = ignore_progress
) -> Iterator[bytes]:
    """Runs of whole lines. Each line ends in LF, whatever it ended in."""
    rest = b""
    for chunk in read_chunks(path, advance, SMALL_CHUNK):
        text = rest + chunk
        if b"\0" in chunk:
            raise InputCorrupt(f"{path} holds binary data where text should be. Copy it again.")
        # A final CR may be half of a CRLF, so it waits for the next chunk.
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        block = text[:end]
        rest = text[end:]
        if len(rest) > longest_line:
            raise InputCorrupt(f"{path} has a line of over {longest_line >> 20} MiB, the limit.")
        yield block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block
    if rest:
        yield rest.removesuffix(b"\r") + b"\n"


def read_lines(path: Path, advance: Advance = ignore_progress) -> Iterator[tuple[int, bytes]]:
    """The numbered lines of a file, stripped."""
    blocks = read_blocks(path, _MAX_SMALL_FILE, advance)
    return enumerate(map(bytes.strip, chain.from_iterable(map(bytes.splitlines, blocks))), 1)


def read_small_text(path: Path) -> str:
    data = b""
    for chunk in read_chunks(path):
        data += chunk
        if len(data) > _MAX_SMALL_FILE:
            raise InputCorrupt(f"{path} is over {_MAX_SMALL_FILE >> 20} MiB: no parameter file.")
    return decode(data)


def decode(data: bytes) -> str:
    """UTF-8 if it is valid, else what Windows calls Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def excerpt(data: bytes | str) -> str:
    """The beginning of some input, to quote in a message."""
    text = data if isinstance(data, str) else decode(data[:400])
    return f'"{text[:60]}..."' if len(text) > 60 else f'"{text}"'


def _unpacked_chunks(path: Path, advance: Advance, chunk_size: int) -> Iterator[bytes]:
    size = check_readable(path)
    unpacked = 0
    try:
        with path.open("rb") as file:
            is_gzipped = file.peek(2)[:2] == b"\x1f\x8b"
            source = gzip_ng.GzipNGFile(fileobj=file) if is_gzipped else file
            while chunk := source.read(chunk_size):
                unpacked += len(chunk)
                if unpacked > max(_ALWAYS_UNPACKED, _MAX_EXPANSION * file.tell()):
                    raise InputCorrupt(
                        f"{path} unpacks to over {_MAX_EXPANSION} times its size, the limit. "
                        "If it is sound, unpack it first."
                    )
                advance(file.tell() / size)
                yield chunk
    except (EOFError, zlib_ng.error, gzip_ng.BadGzipFile) as error:
        raise InputCorrupt(f"{path} is a damaged gzip file ({error}). {CUT_OFF}") from None
    except OSError as error:
        raise InputNotReadable(f"Cannot read {path}: {error.strerror}.") from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS.items():
        if start.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in start[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None

"""Protein databases in FASTA and PEFF."""

import re
import string
from collections.abc import Iterable, Iterator
from pathlib import Path

from simtandem_adapter.errors import IllegalParameter, IncompatibleInput, InputCorrupt, InputEmpty
from simtandem_adapter.formats.detection import SPECTRUM_FORMATS, detect_format
from simtandem_adapter.peptides.proteome import MAX_RESIDUES, Proteome
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.runtime.reading import decode, excerpt, read_blocks

_LONGEST_LINE = 1 << 26
_ALLOWED = f"{string.ascii_letters}*"
_IGNORED = f"{string.whitespace}-\x1a"
_STRAY = 0
_GAP = b"\1"
_STOPS = re.compile(rb"\*+")
_COMMENT = re.compile(rb"^[ \t]*[#;].*", re.MULTILINE)
# Files that were joined keep their byte order marks.
_INDENT = re.compile(rb">(?<=[ \t\xbf]>)")
_INDENTED_HEADER = re.compile(rb"^(?:[ \t]|\xef\xbb\xbf)+>", re.MULTILINE)
_FEWEST_NUCLEOTIDES = 60
_B, _X, _Z, _SEMICOLON, _HASH, _STOP = b"BXZ;#*"


def _meaning(character: str) -> int:
    if character in _ALLOWED:
        return ord(character.upper())
    if character in _IGNORED:
        return _GAP[0]
    return _STRAY


_MEANINGS = bytes(_meaning(chr(byte)) for byte in range(256))
"""A table for `bytes.translate`."""


def check_is_database(path: Path) -> None:
    file_format = detect_format(path)
    if file_format in SPECTRUM_FORMATS:
        raise IllegalParameter(
            f"The database {path} holds spectra ({file_format}), not proteins. "
            "Are -in and -database the wrong way round?"
        )


def read_fasta(path: Path, observer: Observer) -> Proteome:
    check_is_database(path)
    return clean_proteome(_entries(path), str(path), observer)


def clean_proteome(entries: Iterable[tuple[str, bytes]], name: str, observer: Observer) -> Proteome:
    """The proteome of (header, sequence) pairs as people write them."""
    headers: list[str] = []
    sequences: list[bytes] = []
    first_of: dict[str, bytes] = {}
    empty = []
    repeated = []
    ambiguous = []
    residues = 0
    for number, (header, text) in enumerate(entries, 1):
        sequence = text.translate(_MEANINGS).replace(_GAP, b"").strip(b"*")
        if not header.strip():
            raise InputCorrupt(f"{name}: entry {number} has no accession after its '>'. Add one.")
        accession = header.split(None, 1)[0]
        if not sequence:
            empty.append(accession)
            continue
        if _STOP in sequence:
            sequence = _STOPS.sub(b"*", sequence)
        if _STRAY in sequence:
            raise InputCorrupt(
                f"{name}: the sequence of {excerpt(accession)} (entry {number}) {_flaw(text)}"
            )
        if accession in first_of:
            if first_of[accession] == sequence:
                repeated.append(accession)
                continue
            ambiguous.append(accession)
        first_of.setdefault(accession, sequence)
        headers.append(header.strip())
        sequences.append(sequence)
        residues += len(sequence) + 1
        if residues > MAX_RESIDUES:
            raise IncompatibleInput(f"{name} has over {MAX_RESIDUES:,} residues, the limit.")

    _check_are_proteins(sequences, name)
    if empty:
        observer.warn(f"{name}: entries without a sequence are passed over: {_some(empty)}.")
    if repeated:
        observer.note(f"{name}: entries that repeat an earlier one count once: {_some(repeated)}.")
    if ambiguous:
        observer.warn(
            f"{name}: different sequences share an accession: {_some(ambiguous)}. All are "
            "searched, but no result can tell them apart; rename them."
        )
    unknown = sum(_X in sequence or _B in sequence or _Z in sequence for sequence in sequences)
    if unknown:
        observer.note(
            f"Peptides with B, X or Z have no single mass and are left out (proteins with "
            f"these letters: {unknown})."
        )
    return Proteome.of(headers, sequences, passed_over=len(empty) + len(repeated))


def _entries(path: Path) -> Iterator[tuple[str, bytes]]:
    header: bytes | None = None
    lines: list[bytes] = []
    for block in read_blocks(path, _LONGEST_LINE):
        if _INDENT.search(block):
            block = _INDENTED_HEADER.sub(b">", block)
        continued, *fresh = (b"\n" + block).split(b"\n>")
        lines.append(_without_comments(continued))
        if header is None:
            _check_is_blank(lines.pop(), path)
        for entry in fresh:
            if header is not None:
                yield decode(header), b"".join(lines)
            header, _, text = entry.partition(b"\n")
            lines = [_without_comments(text)]
    if header is not None:
        yield decode(header), b"".join(lines)


def _check_is_blank(before_first_header: bytes, path: Path) -> None:
    stray = before_first_header.strip()
    if stray:
        raise InputCorrupt(
            f"{path} is no FASTA file: it starts with {excerpt(stray.splitlines()[0])}, "
            "not with a '>' line."
        )


def _flaw(text: bytes) -> str:
    if b">" in text:
        header = text[text.index(b">") :].splitlines()[0]
        return (
            f"runs into the header {excerpt(header)}, as if two files had been joined. "
            "Put a line break before the '>'."
        )
    stray = next(character for character in decode(text) if character not in _ALLOWED + _IGNORED)
    return f"holds '{stray}', which is no amino acid. Remove it."


def _without_comments(text: bytes) -> bytes:
    return _COMMENT.sub(b"", text) if _SEMICOLON in text or _HASH in text else text


def _check_are_proteins(sequences: list[bytes], name: str) -> None:
    if not sequences:
        raise InputEmpty(f"{name} holds no protein sequence.")
    sample = b"".join(sequence[:1000] for sequence in sequences[:: len(sequences) // 200 + 1])
    other_letters = sample.translate(None, b"ACGTUN")
    if len(sample) >= _FEWEST_NUCLEOTIDES and len(other_letters) < len(sample) / 20:
        raise IncompatibleInput(
            f"{name} holds DNA or RNA, not proteins. Translate it, or download the proteome."
        )


def _some(accessions: list[str]) -> str:
    return some_of(list(map(excerpt, accessions)))


def fasta_lines(proteome: Proteome) -> Iterator[str]:
    for header, sequence in zip(proteome.headers, proteome.sequences(), strict=True):
        yield f">{header}\n{sequence.decode()}\n"

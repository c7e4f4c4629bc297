"""A compiled scanner that picks a few kinds of tag out of a large XML file.

It checks that tags nest, and knows no DTD, so no entity is ever fetched or expanded.
"""

import re
import struct
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.runtime.compiled import find_byte, inline, kernel, routine
from simtandem_adapter.runtime.observer import Advance, ignore_progress
from simtandem_adapter.runtime.reading import CUT_OFF, decode, read_chunks
from simtandem_adapter.runtime.workers import ahead

Event = Sequence[int]
"""(code, start and end of the first attribute, start and end of the second).

The code of element i is -2i - 1 where it opens and -2i - 2 where it closes; there, the first span
is the text before the closing tag. The code of a wanted cvParam is its accession number.
"""

NO_ELEMENTS = [("", "", "")]
_LONGEST_TEXT = 1 << 27
_DEEPEST = 256
_FIRST_TERM = 1_000_000
_MOST_TERMS = 10_000
_FINE = 0
_MALFORMED = 1
_MISMATCHED = 2
_HAS_DOCTYPE = 3
_FAULTS = {
    _MALFORMED: "a tag is malformed. Convert or copy the file again.",
    _MISMATCHED: "a tag closes that is not open. Convert or copy the file again.",
    _HAS_DOCTYPE: "it has a DOCTYPE, which this format never needs. Remove it.",
}
_LESS, _GREATER, _SLASH, _EQUALS, _BANG, _QUESTION = b"<>/=!?"
_QUOTE, _APOSTROPHE, _SPACE, _DASH, _BRACKET, _CLOSING_BRACKET = b"\"' -[]"
_ZERO, _M, _COLON = b"0M:"
_INCOMPLETE = -1
_BROKEN = -2
_REFERENCE = re.compile(r"&(?:#(\d{1,7})|#x([0-9a-fA-F]{1,6})|(amp|lt|gt|quot|apos));")
_ASIDE = re.compile(rb"<!\[CDATA\[(.*?)]]>|<!--.*?-->|<\?.*?\?>", re.DOTALL)
_PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def _name_code(name: str) -> int:
    """A hash of a name, equal to the one that `_read_name` computes."""
    code = 0
    for byte in name.encode():
        code = (code * 131 + byte) & 0xFFFFFFFFFFFF
    return code


_CV_PARAM = _name_code("cvParam")
_ACCESSION = _name_code("accession")
_VALUE = _name_code("value")
_UNIT = _name_code("unitAccession")


class Interest(NamedTuple):
    """The elements and cvParams that the scanner reports."""

    elements: Ints
    """Rows of name codes: an element and the two attributes to report."""
    is_wanted: Bools
    """By accession number, from the vocabulary's first."""
    whole: Ints
    """The elements of which every cvParam is wanted, so that an unknown one is noticed."""

    @classmethod
    def of(
        cls,
        elements: Sequence[tuple[str, str, str]],
        accessions: Sequence[int] = (),
        whole: Sequence[str] = (),
    ) -> "Interest":
        codes = np.array([[_name_code(name) for name in row] for row in elements], np.int64)
        is_wanted = np.zeros(_MOST_TERMS, np.bool_)
        is_wanted[np.array(accessions, np.int64) - _FIRST_TERM] = True
        return cls(codes, is_wanted, np.array([_name_code(name) for name in whole], np.int64))


def scan(
    path: Path, interest: Interest, advance: Advance
) -> Iterator[tuple[bytes, Iterator[Event]]]:
    """Pieces of the file with the events in each. A thread scans ahead of the caller."""
    for text, events in ahead(scanned_pieces(path, interest, advance)):
        yield text, each_event(events)


def each_event(events: Ints) -> Iterator[Event]:
    return struct.iter_unpack("5i", events.tobytes())


def check_is_whole(path: Path) -> None:
    """Refuse an XML file that is cut off, is badly nested or has a DOCTYPE."""
    for _ in scan(path, Interest.of(NO_ELEMENTS), ignore_progress):
        pass


def attribute_text(raw: bytes) -> str:
    text = decode(raw)
    return _REFERENCE.sub(_resolve, text) if "&" in text else text


def element_text(raw: bytes) -> bytes:
    """Without comments, instructions and the marks of CDATA sections."""
    return attribute_text(_ASIDE.sub(rb"\1", raw)).encode()


def _resolve(reference: re.Match[str]) -> str:
    decimal, hexadecimal, name = reference.groups()
    if name:
        return _PREDEFINED[name]
    code_point = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(min(code_point, sys.maxunicode))


def scanned_pieces(
    path: Path, interest: Interest, advance: Advance
) -> Iterator[tuple[bytes, Ints]]:
    open_tags = np.zeros(_DEEPEST + 1, np.int64)  # The depth, then the names.
    rest = b""
    passed = 0
    for chunk in read_chunks(path, advance):
        text = rest + chunk
        events = np.empty((len(text) // 4 + 2, 5), np.int32)
        count, used, fault = _scan(np.frombuffer(text, np.uint8), interest, open_tags, events)
        if fault:
            raise InputCorrupt(f"{path}, near byte {passed + used}: {_FAULTS[fault]}")
        rest = text[used:]
        passed += used
        if len(rest) > _LONGEST_TEXT:
            raise InputCorrupt(
                f"{path} has an element of over {_LONGEST_TEXT >> 20} MiB, the limit."
            )
        yield text, events[:count]
    if open_tags[0] or b"<" in rest:
        raise InputCorrupt(f"{path} ends before its closing tag. {CUT_OFF}")


@kernel
def _scan(text: Ints, interest: Interest, open_tags: Ints, events: Ints) -> tuple[int, int, int]:
    return _scan_tags(text, interest, open_tags, events)


@routine
def _scan_tags(
    text: Ints, interest: Interest, open_tags: Ints, events: Ints
) -> tuple[int, int, int]:
    """The number of events, the end of the last whole tag, and the fault if there is one."""
    count = 0
    used = 0
    resume = 0
    while True:
        tag = find_byte(text, _LESS, resume)
        if tag + 3 >= len(text):
            break
        kind = text[tag + 1]
        if kind == _BANG and text[tag + 2] != _DASH and text[tag + 2] != _BRACKET:
            return count, tag, _HAS_DOCTYPE
        if kind == _BANG or kind == _QUESTION:
            end = _skip_aside(text, tag)
            if end == _INCOMPLETE:
                break
            resume = end  # Inside an element, this stays part of its text.
            if open_tags[0] == 0:
                used = end
            continue

        name, position = _read_name(text, tag + 1 + (kind == _SLASH))
        element = -1
        first = _VALUE
        second = _UNIT
        for row in range(len(interest.elements)):
            if interest.elements[row, 0] == name:
                element = row
                first = interest.elements[row, 1]
                second = interest.elements[row, 2]
        event = events[count]
        end = _read_attributes(text, position, first, second, event)
        if end == _INCOMPLETE:
            break
        if end == _BROKEN or name == 0 or open_tags[0] == _DEEPEST:
            return count, tag, _MALFORMED

        is_empty = text[end - 2] == _SLASH
        parent = open_tags[open_tags[0]]
        if kind == _SLASH:
            if open_tags[0] == 0 or open_tags[open_tags[0]] != name:
                return count, tag, _MISMATCHED
            open_tags[0] -= 1
        elif not is_empty:
            open_tags[0] += 1
            open_tags[open_tags[0]] = name

        if name == _CV_PARAM:
            if _is_wanted(event[0], parent, interest):
                count += 1
        elif element >= 0:
            if kind != _SLASH:
                event[0] = -2 * element - 1
                count += 1
            if kind == _SLASH or is_empty:
                event = events[count]
                event[0] = -2 * element - 2
                event[1] = tag if is_empty else used
                event[2] = tag
                count += 1
        used = end
        resume = end
    return count, used, _FINE


@inline
def _is_wanted(accession: int, parent: int, interest: Interest) -> bool:
    if accession < _FIRST_TERM:
        return False
    for name in interest.whole:
        if name == parent:
            return True
    return accession < _FIRST_TERM + _MOST_TERMS and interest.is_wanted[accession - _FIRST_TERM]


@inline
def _read_name(text: Ints, position: int) -> tuple[int, int]:
    """The hash of the name at `position`, without a namespace prefix, and where it ends."""
    code = 0
    while position < len(text):
        byte = text[np.uint64(position)]
        if byte <= _SPACE or byte == _SLASH or _LESS <= byte <= _GREATER:
            break
        code = 0 if byte == _COLON else (code * 131 + byte) & 0xFFFFFFFFFFFF
        position += 1
    return code, position


@inline
def _skip_spaces(text: Ints, position: int) -> int:
    while position < len(text) and text[np.uint64(position)] <= _SPACE:
        position += 1
    return position


@inline
def _read_attributes(text: Ints, position: int, first: int, second: int, event: Ints) -> int:
    """Fill `event` with the accession and the two attributes, and return the tag's end."""
    event[:] = 0
    while True:
        position = _skip_spaces(text, position)
        if position >= len(text):
            break
        if text[position] == _GREATER:
            return position + 1
        if text[position] == _SLASH:
            position += 1
            continue
        name, equals = _read_name(text, position)
        equals = _skip_spaces(text, equals)
        start = _skip_spaces(text, equals + 1) + 1
        if start > len(text):
            break
        quote = text[start - 1]
        if text[equals] != _EQUALS or (quote != _QUOTE and quote != _APOSTROPHE):
            return _BROKEN
        end = find_byte(text, quote, start)
        if name == first:
            event[1] = start
            event[2] = end
        elif name == second:
            event[3] = start
            event[4] = end
        elif name == _ACCESSION and end - start == len("MS:1000000") and text[start] == _M:
            for digit in range(start + 3, end):
                event[0] = event[0] * 10 + text[digit] - _ZERO
        position = end + 1
    return _INCOMPLETE


@inline
def _skip_aside(text: Ints, tag: int) -> int:
    """The end of a comment, a processing instruction or a CDATA section."""
    is_instruction = text[tag + 1] == _QUESTION
    if is_instruction:
        mark = _QUESTION
    elif text[tag + 2] == _DASH:
        mark = _DASH
    else:
        mark = _CLOSING_BRACKET
    end = find_byte(text, _GREATER, tag + 3)
    while end < len(text):
        if text[end - 1] == mark and (is_instruction or text[end - 2] == mark):
            return end + 1
        end = find_byte(text, _GREATER, end + 1)
    return _INCOMPLETE

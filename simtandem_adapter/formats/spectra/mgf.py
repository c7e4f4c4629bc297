"""Mascot generic format, as converters and people write it."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from simtandem_adapter.formats.spectra.peak_lines import PeakLines, fault, number, words_of
from simtandem_adapter.runtime.observer import Advance
from simtandem_adapter.runtime.reading import CUT_OFF, decode, excerpt, read_lines
from simtandem_adapter.spectra.spectrum import Precursor, Spectrum, activation_of

_NUMBER_STARTS = frozenset(b"0123456789.+-")
_COMMENT_STARTS = frozenset(b"#;!/\x1a")
_CHARGE = re.compile(rb"([+-]?)(\d{1,9})(?:\.0*)?([+-]?)")
_TIME_RANGE = re.compile(rb"(?<=[\d.])\s*-|,(?=[^,]*[.-])")
_SCAN_NUMBERS = [
    *((key, re.compile(rb"(\d{1,9})")) for key in (b"SCANS", b"SCANS[0]", b"SCAN")),
    (b"TITLE", re.compile(rb"(?i)\bscan(?:s|number)?\s*[=:]\s*(\d{1,9})\b")),
    (b"TITLE", re.compile(rb"\.(\d{1,9})\.\d+\.\d*(?:\s|\.dta|$)")),
]
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class _Field(NamedTuple):
    """The value of a KEY=value line."""

    line_number: int
    value: bytes


_ABSENT = _Field(0, b"")
Fields = dict[bytes, _Field]


def read_mgf(path: Path, advance: Advance) -> Iterator[Spectrum]:
    shared: Fields = {}
    fields = shared
    peaks: PeakLines | None = None
    index = 0
    begin = 0
    for line_number, line in read_lines(path, advance):
        if not line or line[0] in _COMMENT_STARTS:
            continue
        if peaks is not None and line[0] in _NUMBER_STARTS and b"=" not in line:
            peaks.add(line_number, line)
            continue
        line = line.removeprefix(_BYTE_ORDER_MARK)  # Files that were joined keep theirs.
        words = words_of(line.upper())
        if words == [b"BEGIN", b"IONS"]:
            if peaks is not None:
                break
            peaks = PeakLines(path)
            begin = line_number
            fields = {key: shared[key] for key in (b"CHARGE", b"INSTRUMENT") if key in shared}
        elif words == [b"END", b"IONS"] and peaks is not None:
            yield _spectrum(index, fields, peaks, path)
            index += 1
            fields = shared
            peaks = None
        elif b"=" in line:
            key, _, value = line.partition(b"=")
            key = key.strip().upper()
            while key.startswith(b"PEPMASS") and key in fields:  # A chimeric spectrum has several.
                key += b"+"
            fields[key] = _Field(line_number, value.strip())
        elif peaks is not None and words[:1] in ([b"NAN"], [b"INF"]):
            peaks.add(line_number, line)
        elif peaks is not None and not b"END IONS".startswith(line.upper()):
            raise fault(
                path, line_number, f"{excerpt(line)} is no peak and no KEY=value. Correct it."
            )
        elif peaks is None and words:
            raise fault(
                path,
                line_number,
                f"{excerpt(line)} stands outside BEGIN IONS and END IONS. The file is damaged or "
                "cut off; copy it again, or start a comment with #.",
            )
    if peaks is not None:
        title = fields.get(b"TITLE", _Field(0, b"index=%d" % index)).value
        raise fault(path, begin, f"the spectrum {excerpt(title)} has no END IONS. {CUT_OFF}")


def _spectrum(index: int, fields: Fields, peaks: PeakLines, path: Path) -> Spectrum:
    instrument = fields.get(b"INSTRUMENT", _ABSENT).value.upper()
    has_electrons = any(name in instrument for name in (b"ETD", b"ECD", b"ETHCD"))
    masses = [field for key, field in fields.items() if key.rstrip(b"+") == b"PEPMASS"]
    precursors = [
        _precursor(line_number, words_of(value), fields, path)
        for line_number, value in masses or [fields.get(b"PRECURSOR_MZ", _ABSENT)]
        if words_of(value)
    ]
    return Spectrum(
        f"index={index}",
        *peaks.parse(),
        None,
        seconds=_seconds(fields, path),
        activation=activation_of(has_electrons, b"ETHCD" in instrument, False),
        title=decode(fields.get(b"TITLE", _ABSENT).value),
        ion_mobility=_last_number(fields, b"ION_MOBILITY", path),
        faims_cv=_last_number(fields, b"FAIMS_CV", path),
        scan=_scan_number(fields),
    ).with_precursors(precursors)


def _scan_number(fields: Fields) -> int:
    """The scan number, or the first of a range. Without SCANS, the title often holds it."""
    for key, pattern in _SCAN_NUMBERS:
        match = pattern.search(fields.get(key, _ABSENT).value)
        if match:
            return int(match[1])
    return 0


def _precursor(line_number: int, words: list[bytes], fields: Fields, path: Path) -> Precursor:
    stated = (line_number, words[2]) if len(words) > 2 else fields.get(b"CHARGE", _ABSENT)
    return Precursor(number(words[0], path, line_number), _charges(*stated, path))


def _last_number(fields: Fields, key: bytes, path: Path) -> float:
    """The last number of a field: Mascot Distiller writes the m/z before the mobility."""
    line_number, value = fields.get(key, _ABSENT)
    words = words_of(value)
    return number(words[-1], path, line_number) if words else math.nan


def _charges(line_number: int, value: bytes, path: Path) -> tuple[int, ...]:
    charges = []
    for word in words_of(value.lower().replace(b"and", b" ").replace(b",", b" ")):
        parts = _CHARGE.fullmatch(word)
        if parts:
            charges.append(-int(parts[2]) if b"-" in (parts[1], parts[3]) else int(parts[2]))
        elif word != b"+":
            raise fault(path, line_number, f"{excerpt(value)} is no charge. Write 2+ or 2+ and 3+.")
    return tuple(charges)


def _seconds(fields: Fields, path: Path) -> float:
    """The retention time. Of a range or a list of times, the middle counts."""
    for key, unit in ((b"RTINSECONDS", 1), (b"RTINSECONDS[0]", 1), (b"RTINMINUTES", 60)):
        line_number, value = fields.get(key, _ABSENT)
        text = b" ".join(words_of(value))
        if text:
            parts = _TIME_RANGE.split(text) if b"." in text else re.split(rb"(?<=\d)\s*[-,]", text)
            times = [number(part, path, line_number) for part in parts]
            return unit * (min(times) + max(times)) / 2
    return math.nan

"""The usual MS2 spectra of an mzML file, read column by column in a quarter of the time.

Such a spectrum has one selected ion, two plain or zlib arrays, and no term twice. All others, and
any fault, are left to `mzml.py`, which reads event by event.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.formats.mzml import terms as cv
from simtandem_adapter.formats.mzml.arrays import INTENSITY_ARRAY, MZ_ARRAY
from simtandem_adapter.formats.spectra.binary_arrays import decode_spans, inflate
from simtandem_adapter.formats.spectra.filter_strings import analyser_in, faims_cv_in
from simtandem_adapter.formats.xml_scanner import attribute_text
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, offsets_of
from simtandem_adapter.runtime.compiled import bisect, kernel
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import MAX_PEAKS, activation_of

USUAL = 0
"""The one event that is left of a usual spectrum."""

_OWN, _PRECURSOR, _ION, _ARRAY = (1 << scope for scope in range(4))
_IS_MZ, _IS_INTENSITY, _IS_SINGLE, _IS_DOUBLE, _IS_ZLIB = (1 << bit for bit in range(5))
_ARRAY_BITS = {
    MZ_ARRAY: _IS_MZ,
    INTENSITY_ARRAY: _IS_INTENSITY,
    1000521: _IS_SINGLE,
    1000523: _IS_DOUBLE,
    1000574: _IS_ZLIB,
    1000576: 0,
}
_DTYPES: dict[int, np.dtype[Any]] = {_IS_SINGLE: np.dtype("<f4"), _IS_DOUBLE: np.dtype("<f8")}
_ACTIVATIONS = (cv.ELECTRONS, cv.BEAMS, cv.COLLISIONS)
_SCOPES = {
    **dict.fromkeys((cv.LEVEL, cv.CENTROID, cv.PROFILE, cv.TIME, cv.TITLE, cv.FILTER), _OWN),
    **dict.fromkeys((cv.SELECTED_MZ, cv.CHARGE), _ION),
    **dict.fromkeys((cv.TARGET, cv.BELOW_TARGET, cv.ABOVE_TARGET), _PRECURSOR),
    **dict.fromkeys(set().union(*_ACTIVATIONS), _PRECURSOR),
    **dict.fromkeys((cv.FAIMS_CV, cv.INVERSE_MOBILITY, cv.DRIFT_TIME), _OWN | _PRECURSOR | _ION),
}
# Each column is a pair: the bounds of a text or of the events, or the bits of both arrays.
_EVENTS, _NAME, _LENGTH, _CONFIGURATION, _UNIT, _MZ, _INTENSITY, _FORMS, _FIRST_TERM = range(9)
_COLUMNS = {term: column for column, term in enumerate(_SCOPES, _FIRST_TERM)}
_TIME = cv.TIME
_IS_PROFILE = np.array([None, True, False])
_WIDEST_TEXT = 1000


class TagLayout(NamedTuple):
    spectrum: int
    precursor: int
    ion: int
    array: int
    binary: int
    scan: int
    """The codes with which these elements open."""
    accessions: Ints
    scopes: Ints
    """By term: where it may stand."""
    columns: Ints
    """By term: its column, or its bit if it stands in an array."""

    @classmethod
    def of(cls, *codes: int) -> "TagLayout":
        terms = sorted(_SCOPES | _ARRAY_BITS)
        rows = [(term, _SCOPES.get(term, _ARRAY), (_COLUMNS | _ARRAY_BITS)[term]) for term in terms]
        return cls._make([*codes, *np.array(rows).T.copy()])


class UsualSpectra:
    """Those of one piece of a file. They are handed on in their place among its other spectra."""

    def __init__(self, batch: Batch | None = None) -> None:
        self.passed = 0
        """How many USUAL events the reader has met."""
        self._batch = batch
        self._given = 0

    def due(self) -> Iterator[Batch]:
        if self._batch and self._given < self.passed:
            yield self._batch.part(self._given, self.passed)
        self._given = self.passed


def take_usual(
    text: bytes, events: Ints, layout: TagLayout, analysers: Mapping[bytes, str] | None
) -> tuple[Ints, UsualSpectra]:
    """The events with USUAL in place of each usual spectrum's, and those spectra.

    Without `analysers`, they are not wanted and are only passed over.
    """
    room = np.count_nonzero(events[:, 0] == layout.spectrum) + 1
    table = np.zeros((room, _FIRST_TERM + len(_COLUMNS), 2), np.int32)
    table = table[: _tabulate(events, layout, table)]
    try:
        is_ms2 = [level == b"2" for level in _texts(text, table, _COLUMNS[cv.LEVEL])]
        table = table[np.array(is_ms2, np.bool_)]
        batch = None if analysers is None else _batch(text, table, analysers)
    except (ValueError, KeyError, OverflowError):
        return events, UsualSpectra()
    first, end = table[:, _EVENTS].T
    depth = np.zeros(len(events) + 1, np.int8)
    depth[first + 1] = 1
    depth[end] = -1
    events[first, 0] = USUAL
    return events[np.cumsum(depth[:-1]) == 0], UsualSpectra(batch)


def _texts(text: bytes, table: Ints, column: int) -> list[bytes]:
    """Cut out by NumPy, at one width. It takes the zeros behind a text for padding."""
    starts = table[:, column, 0]
    sizes = table[:, column, 1] - table[:, column, 0]
    width = int(sizes.max(initial=0))
    if not width:
        return [b""] * len(table)
    if width > _WIDEST_TEXT:
        raise ValueError
    places = np.arange(width, dtype=np.int32)
    letters = np.frombuffer(text, np.uint8).take(starts[:, None] + places, mode="clip")
    letters *= places < sizes[:, None]
    if np.count_nonzero(letters) != sizes.sum():
        raise ValueError
    return letters.view(f"S{width}").ravel().tolist()


def _batch(text: bytes, table: Ints, analysers: Mapping[bytes, str]) -> Batch:
    def numbers(term: int) -> Floats:
        if not table[:, _COLUMNS[term]].any():
            return np.full(len(table), math.nan)
        return np.array([float(v) if v else math.nan for v in _texts(text, table, _COLUMNS[term])])

    def words(column: int) -> list[str]:
        texts = _texts(text, table, column)
        joined = b"\0".join(texts)
        if joined.isascii() and b"&" not in joined:
            return joined.decode().split("\0")
        return list(map(attribute_text, texts))

    def looked_up(column: int, meaning: Callable[[bytes], Any]) -> list[Any]:
        texts = _texts(text, table, column)
        return list(map({each: meaning(each) for each in set(texts)}.__getitem__, texts))

    def has(*terms: int) -> Bools:
        return table[:, [_COLUMNS[term] for term in terms], 1].max(axis=1) > 0

    def either(first: Floats, second: Floats | list[float] | float) -> list[float]:
        return np.where(np.isnan(first), second, first).tolist()

    offsets = offsets_of(list(map(int, _texts(text, table, _LENGTH))))
    peaks = Peaks(offsets, *(_array(text, table, each, offsets) for each in (_MZ, _INTENSITY)))
    selected = numbers(cv.SELECTED_MZ)
    target = numbers(cv.TARGET)
    if not np.all(selected > 0) or np.diff(offsets).max() > MAX_PEAKS:
        raise ValueError
    target = np.where(np.nan_to_num(target) != 0, target, selected)
    low = target - np.abs(numbers(cv.BELOW_TARGET))
    high = target + numbers(cv.ABOVE_TARGET)
    units = looked_up(_UNIT, lambda unit: cv.SECONDS_IN.get(unit, 1.0))
    filters = words(_COLUMNS[cv.FILTER])
    configured = looked_up(_CONFIGURATION, analysers.get)
    voltages = list(map(faims_cv_in, filters)) if "cv=" in "".join(filters) else math.nan
    columns = {
        "native_id": words(_NAME),
        "precursor_mz": selected.tolist(),
        "charges": looked_up(_COLUMNS[cv.CHARGE], lambda z: (int(z),) if int(z or 0) else ()),
        "seconds": (numbers(cv.TIME) * units).tolist(),
        "activation": list(map(activation_of, *(has(*terms).tolist() for terms in _ACTIVATIONS))),
        "isolation": list(zip(low.tolist(), high.tolist(), strict=True)),
        "is_profile": _IS_PROFILE[np.where(has(cv.CENTROID), 2, has(cv.PROFILE))].tolist(),
        "title": words(_COLUMNS[cv.TITLE]),
        "analyser": [analyser_in(f) or c or "" for f, c in zip(filters, configured, strict=True)],
        "ion_mobility": either(numbers(cv.INVERSE_MOBILITY), numbers(cv.DRIFT_TIME)),
        "faims_cv": either(numbers(cv.FAIMS_CV), voltages),
        "other_precursors": [()] * len(table),
        "survey": [None] * len(table),
        "scan": [0] * len(table),
    }
    return Batch(peaks, columns)


def _array(text: bytes, table: Ints, column: int, offsets: Ints) -> Floats:
    """That of all spectra, which must store it alike and with the lengths that they declare."""
    (form,) = set(table[:, _FORMS, column - _MZ].tolist())
    dtype = _DTYPES[form & (_IS_SINGLE | _IS_DOUBLE)]
    data, bounds = decode_spans(text, table[:, column])
    if form & _IS_ZLIB:
        parts = [inflate(data[start:end]) for start, end in pairwise(bounds)]
        data = memoryview(b"".join(parts))
        bounds = offsets_of(list(map(len, parts))).tolist()
    if not np.array_equal(bounds, offsets * dtype.itemsize):
        raise ValueError
    return np.frombuffer(data, dtype, offsets[-1])


@kernel
def _tabulate(events: Ints, layout: TagLayout, table: Ints) -> int:
    """By usual spectrum and column. An absent term has (0, 0), and one without a value (1, 1)."""
    count = 0
    scope = _OWN
    seen = 0
    form = 0
    is_usual = False
    for index in range(len(events)):
        code = events[index, 0]
        start = events[index, 1]
        end = events[index, 2]
        column = -1
        if code == layout.spectrum:
            for each in range(table.shape[1]):
                table[count, each, 0] = table[count, each, 1] = 0
            scope = _OWN
            seen = 0
            is_usual = True
            column = _NAME
            table[count, _EVENTS, 0] = index
            table[count, _LENGTH, 0] = events[index, 3]
            table[count, _LENGTH, 1] = events[index, 4]
        elif code == layout.spectrum - 1:
            table[count, _EVENTS, 1] = index + 1
            has_arrays = table[count, _MZ, 1] > 0 and table[count, _INTENSITY, 1] > 0
            count += is_usual and has_arrays and seen == _PRECURSOR | _ION
            is_usual = False
        elif code > 0:
            term = min(bisect(layout.accessions, code), len(layout.accessions) - 1)
            if layout.accessions[term] != code or not layout.scopes[term] & scope:
                is_usual = False
            elif scope == _ARRAY:
                form |= layout.columns[term]
            else:
                column = layout.columns[term]
                if code == _TIME:
                    table[count, _UNIT, 0] = events[index, 3]
                    table[count, _UNIT, 1] = events[index, 4]
        elif code == layout.precursor or code == layout.ion:
            scope = _PRECURSOR if code == layout.precursor else _ION
            is_usual &= not seen & scope
            seen |= scope
        elif code == layout.array:
            scope = _ARRAY
            form = 0
            is_usual &= start == end  # It has no length of its own.
        elif code == layout.binary - 1:
            is_usual &= form & (_IS_MZ | _IS_INTENSITY) in (_IS_MZ, _IS_INTENSITY)
            column = _MZ if form & _IS_MZ else _INTENSITY
            table[count, _FORMS, column - _MZ] = form
        elif code == layout.scan:
            column = _CONFIGURATION
        elif code == layout.ion - 1:
            scope = _PRECURSOR
        elif code == layout.precursor - 1 or code == layout.array - 1:
            scope = _OWN
        elif code != layout.binary and code != layout.scan - 1:
            is_usual = False
        if column >= 0:
            is_usual &= table[count, column, 1] == 0
            table[count, column, 0] = max(start, 1)
            table[count, column, 1] = max(end, 1)
    return count

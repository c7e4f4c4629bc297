"""The usual MS2 spectra of an mzML file, read column by column in a quarter of the time.

Such a spectrum has one selected ion, two plain or zlib arrays, and no term twice. All others, and
any fault, are left to `reader.py`, which reads event by event.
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

# The elements in which a term may stand, as bits.
_SPECTRUM = 1
_PRECURSOR = 2
_ION = 4
_ARRAY = 8
# What an array's terms say of it, as bits.
_IS_MZ = 1
_IS_INTENSITY = 2
_IS_SINGLE = 4
_IS_DOUBLE = 8
_IS_ZLIB = 16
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
    **dict.fromkeys((cv.LEVEL, cv.CENTROID, cv.PROFILE, cv.TIME, cv.TITLE, cv.FILTER), _SPECTRUM),
    **dict.fromkeys((cv.SCAN_LOWER_LIMIT, cv.SCAN_UPPER_LIMIT), _SPECTRUM),
    **dict.fromkeys((cv.SELECTED_MZ, cv.CHARGE), _ION),
    **dict.fromkeys((cv.TARGET, cv.BELOW_TARGET, cv.ABOVE_TARGET), _PRECURSOR),
    **dict.fromkeys(set().union(*_ACTIVATIONS), _PRECURSOR),
    **dict.fromkeys(
        (cv.FAIMS_CV, cv.INVERSE_MOBILITY, cv.DRIFT_TIME), _SPECTRUM | _PRECURSOR | _ION
    ),
}
# Each column is a pair: the bounds of a text or of the events, or the bits of both arrays.
_EVENTS = 0
_NAME = 1
_LENGTH = 2
_CONFIGURATION = 3
_UNIT = 4
_MZ = 5
_INTENSITY = 6
_FORMS = 7
_FIRST_TERM = 8
_COLUMNS = {term: column for column, term in enumerate(_SCOPES, _FIRST_TERM)}
_TIME = cv.TIME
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
    """The usual spectra of one piece of a file, to be handed on in their place among the others."""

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
    """The texts of a column. NumPy cuts them out at one width, and drops the padding."""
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
    cells = _Cells(text, table)
    offsets = offsets_of([int(length) for length in _texts(text, table, _LENGTH)])
    mz = _array(text, table, _MZ, offsets)
    intensity = _array(text, table, _INTENSITY, offsets)
    selected = cells.numbers(cv.SELECTED_MZ)
    if not np.all(selected > 0) or np.diff(offsets).max() > MAX_PEAKS:
        raise ValueError

    seconds_per_unit = cells.meanings(_UNIT, lambda unit: cv.SECONDS_IN.get(unit, 1.0))
    filter_strings = cells.words(_COLUMNS[cv.FILTER])
    configured = cells.meanings(_CONFIGURATION, lambda name: analysers.get(name, ""))
    voltages: list[float] | float = math.nan
    if "cv=" in "".join(filter_strings):
        voltages = [faims_cv_in(filter_string) for filter_string in filter_strings]
    has_activation = [cells.has(*terms).tolist() for terms in _ACTIVATIONS]
    is_profile = np.full(len(table), None)
    is_profile[cells.has(cv.PROFILE)] = True
    is_profile[cells.has(cv.CENTROID)] = False
    columns = {
        "native_id": cells.words(_NAME),
        "precursor_mz": selected.tolist(),
        "charges": cells.meanings(_COLUMNS[cv.CHARGE], _charges),
        "seconds": (cells.numbers(cv.TIME) * seconds_per_unit).tolist(),
        "activation": list(map(activation_of, *has_activation)),
        "isolation": _isolation_windows(cells, selected),
        "is_profile": is_profile.tolist(),
        "title": cells.words(_COLUMNS[cv.TITLE]),
        "analyser": [
            analyser_in(filter_string) or analyser
            for filter_string, analyser in zip(filter_strings, configured, strict=True)
        ],
        "ion_mobility": _either(cells.numbers(cv.INVERSE_MOBILITY), cells.numbers(cv.DRIFT_TIME)),
        "faims_cv": _either(cells.numbers(cv.FAIMS_CV), voltages),
        "other_precursors": [()] * len(table),
        "survey": [None] * len(table),
        "scan": [0] * len(table),
    }
    return Batch(Peaks(offsets, mz, intensity), columns)


class _Cells(NamedTuple):
    """Reads the values of all usual spectra, a column at a time."""

    text: bytes
    table: Ints

    def numbers(self, term: int) -> Floats:
        column = _COLUMNS[term]
        if not self.table[:, column].any():
            return np.full(len(self.table), math.nan)
        texts = _texts(self.text, self.table, column)
        return np.array([float(text) if text else math.nan for text in texts])

    def words(self, column: int) -> list[str]:
        texts = _texts(self.text, self.table, column)
        joined = b"\0".join(texts)
        if joined.isascii() and b"&" not in joined:
            return joined.decode().split("\0")
        return [attribute_text(text) for text in texts]

    def meanings(self, column: int, meaning_of: Callable[[bytes], Any]) -> list[Any]:
        """Translate a column that has few distinct texts."""
        texts = _texts(self.text, self.table, column)
        meanings = {text: meaning_of(text) for text in set(texts)}
        return [meanings[text] for text in texts]

    def has(self, *terms: int) -> Bools:
        columns = [_COLUMNS[term] for term in terms]
        return self.table[:, columns, 1].max(axis=1) > 0


def _charges(text: bytes) -> tuple[int, ...]:
    charge = int(text or 0)
    return (charge,) if charge else ()


def _isolation_windows(cells: _Cells, selected_mz: Floats) -> list[tuple[float, float]]:
    target = cells.numbers(cv.TARGET)
    target = np.where(np.nan_to_num(target) != 0, target, selected_mz)
    low = target - np.abs(cells.numbers(cv.BELOW_TARGET))
    high = target + cells.numbers(cv.ABOVE_TARGET)
    return list(zip(low.tolist(), high.tolist(), strict=True))


def _either(first: Floats, second: Floats | list[float] | float) -> list[float]:
    """`first`, and `second` where that is NaN."""
    return np.where(np.isnan(first), second, first).tolist()


def _array(text: bytes, table: Ints, column: int, offsets: Ints) -> Floats:
    """One array of all spectra, which must store it alike and with the lengths they declare."""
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
    """Fill a row of `table` for each usual spectrum, and return their number.

    An absent term has the bounds (0, 0), and one without a value (1, 1).
    """
    count = 0
    scope = _SPECTRUM
    seen = 0
    form = 0
    is_usual = False
    for index in range(len(events)):
        code = events[index, 0]
        start = events[index, 1]
        end = events[index, 2]
        column = -1
        if code == layout.spectrum:
            for cell in range(table.shape[1]):
                table[count, cell, 0] = 0
                table[count, cell, 1] = 0
            scope = _SPECTRUM
            seen = 0
            is_usual = True
            column = _NAME
            table[count, _EVENTS, 0] = index
            table[count, _LENGTH, 0] = events[index, 3]
            table[count, _LENGTH, 1] = events[index, 4]
        elif code == layout.spectrum - 1:
            table[count, _EVENTS, 1] = index + 1
            has_arrays = table[count, _MZ, 1] > 0 and table[count, _INTENSITY, 1] > 0
            if is_usual and has_arrays and seen == _PRECURSOR | _ION:
                count += 1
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
            scope = _SPECTRUM
        elif code != layout.binary and code != layout.scan - 1:
            is_usual = False
        if column >= 0:
            is_usual &= table[count, column, 1] == 0
            table[count, column, 0] = max(start, 1)
            table[count, column, 1] = max(end, 1)
    return count

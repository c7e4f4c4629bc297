"""An mzML spectrum's binary arrays, decoded as their PSI-MS terms say."""

import numpy as np

from simtandem_adapter.formats.spectra.binary_arrays import (
    TOO_MANY_PEAKS,
    decode_array,
    undo_prediction,
)
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.spectra.merging import merged_peaks
from simtandem_adapter.spectra.spectrum import MAX_PEAKS

Terms = dict[int, bytes]
"""The values of an element's cvParams, by accession number."""
LENGTH = -1
"""Where `Terms` keeps an element's declared number of values."""

MZ_ARRAY = 1000514
INTENSITY_ARRAY = 1000515
PREDICTIONS = {1003089: "delta prediction", 1003090: "linear prediction"}
TRUNCATION = 1003088
ZSTANDARD = range(1003780, 1003786)
"""Up to these, the vocabulary has no encoding that is not named here."""
_LINEAR_PREDICTION = 1003090
_NO_COMPRESSION = 1000576
_DTYPES = {1000520: "<f2", 1000521: "<f4", 1000523: "<f8", 1000519: "<i4", 1000522: "<i8"}
_ZIPPED = {1000574, 1002746, 1002747, 1002748, TRUNCATION, *PREDICTIONS}
_NUMPRESS = {
    1002312: "linear",
    1002313: "pic",
    1002314: "slof",
    1002746: "linear",
    1002747: "pic",
    1002748: "slof",
}
_MOBILITY_ARRAYS = {1002477, 1002816, 1002893, 1003006, 1003007, 1003008, 1003153}
_KNOWN = {LENGTH, MZ_ARRAY, INTENSITY_ARRAY, _NO_COMPRESSION, *_DTYPES, *_ZIPPED, *_NUMPRESS}


class UnknownEncoding(Exception):
    """Its arguments are a term that we cannot decode, and the number of values declared."""


def peaks_of(arrays: list[tuple[Terms, bytes]], length: bytes) -> tuple[Floats, Floats]:
    """The m/z and intensities. Faults are ValueErrors, for the reader to place."""
    mz: Floats = np.empty(0)
    intensity: Floats = np.empty(0)
    has_mobility = False
    for terms, text in arrays:
        if MZ_ARRAY in terms:
            mz = _decoded(terms, text, length)
        elif INTENSITY_ARRAY in terms:
            intensity = _decoded(terms, text, length)
        else:
            has_mobility |= not _MOBILITY_ARRAYS.isdisjoint(terms)
    if len(mz) != len(intensity):
        raise ValueError(f"it has {len(mz)} m/z values and {len(intensity)} intensities")
    return merged_peaks(mz, intensity) if has_mobility else (mz, intensity)


def ramp_of(arrays: list[tuple[Terms, bytes]], length: bytes) -> list[Floats]:
    """The m/z, intensity and mobility of each reading. Empty if there is no mobility array."""
    wanted = []
    for kind in ({MZ_ARRAY}, {INTENSITY_ARRAY}, _MOBILITY_ARRAYS):
        of_kind = [(terms, text) for terms, text in arrays if not kind.isdisjoint(terms)]
        if not of_kind:
            return []
        wanted.append(of_kind[0])
    columns = []
    for terms, text in wanted:
        encoding = {term: value for term, value in terms.items() if term not in _MOBILITY_ARRAYS}
        columns.append(_decoded(encoding, text, length))
    if len(set(map(len, columns))) > 1:
        raise ValueError("its arrays differ in length")
    return columns


def _decoded(terms: Terms, text: bytes, length: bytes) -> Floats:
    dtype = ""
    numpress = ""
    is_zipped = False
    declared = int(terms.get(LENGTH) or length or 0)
    for term in terms:
        dtype = _DTYPES.get(term, dtype)
        numpress = _NUMPRESS.get(term, numpress)
        is_zipped |= term in _ZIPPED
    if not _KNOWN.issuperset(terms):
        unknown = max(terms.keys() - _KNOWN)
        is_described = (dtype or numpress) and (is_zipped or numpress or _NO_COMPRESSION in terms)
        # Beside a known type and compression, a term such as a unit or a comment does no harm.
        if unknown >= ZSTANDARD[0] or not is_described:
            raise UnknownEncoding(unknown, declared)
    if text and not (dtype or numpress):
        raise ValueError("an array does not say what its numbers are")
    values = decode_array(text, dtype or "<f8", is_zipped, numpress)
    if not PREDICTIONS.keys().isdisjoint(terms):
        values = values.astype(np.float32 if dtype == "<f4" else np.float64)
        undo_prediction(values, _LINEAR_PREDICTION in terms)
    if 0 < len(values) < declared:
        raise ValueError(f"an array holds {len(values)} of its {declared} values")
    if len(values) > MAX_PEAKS:
        raise ValueError(TOO_MANY_PEAKS)
    return values

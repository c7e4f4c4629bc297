"""The Base64 arrays of mzML and mzXML. Faults are ValueErrors, for the reader to place."""

import string
from pathlib import Path

import numpy as np
import pybase64
from zlib_ng import zlib_ng

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.xml_scanner import element_text
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import inline, kernel, widened
from simtandem_adapter.runtime.reading import excerpt
from simtandem_adapter.spectra.spectrum import MAX_PEAKS

TOO_MANY_PEAKS = f"it has over {MAX_PEAKS:,} peaks, the limit"
_MAX_BYTES = 16 * MAX_PEAKS
_PADDING = ord("=")
_SEXTETS = np.full(256, -1, np.int64)
_ALPHABET = f"{string.ascii_uppercase}{string.ascii_lowercase}{string.digits}+/"
_SEXTETS[list(_ALPHABET.encode())] = range(64)


def decode_array(text: bytes, dtype: str, is_zipped: bool, numpress: str = "") -> Floats:
    try:
        data = pybase64.b64decode(text, validate=True)
    except ValueError:
        data = pybase64.b64decode(b"".join(element_text(text).split()), validate=True)
    if data and is_zipped:
        data = inflate(data)
    if data and numpress:
        return _unpress(data, numpress)
    return np.frombuffer(data, dtype)


def decode_spans(text: bytes, spans: Ints) -> tuple[memoryview, list[int]]:
    """Many stretches of strict Base64, end to end, and their offsets.

    pybase64 lets go of the GIL for each, and getting it back takes longer than decoding.
    """
    spans = np.ascontiguousarray(spans)
    data = np.empty(np.sum(spans[:, 1] - spans[:, 0]) // 4 * 3, np.uint8)
    offsets = np.zeros(len(spans) + 1, np.int64)
    if not _decode_spans(np.frombuffer(text, np.uint8), spans, data, offsets):
        raise ValueError("it is no strict Base64")
    return data.data, offsets.tolist()


@kernel
def _decode_spans(text: Ints, spans: Ints, data: Ints, offsets: Ints) -> bool:
    written = 0
    all_bits = 0
    for row in range(len(spans)):
        start = widened(spans[row, 0])
        end = widened(spans[row, 1])
        if (end - start) % 4 or start == end:
            return False
        padding = 0
        if text[end - 1] == _PADDING:
            padding = 2 if text[end - 2] == _PADDING else 1
        for first in range(start, end - 4, 4):
            all_bits |= _decode_four(text, first, 0, data, written)
            written += 3
        all_bits |= _decode_four(text, end - 4, padding, data, written)
        written += 3 - padding
        offsets[row + 1] = written
    return all_bits >= 0


@inline
def _decode_four(text: Ints, first: int, padding: int, data: Ints, written: int) -> int:
    """Decode four letters. Returns their 24 bits, or a negative number if one is not Base64."""
    bits = _SEXTETS[text[np.uint64(first)]] << 18 | _SEXTETS[text[np.uint64(first + 1)]] << 12
    if padding < 2:
        bits |= _SEXTETS[text[np.uint64(first + 2)]] << 6
    if padding < 1:
        bits |= _SEXTETS[text[np.uint64(first + 3)]]
    data[np.uint64(written)] = bits >> 16
    data[np.uint64(written + 1)] = bits >> 8
    data[np.uint64(written + 2)] = bits
    return bits


@kernel
def undo_prediction(values: Floats, is_linear: bool) -> None:
    """mzML's delta and linear prediction. The sums are rounded as the writer's were."""
    for i in range(2, len(values)):
        if is_linear:
            values[i] = values[i] + (values[i - 1] + values[i - 1]) - values[i - 2] - values[1]
        else:
            values[i] = values[i] + values[i - 1] - values[0]


def inflate(data: bytes | memoryview) -> bytes:
    inflater = zlib_ng.decompressobj()
    try:
        unpacked: bytes = inflater.decompress(data, _MAX_BYTES + 1)
    except zlib_ng.error as error:
        raise ValueError(f"its peaks do not unpack ({error})") from None
    if len(unpacked) > _MAX_BYTES:
        raise ValueError(TOO_MANY_PEAKS)
    if not inflater.eof:
        raise ValueError("its packed peaks are cut off")
    return unpacked


def _unpress(data: bytes, method: str) -> Floats:
    from simtandem_adapter.runtime.openms import pyopenms

    config = pyopenms.NumpressConfig()
    config.setCompression(method)
    values: list[float] = []
    try:
        pyopenms.MSNumpressCoder().decodeNP(
            pybase64.b64encode_as_string(data), values, False, config
        )
    except RuntimeError:
        raise ValueError("its numpress peaks do not unpack") from None
    return np.array(values)


def damaged_spectrum(path: Path, native_id: str | bytes, fault: Exception) -> InputCorrupt:
    return InputCorrupt(
        f"{path}: the spectrum {excerpt(native_id)} is damaged: "
        f"{str(fault)[:100]}. Convert or copy the file again."
    )

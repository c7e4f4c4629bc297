"""The Base64 arrays of mzML and mzXML. Faults are ValueErrors, for the reader to place."""

import zlib

import numpy as np
import pybase64

from simtandem_adapter.formats.xml_scanner import element_text
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.spectrum import MAX_PEAKS

TOO_MANY_PEAKS = f"it has over {MAX_PEAKS:,} peaks, the limit"
_MAX_BYTES = 16 * MAX_PEAKS


def decode_array(text: bytes, dtype: str, is_zipped: bool, numpress: str = "") -> Floats:
    try:
        data = pybase64.b64decode(text, validate=True)
    except ValueError:
        data = pybase64.b64decode(b"".join(element_text(text).split()), validate=True)
    if data and is_zipped:
        data = _inflate(data)
    if data and numpress:
        return _unpress(data, numpress)
    return np.frombuffer(data, dtype)


@kernel
def undo_prediction(values: Floats, is_linear: bool) -> None:
    """mzML's delta and linear prediction. The sums are rounded as the writer's were."""
    for i in range(2, len(values)):
        if is_linear:
            values[i] = values[i] + (values[i - 1] + values[i - 1]) - values[i - 2] - values[1]
        else:
            values[i] = values[i] + values[i - 1] - values[0]


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(data, _MAX_BYTES + 1)
    except zlib.error as error:
        raise ValueError(f"its peaks do not unpack ({error})") from None
    if len(data) > _MAX_BYTES:
        raise ValueError(TOO_MANY_PEAKS)
    if not inflater.eof:
        raise ValueError("its packed peaks are cut off")
    return data


def _unpress(data: bytes, method: str) -> Floats:
    import pyopenms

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

"""mzXML, streamed."""

import math
import re
from pathlib import Path
from typing import Any

from simtandem_adapter.formats.spectra.binary_arrays import (
    TOO_MANY_PEAKS,
    damaged_spectrum,
    decode_array,
)
from simtandem_adapter.formats.spectra.filter_strings import (
    analyser_in,
    faims_cv_in,
    first_target_in,
    scan_window_in,
)
from simtandem_adapter.formats.xml_elements import stream_elements
from simtandem_adapter.runtime.observer import Advance
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.spectrum import (
    MAX_PEAKS,
    NO_WINDOW,
    Precursor,
    Scan,
    Spectrum,
    scan_window,
)

_DURATION = re.compile(r"-?P(?:0+[YM])*(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.eE+-]+)S)?")
_ACTIVATIONS = {
    "CID": "CID",
    "HCD": "HCD",
    "ETHCD": "EThcD",
    **dict.fromkeys(("ETD", "ECD", "ETD+SA"), "ETD"),
}
_IS_PROFILE = {"0": True, "false": True, "1": False, "true": False}


def read_mzxml(path: Path, advance: Advance, levels: Levels = MS2) -> Scans:
    for scan in stream_elements(path, ("scan",), advance):
        stated = scan.get("msLevel", "").strip().lstrip("+0")
        level = int(stated) if stated in ("1", "2", "3") else 0
        if level not in levels:
            continue
        native_id = f"scan={scan.get('num')}"
        try:
            spectrum = _spectrum(native_id, scan)
        except ValueError as error:
            raise damaged_spectrum(path, native_id, error) from None
        if level == 2:
            yield spectrum
        else:
            target = first_target_in(scan.get("filterLine", ""))
            yield Scan(level, spectrum, _parent(scan), target, window=_scan_window(scan))


def _scan_window(scan: Any) -> tuple[float, float]:
    """Not lowMz and highMz, which are only the outermost peaks."""
    try:
        return scan_window([(float(scan.get("startMz", "")), float(scan.get("endMz", "")))])
    except ValueError:
        return scan_window_in(scan.get("filterLine", ""))


def _parent(scan: Any) -> str:
    """The native id of a scan's parent, which it names or is nested in."""
    numbers = [ion.get("precursorScanNum") for ion in scan.iterfind("{*}precursorMz")]
    numbers.append(scan.getparent().get("num"))
    for number in numbers:
        if number:
            return f"scan={number}"
    return ""


def _spectrum(native_id: str, scan: Any) -> Spectrum:
    arrays = {
        peaks.get("contentType", "m/z-int"): _values(peaks) for peaks in scan.iterfind("{*}peaks")
    }
    if "m/z ruler" in arrays:
        raise ValueError("its peaks are an m/z ruler, which OpenMS cannot read either")
    pairs = arrays.get("m/z-int", decode_array(b"", ">f4", False))
    mz = arrays.get("m/z", pairs[0::2])
    intensity = arrays.get("intensity", pairs[1::2])
    if len(mz) != len(intensity) or 0 < len(mz) < int(scan.get("peaksCount", 0)):
        raise ValueError("some of its peaks are missing")
    if len(mz) > MAX_PEAKS:
        raise ValueError(TOO_MANY_PEAKS)

    ions = [ion for ion in scan.iterfind("{*}precursorMz") if (ion.text or "").strip()]
    about = ions[0].attrib if ions else {}
    filter_string = scan.get("filterLine", "")
    isolation = NO_WINDOW
    if ions:
        half_width = float(about.get("windowWideness", math.nan)) / 2
        isolation = (float(ions[0].text) - half_width, float(ions[0].text) + half_width)
    spectrum = Spectrum(
        native_id,
        mz,
        intensity,
        None,
        seconds=_seconds(scan.get("retentionTime", "")),
        activation=_ACTIVATIONS.get(about.get("activationMethod", "").upper(), ""),
        isolation=isolation,
        is_profile=_IS_PROFILE.get(scan.get("centroided")),
        analyser=analyser_in(filter_string),
        faims_cv=float(scan.get("compensationVoltage") or faims_cv_in(filter_string)),
    ).with_precursors([_precursor(ion) for ion in ions])
    return spectrum.as_negative() if scan.get("polarity") == "-" else spectrum


def _precursor(ion: Any) -> Precursor:
    stated = ion.get("precursorCharge", "")
    listed = stated if stated.strip(" +0") else ion.get("possibleCharges", "")
    return Precursor(float(ion.text), tuple(map(int, re.findall(r"-?\d+", listed))))


def _values(peaks: Any) -> Any:
    dtype = "<" if peaks.get("byteOrder") == "little" else ">"
    dtype += "f8" if peaks.get("precision") == "64" else "f4"
    return decode_array((peaks.text or "").encode(), dtype, peaks.get("compressionType") == "zlib")


def _seconds(duration: str) -> float:
    match = _DURATION.fullmatch(duration.strip())
    if not match:
        return math.nan
    days, hours, minutes, seconds = [float(part or 0) for part in match.groups()]
    return 86400 * days + 3600 * hours + 60 * minutes + seconds

"""Bruker timsTOF folders through opentimstdf, frame by frame, with the folder's calibration."""

import math
import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np
import opentimstdf

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.observer import Advance
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.merging import merged_peaks
from simtandem_adapter.spectra.spectrum import TIME_OF_FLIGHT, Scan, Spectrum

_CURE = "Convert it to mzML with msconvert --combineIonMobilitySpectra."
_WINDOWS = {
    "PasefFrameMsMsInfo": """
        SELECT Frame, ScanNumBegin, ScanNumEnd, IsolationMz, IsolationWidth, Precursor,
            COALESCE(MonoisotopicMz, LargestPeakMz), Charge, ScanNumber
        FROM PasefFrameMsMsInfo JOIN Precursors ON Precursor = Precursors.Id""",
    "DiaFrameMsMsInfo": """
        SELECT Frame, ScanNumBegin, ScanNumEnd, IsolationMz, IsolationWidth, NULL, NULL, NULL, NULL
        FROM DiaFrameMsMsInfo JOIN DiaFrameMsMsWindows USING (WindowGroup)""",
    "PrmFrameMsMsInfo": """
        SELECT Frame, ScanNumBegin, ScanNumEnd, IsolationMz, IsolationWidth, NULL,
            MonoisotopicMz, Charge, NULL
        FROM PrmFrameMsMsInfo JOIN PrmTargets ON Target = PrmTargets.Id""",
    "FrameMsMsInfo": """
        SELECT Frame, 0, NumScans, TriggerMass, IsolationWidth, NULL, NULL, PrecursorCharge, NULL
        FROM FrameMsMsInfo JOIN Frames ON Frame = Frames.Id""",
}
"""By the table of each acquisition mode."""


class _Window(NamedTuple):
    """The scans of one frame in which the quadrupole stood still."""

    frame: int
    first_scan: int
    end_scan: int
    centre: float
    width: float
    precursor: int | None
    """In PASEF, the windows of one precursor add up to one spectrum."""
    mz: float | None
    charge: int | None
    apex_scan: float | None


class _Part(NamedTuple):
    """The readings within one window."""

    window: _Window
    seconds: float
    mz: Floats
    intensity: Floats


def read_timstof(path: Path, advance: Advance, levels: Levels = MS2) -> Scans:
    """The MS1 frames come first, not among the MS2 spectra."""
    if not (path / "analysis.tdf").is_file():
        raise IncompatibleInput(f"{path} has no analysis.tdf, so it is no timsTOF folder. {_CURE}")
    try:
        reader = opentimstdf.Reader(str(path))
        if reader.mz_calibration_model() != "tables":
            raise IncompatibleInput(
                f"The m/z calibration of {path} cannot be used "
                f"({reader.mz_calibration_fallback_reason()}). {_CURE}"
            )
        windows, ramps = _tables(path)
        if 1 in levels:
            yield from _survey_frames(reader, ramps, advance)
        if 2 in levels:
            yield from _spectra(reader, windows, ramps, advance)
    except (OSError, RuntimeError, ValueError, sqlite3.Error) as error:
        raise InputCorrupt(
            f"Cannot read the timsTOF folder {path}: {error}. If it is cut off, copy it again."
        ) from None


def sqlite_address(path: PurePath) -> str:
    """SQLite refuses a host in its URI, so a network share's goes into the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?immutable=1"


def _tables(path: Path) -> tuple[list[_Window], dict[int, tuple[float, ...]]]:
    """The windows in the order of their frames, and each frame's mobility calibration."""
    address = sqlite_address((path / "analysis.tdf").resolve())
    with closing(sqlite3.connect(address, uri=True)) as tables:
        present = {name for (name,) in tables.execute("SELECT name FROM sqlite_master")}
        queries = [query for table, query in _WINDOWS.items() if table in present]
        windows = [_Window(*row) for query in queries for row in tables.execute(query)]
        ramps = tables.execute(
            "SELECT Frames.Id, C0, C1, C2, C3, C4, C6, C7 FROM Frames JOIN TimsCalibration "
            "ON Frames.TimsCalibration = TimsCalibration.Id WHERE ModelType = 2"
        )
        return sorted(windows, key=lambda window: window[:2]), {row[0]: row[1:] for row in ramps}


def _survey_frames(
    reader: Any, ramps: dict[int, tuple[float, ...]], advance: Advance
) -> Iterator[Scan]:
    frames = [frame for frame in reader.frames() if frame.msms_type == 0]
    for done, frame in enumerate(frames, 1):
        mz, intensity, scans = _readings(reader, frame)
        ramp = ramps.get(frame.id)
        places = range(scans.max(initial=0) + 1)
        mobility = np.array(
            [_inverse_mobility(scan, *ramp) if ramp else math.nan for scan in places]
        )
        spectrum = Spectrum(f"frame={frame.id}", mz, intensity, None, seconds=frame.time)
        yield Scan(1, spectrum, mobility=mobility[scans])
        advance(done / len(frames))


def _readings(reader: Any, frame: Any) -> tuple[Floats, Floats, Ints]:
    """The m/z, intensity and scan number of each."""
    readings = reader.decode_spectrum(frame)
    calibration = reader.calibration()
    scans = np.rint((readings.inv_mobility - calibration.im_intercept) / calibration.im_slope)
    return readings.mz, readings.intensity, scans.astype(np.int64)


def _spectra(
    reader: Any, windows: list[_Window], ramps: dict[int, tuple[float, ...]], advance: Advance
) -> Iterator[Spectrum]:
    left = Counter(window.precursor for window in windows)
    gathered: defaultdict[int | None, list[_Part]] = defaultdict(list)
    for number, of_frame in groupby(windows, lambda window: window.frame):
        frame = reader.frame(number)
        mz, intensity, scans = _readings(reader, frame)
        for window in of_frame:
            inside = (window.first_scan <= scans) & (scans < window.end_scan)
            part = _Part(window, frame.time, mz[inside], intensity[inside])
            gathered[window.precursor].append(part)
            left[window.precursor] -= 1
            if window.precursor is None or not left[window.precursor]:
                spectrum = _spectrum(gathered.pop(window.precursor), ramps.get(number))
                yield spectrum.as_negative() if frame.polarity_symbol == "-" else spectrum
        advance(number / windows[-1].frame)


def _spectrum(parts: list[_Part], ramp: tuple[float, ...] | None) -> Spectrum:
    window = parts[0].window
    mz = np.concatenate([part.mz for part in parts])
    intensity = np.concatenate([part.intensity for part in parts])
    native_id = f"frame={window.frame} scan={window.first_scan}"
    if window.precursor is not None:
        native_id += f" precursor={window.precursor}"
    scan = window.apex_scan or (window.first_scan + window.end_scan) / 2
    return Spectrum(
        native_id,
        *merged_peaks(mz, intensity),
        window.mz or window.centre,
        (window.charge,) if window.charge else (),
        parts[0].seconds,
        "HCD",
        (window.centre - window.width / 2, window.centre + window.width / 2),
        is_profile=False,
        analyser=TIME_OF_FLIGHT,
        ion_mobility=_inverse_mobility(scan, *ramp) if ramp else math.nan,
    )


def _inverse_mobility(
    scan: float, c0: float, c1: float, c2: float, c3: float, c4: float, c6: float, c7: float
) -> float:
    """From the ramp's voltage at that scan, by the columns of TimsCalibration."""
    voltage = c2 + (c3 - c2) / c1 * (scan - c4 - c0)
    return 1 / (c6 + c7 / voltage) if voltage > 0 else math.nan

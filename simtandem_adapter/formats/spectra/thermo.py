"""Thermo .raw files through opentfraw, which needs no .NET."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import opentfraw

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.formats.spectra.filter_strings import (
    analyser_in,
    first_target_in,
    scan_window_in,
    targets_in,
)
from simtandem_adapter.runtime.observer import Advance
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

_ACTIVATIONS = {"cid": "CID", "hcd": "HCD", "etd": "ETD", "ethcd": "EThcD"}
_LOWEST_PRECURSOR = 50.0
_HIGHEST_PRECURSOR = 20_000.0
_TOLERATED_SHARE = 0.01
_NATIVE_ID = "controllerType=0 controllerNumber=1 scan={}"
_CURE = (
    "Convert it to mzML with ThermoRawFileParser or msconvert, or try -reader openms, "
    "which needs .NET."
)


def read_thermo(path: Path, advance: Advance, levels: Levels = MS2) -> Scans:
    try:
        raw = opentfraw.RawFile(str(path))
        table = raw.scan_table()
        del table["extra"]
        scans = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        check_plausible(scans, path)
        for done, scan in enumerate(scans, 1):
            level = scan["ms_level"]
            if level in levels:
                master = scan["master_scan_number"]
                parent = _NATIVE_ID.format(master) if master else ""
                spectrum = _spectrum(raw, scan)
                target = sum(spectrum.isolation) / 2
                window = scan_window_in(scan["filter_string"] or "")
                yield (
                    spectrum if level == 2 else Scan(level, spectrum, parent, target, window=window)
                )
            advance(done / len(scans))
    except (OSError, RuntimeError, ValueError) as error:
        raise InputCorrupt(
            f"Cannot read the Thermo file {path}: {error}. If it is cut off, copy it again. {_CURE}"
        ) from None


def check_plausible(scans: list[dict[str, Any]], path: Path) -> None:
    """opentfraw misreads the scan events of some files, most of them from a Fusion Lumos."""
    faults = [fault for fault in map(_fault, scans) if fault]
    polarities = {scan["polarity"] for scan in scans}
    has_positive_ms2 = any(scan["ms_level"] == 2 and scan["polarity"] == "+" for scan in scans)
    if len(polarities) > 1 and not has_positive_ms2:
        faults = ["both polarities, but no positive MS2 scan"] * len(scans)
    if len(faults) > _TOLERATED_SHARE * len(scans):
        raise IncompatibleInput(
            f"The scan metadata of {path} cannot be trusted: {len(faults)} of {len(scans)} scans "
            f"read as having {max(set(faults), key=faults.count)}. {_CURE}"
        )


def _fault(scan: dict[str, Any]) -> str:
    if not 1 <= scan["ms_level"] <= 4 or scan["polarity"] not in ("+", "-"):
        return "an impossible MS level or polarity"
    if not scan["retention_time"] >= 0:
        return "an impossible retention time"
    if scan["ms_level"] == 1:
        return "MS level 1 and a parent scan" if scan["master_scan_number"] else ""
    return "" if _precursor_mz(scan) else "no possible precursor m/z"


def _precursor_mz(scan: dict[str, Any]) -> float | None:
    """The monoisotopic m/z if it lies at the isolation window, and else the window's middle."""
    targets = targets_in(scan["filter_string"] or "")
    stated = scan["precursor_mz"] or 0.0
    reach = (scan["isolation_width"] or 0) / 2 + 4
    mz = targets[0] if targets and abs(stated - targets[0]) > reach else stated
    return mz if _LOWEST_PRECURSOR <= mz <= _HIGHEST_PRECURSOR else None


def _spectrum(raw: Any, scan: dict[str, Any]) -> Spectrum:
    number = scan["scan_number"]
    filter_string = scan["filter_string"] or ""
    mz, intensity = raw.peaks(number)
    is_profile = not len(mz) and scan["scan_mode"] == "profile"
    if is_profile:
        mz, intensity = raw.profile(number)
    target = first_target_in(filter_string, scan["isolation_target_mz"] or math.nan)
    half_width = (scan["isolation_width"] or math.nan) / 2
    charges = (scan["charge"],) if scan["charge"] else ()
    return Spectrum(
        _NATIVE_ID.format(number),
        np.asarray(mz),
        np.asarray(intensity),
        _precursor_mz(scan),
        charges if scan["polarity"] == "+" else (-1,),
        60 * scan["retention_time"],
        _ACTIVATIONS.get(scan["activation"], ""),
        (target - half_width, target + half_width),
        is_profile,
        analyser=analyser_in(filter_string),
        faims_cv=scan["faims_cv"] or math.nan,
    )

"""What Thermo's filter strings say, as in 'FTMS + c NSI cv=-45.00 d Full ms2 738.41@hcd35.00'."""

import math
import re

from simtandem_adapter.spectra.spectrum import FOURIER, ION_TRAP, TIME_OF_FLIGHT, scan_window

_ANALYSERS = {"ITMS": ION_TRAP, "FTMS": FOURIER, "ASTMS": TIME_OF_FLIGHT, "TOFMS": TIME_OF_FLIGHT}
_VOLTAGE = re.compile(r" cv=(-?\d+(?:\.\d*)?)")
_RANGE = re.compile(r"[\[ ](\d+(?:\.\d*)?)-(\d+(?:\.\d*)?)(?=[,\]])")
_TARGET = re.compile(r" (\d+(?:\.\d*)?)@")


def analyser_in(text: str) -> str:
    return _ANALYSERS.get(text.lstrip().partition(" ")[0], "")


def faims_cv_in(text: str) -> float:
    match = _VOLTAGE.search(text)
    return float(match[1]) if match else math.nan


def targets_in(text: str) -> list[float]:
    """The middle of each isolation window."""
    return list(dict.fromkeys(map(float, _TARGET.findall(text))))


def first_target_in(text: str, default: float = math.nan) -> float:
    targets = targets_in(text)
    return targets[0] if targets else default


def scan_window_in(text: str) -> tuple[float, float]:
    """As in 'FTMS + p NSI SIM ms [600.00-700.00]'."""
    return scan_window((float(low), float(high)) for low, high in _RANGE.findall(text))

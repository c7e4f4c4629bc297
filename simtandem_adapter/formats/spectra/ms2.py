"""The .ms2 text format of the MacCoss laboratory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from simtandem_adapter.formats.spectra.peak_lines import PeakLines, fault, number
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.runtime.observer import Advance
from simtandem_adapter.runtime.reading import CUT_OFF, decode, excerpt, read_chunks, read_lines
from simtandem_adapter.spectra.spectrum import Precursor, Spectrum

_ACTIVATIONS = {b"CID": "CID", b"HCD": "HCD", b"ETD": "ETD", b"ECD": "ETD", b"ETHCD": "EThcD"}
_SAME_ION = 0.002
_FURTHEST_ION = 5.0
"""How far a Z line's m/z may lie from the S line's by rounding, and as another isotope or ion."""


@dataclass
class _Scan:
    native_id: str
    precursor_mz: float
    peaks: PeakLines
    charges: dict[float, list[int]] = field(default_factory=dict)
    """By m/z."""
    seconds: float = math.nan
    activation: str = ""

    def add_charge(self, charge: int, protonated_mass: float, decimals: int) -> None:
        """Tools such as Bullseye put the monoisotopic mass here, and leave the S line as it was."""
        mz = (protonated_mass - PROTON) / max(charge, 1) + PROTON
        is_better = decimals >= 3 and _SAME_ION < abs(mz - self.precursor_mz) <= _FURTHEST_ION
        self.charges.setdefault(mz if is_better else self.precursor_mz, []).append(charge)

    def spectrum(self) -> Spectrum:
        return Spectrum(
            self.native_id,
            *self.peaks.parse(),
            self.precursor_mz,
            seconds=self.seconds,
            activation=self.activation,
        ).with_precursors([Precursor(mz, tuple(charges)) for mz, charges in self.charges.items()])


def read_ms2(path: Path, advance: Advance) -> Iterator[Spectrum]:
    scan: _Scan | None = None
    line_number = 0
    for line_number, line in read_lines(path, advance):
        if scan and line[:1].isdigit():
            scan.peaks.add(line_number, line)
            continue
        words = line.split()
        if not words or words[0] in (b"H", b"D") or line.startswith(b"#"):
            continue
        if words[0] == b"S" and len(words) >= 4:
            if scan:
                yield scan.spectrum()
            native_id = f"scan={decode(words[1].lstrip(b'0') or b'0')}"
            scan = _Scan(native_id, number(words[3], path, line_number), PeakLines(path))
        elif scan and words[0] == b"Z" and len(words) >= 2 and words[1].lstrip(b"+-").isdigit():
            charge = number(words[1][:20], path, line_number)
            mass = number(words[2][:20], path, line_number) if len(words) > 2 else 0.0
            decimals = words[-1].partition(b".")[2]
            scan.add_charge(int(charge), mass, len(decimals))
        elif scan and words[0] == b"I":
            if len(words) >= 3 and words[1] in (b"RTime", b"RetTime"):
                scan.seconds = 60 * number(words[2], path, line_number)
            elif len(words) >= 3 and words[1] == b"ActivationType":
                scan.activation = _ACTIVATIONS.get(words[2].upper(), "")
        else:
            raise fault(path, line_number, f"{excerpt(line)} is no line of an .ms2 file.")
    if scan:
        if not _ends_a_line(path):
            cure = "If it is whole, add the line break."
            raise fault(path, line_number, f"the last line has no line break. {CUT_OFF} {cure}")
        yield scan.spectrum()


def _ends_a_line(path: Path) -> bool:
    """The format has no closing mark, so this is the only sign that a file is whole."""
    last = b""
    for chunk in read_chunks(path):
        last = chunk[-1:] or last
    return last in (b"\n", b"\r")

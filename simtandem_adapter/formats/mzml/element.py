"""One spectrum element of an mzML file, and the spectrum that its terms describe."""

import math
from dataclasses import dataclass, field

from simtandem_adapter.formats.mzml import terms as cv
from simtandem_adapter.formats.mzml.arrays import LENGTH, Terms, peaks_of, ramp_of
from simtandem_adapter.formats.spectra.filter_strings import (
    analyser_in,
    faims_cv_in,
    first_target_in,
    scan_window_in,
)
from simtandem_adapter.formats.xml_scanner import attribute_text
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.spectra.spectrum import (
    EVERY_MZ,
    Precursor,
    Scan,
    Spectrum,
    activation_of,
    scan_window,
)

TIME_UNIT = LENGTH - 1
"""Where `Terms` keeps the unit of the scan's time."""


@dataclass(slots=True)
class PrecursorElement:
    parent: bytes
    """The native id of the scan in which the precursor was selected."""
    terms: Terms = field(default_factory=dict)
    """Those of its isolation window and its activation."""
    selected_ions: list[Terms] = field(default_factory=list)


@dataclass(slots=True)
class SpectrumElement:
    native_id: bytes = b""
    terms: Terms = field(default_factory=dict)
    precursors: list[PrecursorElement] = field(default_factory=list)
    arrays: list[tuple[Terms, bytes]] = field(default_factory=list)
    """The terms and the Base64 text of each binary array."""
    configuration: bytes | None = None
    """The instrument configuration that its first scan names."""

    @property
    def level(self) -> int:
        if cv.LEVEL in self.terms:
            return int(float(self.terms[cv.LEVEL]))
        return 2 if self.precursors else 1

    def as_scan(self, analyser: str) -> Spectrum | Scan:
        """Decode the element. `analyser` counts if the filter string names none."""
        level = self.level
        length = self.terms.get(LENGTH, b"")
        ramp = ramp_of(self.arrays, length) if level == 1 else []
        if ramp:
            mz, intensity, mobility = ramp
            return Scan(1, self._spectrum(mz, intensity, analyser), mobility=mobility)
        mz, intensity = peaks_of(self.arrays, length)
        spectrum = self._spectrum(mz, intensity, analyser)
        if level == 2:
            return spectrum
        parents = [precursor.parent for precursor in self.precursors if precursor.parent]
        parent = attribute_text(parents[0]) if parents else ""
        target = first_target_in(self._text(cv.FILTER))
        return Scan(level, spectrum, parent, target, window=self._scan_window())

    def _scan_window(self) -> tuple[float, float]:
        lows = map(float, self.terms.get(cv.SCAN_LOWER_LIMIT, b"").split())
        highs = map(float, self.terms.get(cv.SCAN_UPPER_LIMIT, b"").split())
        window = scan_window(zip(lows, highs, strict=False))
        return scan_window_in(self._text(cv.FILTER)) if window == EVERY_MZ else window

    def _spectrum(self, mz: Floats, intensity: Floats, analyser: str) -> Spectrum:
        ions = self._ions()
        first_ion = ions[0] if ions else {}
        stated = first_ion | self.terms
        filter_string = self._text(cv.FILTER)
        mobility = stated.get(cv.INVERSE_MOBILITY) or stated.get(cv.DRIFT_TIME) or math.nan
        precursors = [_precursor(ion) for ion in ions if _selected_mz(ion) is not None]
        precursors = [precursor for precursor in precursors if precursor.mz > 0] or precursors
        spectrum = Spectrum(
            native_id=attribute_text(self.native_id),
            mz=mz,
            intensity=intensity,
            precursor_mz=precursors[0].mz if precursors else None,
            charges=precursors[0].charges if precursors else (),
            seconds=self._seconds(),
            activation=_activation(first_ion),
            isolation=_isolation(first_ion),
            is_profile=self._is_profile(),
            title=self._text(cv.TITLE),
            analyser=analyser_in(filter_string) or analyser,
            ion_mobility=float(mobility),
            faims_cv=float(stated.get(cv.FAIMS_CV) or faims_cv_in(filter_string)),
        )
        if cv.NEGATIVE in self.terms:
            return spectrum.as_negative()
        if len(precursors) > 1:
            return spectrum.with_precursors(precursors)
        return spectrum

    def _ions(self) -> list[Terms]:
        """The terms of each selected ion, together with those of its precursor."""
        return [
            precursor.terms | ion
            for precursor in self.precursors
            for ion in precursor.selected_ions or [{}]
        ]

    def _text(self, term: int) -> str:
        return attribute_text(self.terms.get(term, b""))

    def _seconds(self) -> float:
        time = float(self.terms.get(cv.TIME) or self.terms.get(cv.ELUTION_TIME) or math.nan)
        return time * cv.SECONDS_IN.get(self.terms.get(TIME_UNIT, b""), 1.0)

    def _is_profile(self) -> bool | None:
        if cv.CENTROID in self.terms:
            return False
        if cv.PROFILE in self.terms:
            return True
        return None


def _activation(ion: Terms) -> str:
    return activation_of(
        has_electrons=not cv.ELECTRONS.isdisjoint(ion),
        has_beam=not cv.BEAMS.isdisjoint(ion),
        has_collisions=not cv.COLLISIONS.isdisjoint(ion),
    )


def _selected_mz(ion: Terms) -> float | None:
    """An ion's m/z. Converters write 0 for a monoisotopic m/z that the instrument left open."""
    mz = None
    for term in (cv.SELECTED_MZ, cv.OLD_SELECTED_MZ, cv.TARGET):
        if ion.get(term):
            mz = float(ion[term])
            if mz:
                break
    return mz


def _precursor(ion: Terms) -> Precursor:
    mz = _selected_mz(ion) or 0.0
    charge = int(float(ion.get(cv.CHARGE) or 0))
    if charge:
        return Precursor(mz, (charge,))
    possible = ion.get(cv.POSSIBLE_CHARGE, b"").split()
    return Precursor(mz, tuple(int(float(text)) for text in possible))


def _isolation(ion: Terms) -> tuple[float, float]:
    if cv.OLD_LOWER_LIMIT in ion and cv.OLD_UPPER_LIMIT in ion:
        return float(ion[cv.OLD_LOWER_LIMIT]), float(ion[cv.OLD_UPPER_LIMIT])
    target = float(ion.get(cv.TARGET) or 0) or _selected_mz(ion) or math.nan
    half_width = float(ion.get(cv.OLD_WIDTH) or math.nan) / 2
    below = float(ion.get(cv.BELOW_TARGET) or half_width)
    above = float(ion.get(cv.ABOVE_TARGET) or half_width)
    return target - abs(below), target + above

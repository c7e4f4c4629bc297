"""mzML 1.0 and 1.1, streamed. It takes a fifth of the time of pyOpenMS, which refuses 1.0."""

import math
from pathlib import Path

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.mzml import terms as cv
from simtandem_adapter.formats.mzml.arrays import LENGTH, Terms, peaks_of, ramp_of
from simtandem_adapter.formats.mzml.usual_spectra import (
    USUAL,
    TagLayout,
    UsualSpectra,
    take_usual,
)
from simtandem_adapter.formats.spectra.filter_strings import analyser_in, faims_cv_in, targets_in
from simtandem_adapter.formats.xml_scanner import (
    Interest,
    attribute_text,
    each_event,
    scan,
    scanned_pieces,
)
from simtandem_adapter.runtime.observer import Advance, ignore_progress
from simtandem_adapter.runtime.reading import excerpt
from simtandem_adapter.runtime.workers import ahead
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.spectrum import (
    Precursor,
    Scan,
    Spectrum,
    activation_of,
)

_ELEMENTS = [
    ("spectrum", "id", "defaultArrayLength"),
    ("precursor", "spectrumRef", ""),
    ("selectedIon", "", ""),
    ("binaryDataArray", "arrayLength", ""),
    ("binary", "", ""),
    ("scan", "instrumentConfigurationRef", ""),
    ("referenceableParamGroup", "id", ""),
    ("referenceableParamGroupRef", "ref", ""),
    ("instrumentConfiguration", "id", ""),
    ("run", "defaultInstrumentConfigurationRef", ""),
]
_SPECTRUM, _PRECURSOR, _ION, _ARRAY, _BINARY, _SCAN, _GROUP, _REFERENCE, _CONFIGURATION, _RUN = (
    range(-1, -2 * len(_ELEMENTS), -2)
)
_SPECTRUM_END = _SPECTRUM - 1
_ION_END = _ION - 1
_BINARY_END = _BINARY - 1
_BACK_TO_SPECTRUM = {_PRECURSOR - 1, _ARRAY - 1, _GROUP - 1, _CONFIGURATION - 1}
_TIME_UNIT = LENGTH - 1
_CONFIGURATION_NAME = LENGTH - 2
_PARENT = LENGTH - 3
_INTEREST = Interest.of(
    _ELEMENTS,
    [
        *(cv.LEVEL, cv.CENTROID, cv.PROFILE, cv.NEGATIVE, cv.TITLE, cv.FILTER),
        *(cv.TIME, cv.ELUTION_TIME, cv.FAIMS_CV, cv.INVERSE_MOBILITY, cv.DRIFT_TIME),
        *(cv.SELECTED_MZ, cv.OLD_SELECTED_MZ, cv.CHARGE, cv.POSSIBLE_CHARGE),
        *(cv.TARGET, cv.BELOW_TARGET, cv.ABOVE_TARGET),
        *(cv.OLD_WIDTH, cv.OLD_LOWER_LIMIT, cv.OLD_UPPER_LIMIT),
        *(*cv.ELECTRONS, *cv.BEAMS, *cv.COLLISIONS),
        *(term for terms in cv.ANALYSERS.values() for term in terms),
    ],
    whole=("binaryDataArray", "referenceableParamGroup"),
)

_LAYOUT = TagLayout.of(_SPECTRUM, _PRECURSOR, _ION, _ARRAY, _BINARY, _SCAN)

_Precursors = list[tuple[Terms, list[Terms]]]
"""Each precursor's own terms, and those of its selected ions."""


def read_mzml(path: Path, advance: Advance, levels: Levels = MS2) -> Scans:
    groups: dict[bytes, Terms] = {}
    analysers: dict[bytes, str] = {}
    configurations: dict[bytes, Terms] = {}
    terms: Terms = {}  # Those of the innermost element of interest.
    own: Terms = {}
    precursors: _Precursors = []
    arrays: list[tuple[Terms, bytes]] = []
    native_id = usual = b""
    has_begun = False
    for text, events in ahead(scanned_pieces(path, _INTEREST, advance)):
        ready = UsualSpectra()
        if has_begun:
            configured = analysers | {b"": analysers.get(usual, "")}
            events, ready = take_usual(text, events, _LAYOUT, configured if 2 in levels else None)
        for code, start, end, second_start, second_end in each_event(events):
            if code == USUAL:
                ready.passed += 1
            elif code > 0:
                if code not in terms:
                    terms[code] = text[start:end]
                    if code in (cv.TIME, cv.ELUTION_TIME):
                        terms.setdefault(_TIME_UNIT, text[second_start:second_end])
                elif code == cv.POSSIBLE_CHARGE:
                    terms[code] += b" " + text[start:end]
            elif code == _ARRAY:
                terms = {LENGTH: text[start:end]}
            elif code == _BINARY_END:
                arrays.append((terms, text[start:end]))
            elif code in _BACK_TO_SPECTRUM:
                terms = own
            elif code == _SPECTRUM:
                native_id = text[start:end]
                terms = own = {LENGTH: text[second_start:second_end]}
                precursors = []
                arrays = []
            elif code == _SCAN:
                own.setdefault(_CONFIGURATION_NAME, text[start:end])
            elif code == _PRECURSOR:
                precursors.append((terms := {_PARENT: text[start:end]}, []))
            elif code == _ION and precursors:
                precursors[-1][1].append(terms := {})
            elif code == _ION_END and precursors:
                terms = precursors[-1][0]
            elif code == _SPECTRUM_END:
                analyser = analysers.get(own.get(_CONFIGURATION_NAME) or usual, "")
                try:
                    if (level := int(_level(own, precursors))) in levels:
                        yield from ready.due()
                        found = native_id, own, precursors, arrays, analyser
                        yield _spectrum(*found) if level == 2 else _scan(level, *found)
                except (ValueError, OverflowError) as error:
                    raise InputCorrupt(
                        f"{path}: the spectrum {excerpt(native_id)} is damaged: "
                        f"{str(error)[:100]}. Convert or copy the file again."
                    ) from None
            elif code == _GROUP:
                terms = groups[text[start:end]] = {}
            elif code == _REFERENCE:
                terms.update(groups.get(text[start:end], {}))
            elif code == _CONFIGURATION:
                terms = configurations[text[start:end]] = {}
            elif code == _RUN:
                usual = text[start:end]
                has_begun = True
                analysers = {name: _analyser(each) for name, each in configurations.items()}
        yield from ready.due()


def array_terms(path: Path) -> set[int]:
    """The accession numbers that describe any array. This also finds a DOCTYPE or a cut-off end."""
    interest = Interest.of([("", "", "")], whole=("binaryDataArray", "referenceableParamGroup"))
    return {event[0] for _, events in scan(path, interest, ignore_progress) for event in events}


def _analyser(configuration: Terms) -> str:
    return next((name for name, of in cv.ANALYSERS.items() if not of.isdisjoint(configuration)), "")


def _level(own: Terms, precursors: _Precursors) -> float:
    return float(own[cv.LEVEL]) if cv.LEVEL in own else 1 + bool(precursors)


def _scan(
    level: int,
    native_id: bytes,
    own: Terms,
    precursors: _Precursors,
    arrays: list[tuple[Terms, bytes]],
    analyser: str,
) -> Scan:
    if level == 1 and (ramp := ramp_of(arrays, own.get(LENGTH, b""))):
        bare = _spectrum(native_id, own, precursors, [], analyser)
        return Scan(1, bare._replace(mz=ramp[0], intensity=ramp[1]), mobility=ramp[2])
    parents = (attribute_text(each[_PARENT]) for each, _ in precursors if each[_PARENT])
    targets = targets_in(attribute_text(own.get(cv.FILTER, b"")))
    spectrum = _spectrum(native_id, own, precursors, arrays, analyser)
    return Scan(level, spectrum, next(parents, ""), next(iter(targets), math.nan))


def _spectrum(
    native_id: bytes,
    own: Terms,
    precursors: _Precursors,
    arrays: list[tuple[Terms, bytes]],
    analyser: str,
) -> Spectrum:
    ions = [window | ion for window, selected in precursors for ion in selected or [{}]]
    first = ions[0] if ions else {}
    stated = first | own
    filter_string = attribute_text(own.get(cv.FILTER, b""))
    seconds = float(own.get(cv.TIME) or own.get(cv.ELUTION_TIME) or math.nan)
    found = [_precursor(ion) for ion in ions if _selected_mz(ion) is not None]
    found = [each for each in found if each.mz > 0] or found
    spectrum = Spectrum(
        attribute_text(native_id),
        *peaks_of(arrays, own.get(LENGTH, b"")),
        found[0].mz if found else None,
        found[0].charges if found else (),
        seconds * cv.SECONDS_IN.get(own.get(_TIME_UNIT, b""), 1.0),
        activation_of(
            *(not kind.isdisjoint(first) for kind in (cv.ELECTRONS, cv.BEAMS, cv.COLLISIONS))
        ),
        _isolation(first),
        False if cv.CENTROID in own else True if cv.PROFILE in own else None,
        attribute_text(own[cv.TITLE]) if cv.TITLE in own else "",
        analyser_in(filter_string) or analyser,
        float(stated.get(cv.INVERSE_MOBILITY) or stated.get(cv.DRIFT_TIME) or math.nan),
        float(stated.get(cv.FAIMS_CV) or faims_cv_in(filter_string)),
    )
    if cv.NEGATIVE in own:
        return spectrum._replace(charges=(-1,))
    return spectrum.with_precursors(found) if len(found) > 1 else spectrum


def _selected_mz(ion: Terms) -> float | None:
    """Converters write 0 for a monoisotopic m/z that the instrument left open."""
    mz = None
    for term in (cv.SELECTED_MZ, cv.OLD_SELECTED_MZ, cv.TARGET):
        if ion.get(term) and (mz := float(ion[term])):
            break
    return mz


def _precursor(ion: Terms) -> Precursor:
    charge = int(float(ion.get(cv.CHARGE) or 0))
    possible = (int(float(each)) for each in ion.get(cv.POSSIBLE_CHARGE, b"").split())
    return Precursor(_selected_mz(ion) or 0.0, (charge,) if charge else tuple(possible))


def _isolation(ion: Terms) -> tuple[float, float]:
    if cv.OLD_LOWER_LIMIT in ion and cv.OLD_UPPER_LIMIT in ion:
        return float(ion[cv.OLD_LOWER_LIMIT]), float(ion[cv.OLD_UPPER_LIMIT])
    target = float(ion.get(cv.TARGET) or 0) or _selected_mz(ion) or math.nan
    half = float(ion.get(cv.OLD_WIDTH) or math.nan) / 2
    below, above = (float(ion.get(side) or half) for side in (cv.BELOW_TARGET, cv.ABOVE_TARGET))
    return target - abs(below), target + above

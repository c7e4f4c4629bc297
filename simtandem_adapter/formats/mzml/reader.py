"""mzML 1.0 and 1.1, streamed. It takes a fifth of the time of pyOpenMS, which refuses 1.0."""

from pathlib import Path

from simtandem_adapter.formats.mzml import terms as cv
from simtandem_adapter.formats.mzml.arrays import LENGTH, Terms
from simtandem_adapter.formats.mzml.element import TIME_UNIT, PrecursorElement, SpectrumElement
from simtandem_adapter.formats.mzml.usual_spectra import (
    USUAL,
    TagLayout,
    UsualSpectra,
    take_usual,
)
from simtandem_adapter.formats.spectra.binary_arrays import damaged_spectrum
from simtandem_adapter.formats.xml_scanner import (
    NO_ELEMENTS,
    Interest,
    each_event,
    scan,
    scanned_pieces,
)
from simtandem_adapter.runtime.observer import Advance, ignore_progress
from simtandem_adapter.runtime.workers import ahead
from simtandem_adapter.spectra.batch import MS2, Levels, Scans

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
# The scanner's codes: element i of the list opens with -2i - 1 and closes with -2i - 2.
_SPECTRUM = -1
_SPECTRUM_END = -2
_PRECURSOR = -3
_PRECURSOR_END = -4
_ION = -5
_ION_END = -6
_ARRAY = -7
_ARRAY_END = -8
_BINARY = -9
_BINARY_END = -10
_SCAN = -11
_GROUP = -13
_GROUP_END = -14
_REFERENCE = -15
_CONFIGURATION = -17
_CONFIGURATION_END = -18
_RUN = -19
_BACK_TO_SPECTRUM = {_PRECURSOR_END, _ARRAY_END, _GROUP_END, _CONFIGURATION_END}
_INTEREST = Interest.of(
    _ELEMENTS,
    [
        *(cv.LEVEL, cv.CENTROID, cv.PROFILE, cv.NEGATIVE, cv.TITLE, cv.FILTER),
        *(cv.TIME, cv.ELUTION_TIME, cv.FAIMS_CV, cv.INVERSE_MOBILITY, cv.DRIFT_TIME),
        *(cv.SCAN_LOWER_LIMIT, cv.SCAN_UPPER_LIMIT),
        *(cv.SELECTED_MZ, cv.OLD_SELECTED_MZ, cv.CHARGE, cv.POSSIBLE_CHARGE),
        *(cv.TARGET, cv.BELOW_TARGET, cv.ABOVE_TARGET),
        *(cv.OLD_WIDTH, cv.OLD_LOWER_LIMIT, cv.OLD_UPPER_LIMIT),
        *(*cv.ELECTRONS, *cv.BEAMS, *cv.COLLISIONS),
        *(term for terms in cv.ANALYSERS.values() for term in terms),
    ],
    whole=("binaryDataArray", "referenceableParamGroup"),
)

_LAYOUT = TagLayout.of(_SPECTRUM, _PRECURSOR, _ION, _ARRAY, _BINARY, _SCAN)


def read_mzml(path: Path, advance: Advance, levels: Levels = MS2) -> Scans:
    """The scans of the wanted levels, in the file's order. Usual MS2 spectra come in batches."""
    parser = _Parser()
    for text, events in ahead(scanned_pieces(path, _INTEREST, advance)):
        usual = UsualSpectra()
        if parser.has_begun:
            analysers = parser.analysers if 2 in levels else None
            events, usual = take_usual(text, events, _LAYOUT, analysers)
        for code, start, end, second_start, second_end in each_event(events):
            if code == USUAL:
                usual.passed += 1
            elif code > 0:
                parser.add_term(code, text[start:end], text[second_start:second_end])
            elif code != _SPECTRUM_END:
                parser.pass_tag(code, text[start:end], text[second_start:second_end])
            else:
                element = parser.spectrum
                try:
                    if element.level in levels:
                        yield from usual.due()
                        yield element.as_scan(
                            parser.analysers.get(element.configuration or b"", "")
                        )
                except (ValueError, OverflowError) as error:
                    raise damaged_spectrum(path, element.native_id, error) from None
        yield from usual.due()


class _Parser:
    """Gathers the scanner's events into one spectrum element after another."""

    def __init__(self) -> None:
        self.has_begun = False
        """Whether the header has been passed."""
        self.analysers: dict[bytes, str] = {}
        """By instrument configuration. The empty name stands for the run's default."""
        self.spectrum = SpectrumElement()
        self._groups: dict[bytes, Terms] = {}
        self._configurations: dict[bytes, Terms] = {}
        self._terms: Terms = {}
        """Those of the innermost open element."""

    def add_term(self, accession: int, value: bytes, unit: bytes) -> None:
        if accession not in self._terms:
            self._terms[accession] = value
            if accession in (cv.TIME, cv.ELUTION_TIME):
                self._terms.setdefault(TIME_UNIT, unit)
        elif accession in (cv.POSSIBLE_CHARGE, cv.SCAN_LOWER_LIMIT, cv.SCAN_UPPER_LIMIT):
            self._terms[accession] += b" " + value

    def pass_tag(self, code: int, first: bytes, second: bytes) -> None:
        """`first` and `second` are the attributes that _ELEMENTS names, or the element's text."""
        spectrum = self.spectrum
        if code == _ARRAY:
            self._terms = {LENGTH: first}
        elif code == _BINARY_END:
            spectrum.arrays.append((self._terms, first))
        elif code in _BACK_TO_SPECTRUM:
            self._terms = spectrum.terms
        elif code == _SPECTRUM:
            self._terms = {LENGTH: second}
            self.spectrum = SpectrumElement(first, self._terms)
        elif code == _SCAN and spectrum.configuration is None:
            spectrum.configuration = first
        elif code == _PRECURSOR:
            self._terms = {}
            spectrum.precursors.append(PrecursorElement(first, self._terms))
        elif code == _ION and spectrum.precursors:
            self._terms = {}
            spectrum.precursors[-1].selected_ions.append(self._terms)
        elif code == _ION_END and spectrum.precursors:
            self._terms = spectrum.precursors[-1].terms
        elif code == _REFERENCE:
            self._terms.update(self._groups.get(first, {}))
        elif code == _GROUP:
            self._terms = {}
            self._groups[first] = self._terms
        elif code == _CONFIGURATION:
            self._terms = {}
            self._configurations[first] = self._terms
        elif code == _RUN:
            self._begin_run(default_configuration=first)

    def _begin_run(self, default_configuration: bytes) -> None:
        self.has_begun = True
        self.analysers = {name: _analyser(terms) for name, terms in self._configurations.items()}
        self.analysers[b""] = self.analysers.get(default_configuration, "")


def array_terms(path: Path) -> set[int]:
    """The accession numbers that describe any array. This also finds a DOCTYPE or a cut-off end."""
    interest = Interest.of(NO_ELEMENTS, whole=("binaryDataArray", "referenceableParamGroup"))
    return {event[0] for _, events in scan(path, interest, ignore_progress) for event in events}


def _analyser(configuration: Terms) -> str:
    for name, terms in cv.ANALYSERS.items():
        if not terms.isdisjoint(configuration):
            return name
    return ""

"""Spectra and proteins that come through pyOpenMS: its objects, and the files that it reads."""

import math
import os
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.spectra.filter_strings import analyser_in, faims_cv_in
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.merging import merged_peaks
from simtandem_adapter.spectra.spectrum import (
    NO_WINDOW,
    Precursor,
    Scan,
    Spectrum,
    activation_of,
    scan_window,
)

_METHODS = {
    0: "CID",
    5: "ECD",
    8: "HCID",
    9: "LCID",
    11: "ETD",
    12: "ETciD",
    13: "EThcD",
    15: "TRAP",
    16: "HCD",
}
"""By OpenMS's numbers, which pyOpenMS 3.3 has no names for."""
_ELECTRONS = {"ETD", "ECD", "ETciD", "EThcD"}
_BEAMS = {"HCD", "HCID", "EThcD"}
_COLLISIONS = {"CID", "LCID", "TRAP"}
_IS_PROFILE = {"PROFILE": True, "CENTROID": False}
_READERS = {"mzML": "MzMLFile", "mzXML": "MzXMLFile", "mgf": "MascotGenericFile", "ms2": "MS2File"}
_VENDOR_READERS = {"d": "BrukerTimsFile", "raw": "ThermoRawFile"}
_SILENCE = threading.RLock()
_CURES = {
    "raw": "OpenMS needs a .NET runtime for Thermo files; -reader auto needs none.",
    "d": "Only timsTOF folders can be read. Convert this one to mzML with msconvert.",
}


def other_spectrum_format(path: Path) -> str | None:
    """The name of a format that only OpenMS reads, if the file is of one."""
    from simtandem_adapter.runtime.openms import name_of, pyopenms

    with suppress(RuntimeError, ValueError), silenced():
        name = name_of(pyopenms.FileHandler.getType(str(path)), pyopenms.FileType)
        is_packed = path.suffix.lower() in (".bz2", ".zip") and name in ("MZML", "MZXML")
        if is_packed or name in ("MZDATA", "DTA", "MSP", "SQMASS"):
            return name
    return None


def read_with_openms(path: Path, file_format: str, levels: Levels = MS2) -> Scans:
    """Read the scans with pyOpenMS, which loads the whole file first."""
    from simtandem_adapter.runtime.openms import pyopenms, require

    if file_format in _VENDOR_READERS:
        require(pyopenms, _VENDOR_READERS[file_format], f"-reader openms for {path}")
    experiment = pyopenms.MSExperiment()
    with openms_errors_explained(
        path, _CURES.get(file_format, "Convert it to mzML, with zlib compression.")
    ):
        if file_format == "d":
            experiment = pyopenms.BrukerTimsFile().load(str(path))
        elif file_format == "raw":
            pyopenms.ThermoRawFile().load(str(path), experiment)
        elif file_format in _READERS:  # FileHandler would go by the file's name.
            getattr(pyopenms, _READERS[file_format])().load(str(path), experiment)
        else:
            pyopenms.FileHandler().loadExperiment(str(path), experiment)
    return from_openms(experiment, levels)


def read_fasta_with_openms(path: Path) -> list[Any]:
    from simtandem_adapter.runtime.openms import pyopenms

    entries: list[Any] = []
    with openms_errors_explained(path, "OpenMS takes plain FASTA only; -reader auto takes more."):
        pyopenms.FASTAFile().load(str(path), entries)
    return entries


def from_openms(spectra: Iterable[Any], levels: Levels = MS2) -> Scans:
    """Convert MSSpectrum objects. A mobility ramp is summed."""
    for index, openms_spectrum in enumerate(spectra):
        level = openms_spectrum.getMSLevel()
        if level not in levels:
            continue
        spectrum = _spectrum(openms_spectrum, index)
        if level == 2:
            yield spectrum
        else:
            ranges = openms_spectrum.getInstrumentSettings().getScanWindows()
            window = scan_window((limits.begin, limits.end) for limits in ranges)
            yield Scan(level, spectrum, _parent(openms_spectrum), window=window)


def _parent(spectrum: Any) -> str:
    precursors = spectrum.getPrecursors()
    if not precursors:
        return ""
    return str(_meta(precursors[0], "spectrum_ref", ""))


def fasta_entries(entries: Iterable[Any]) -> Iterator[tuple[str, bytes]]:
    """The header and sequence of each FASTAEntry."""
    for entry in entries:
        yield f"{entry.identifier} {entry.description}", entry.sequence.encode()


def _spectrum(spectrum: Any, index: int) -> Spectrum:
    from simtandem_adapter.runtime.openms import name_of, pyopenms

    mz, intensity = spectrum.get_peaks()
    if spectrum.containsIMData():
        mz, intensity = merged_peaks(mz, intensity)
    filter_string = str(_meta(spectrum, "filter string", ""))
    peak_type = name_of(spectrum.getType(), pyopenms.SpectrumSettings.SpectrumType)
    converted = Spectrum(
        spectrum.getNativeID() or f"index={index}",
        mz,
        intensity,
        None,
        seconds=spectrum.getRT() if spectrum.getRT() >= 0 else math.nan,
        is_profile=_IS_PROFILE.get(peak_type),
        title=str(_meta(spectrum, "spectrum title", "")),
        analyser=analyser_in(filter_string) or _configuration(spectrum),
        faims_cv=faims_cv_in(filter_string),
    )
    converted = _with_precursors(converted, spectrum.getPrecursors())

    drift_unit = name_of(spectrum.getDriftTimeUnit(), pyopenms.DriftTimeUnit)
    if drift_unit == "FAIMS_COMPENSATION_VOLTAGE":
        converted = converted._replace(faims_cv=spectrum.getDriftTime())
    elif spectrum.getDriftTime() > 0:
        converted = converted._replace(ion_mobility=spectrum.getDriftTime())

    polarity = spectrum.getInstrumentSettings().getPolarity()
    if name_of(polarity, pyopenms.IonSource.Polarity) == "NEGATIVE":
        return converted.as_negative()
    return converted


def _configuration(spectrum: Any) -> str:
    acquisitions = spectrum.getAcquisitionInfo()
    if not acquisitions.size():
        return ""
    return str(_meta(acquisitions[0], "instrument_configuration_ref", ""))


def _with_precursors(spectrum: Spectrum, precursors: list[Any]) -> Spectrum:
    """Add the precursors, and the first one's activation, isolation window and mobility."""
    if not precursors:
        return spectrum
    first = precursors[0]
    numbers = [getattr(method, "value", method) for method in first.getActivationMethods()]
    methods = {_METHODS.get(number) for number in numbers}
    activation = activation_of(
        has_electrons=bool(methods & _ELECTRONS),
        has_beam=bool(methods & _BEAMS),
        has_collisions=bool(methods & _COLLISIONS),
    )
    target = float(_meta(first, "isolation window target m/z", 0)) or first.getMZ()
    below = first.getIsolationWindowLowerOffset()
    above = first.getIsolationWindowUpperOffset()
    return spectrum.with_precursors([_precursor(precursor) for precursor in precursors])._replace(
        activation=activation,
        isolation=(target - below, target + above) if target and below + above else NO_WINDOW,
        ion_mobility=first.getDriftTime() if first.getDriftTime() > 0 else math.nan,
    )


def _precursor(precursor: Any) -> Precursor:
    charge = precursor.getCharge()
    return Precursor(
        precursor.getMZ() or float(_meta(precursor, "isolation window target m/z", 0)),
        (charge,) if charge else tuple(precursor.getPossibleChargeStates()),
    )


def _meta(owner: Any, name: str, default: Any) -> Any:
    return owner.getMetaValue(name) if owner.metaValueExists(name) else default


@contextmanager
def openms_errors_explained(path: Path, cure: str) -> Iterator[None]:
    try:
        with silenced():
            yield
    except (RuntimeError, ValueError) as error:
        reason = " ".join(str(error).split())[:200].rstrip(".")
        raise InputCorrupt(f"pyOpenMS cannot read {path}: {reason}. {cure}") from None


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what OpenMS prints. It writes to the file descriptors, past sys.stdout."""
    sys.stdout.flush()
    with _SILENCE, tempfile.TemporaryFile() as sink:
        saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        try:
            for descriptor in saved:
                os.dup2(sink.fileno(), descriptor)
            yield
        finally:
            for descriptor, original in saved.items():
                os.dup2(original, descriptor)
                os.close(original)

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
from simtandem_adapter.spectra.spectrum import NO_WINDOW, Precursor, Scan, Spectrum, activation_of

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
    """The whole file is loaded first."""
    from simtandem_adapter.runtime.openms import pyopenms, require

    if vendor := {"d": "BrukerTimsFile", "raw": "ThermoRawFile"}.get(file_format):
        require(pyopenms, vendor, f"-reader openms for {path}")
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
    """From MSSpectrum objects. A mobility ramp is summed."""
    for index, each in enumerate(spectra):
        if (level := each.getMSLevel()) in levels:
            spectrum = _spectrum(each, index)
            parents = (str(_meta(ion, "spectrum_ref", "")) for ion in each.getPrecursors())
            yield spectrum if level == 2 else Scan(level, spectrum, next(parents, ""))


def fasta_entries(entries: Iterable[Any]) -> Iterator[tuple[str, bytes]]:
    """The header and sequence of each FASTAEntry."""
    for entry in entries:
        yield f"{entry.identifier} {entry.description}", entry.sequence.encode()


def _spectrum(spectrum: Any, index: int) -> Spectrum:
    from simtandem_adapter.runtime.openms import name_of, pyopenms

    peaks = spectrum.get_peaks()
    precursors = spectrum.getPrecursors()
    mz, intensity = merged_peaks(*peaks) if spectrum.containsIMData() else peaks
    filter_string = str(_meta(spectrum, "filter string", ""))
    info = spectrum.getAcquisitionInfo()
    scans = (_meta(info[n], "instrument_configuration_ref", "") for n in range(info.size()))
    found = Spectrum(
        spectrum.getNativeID() or f"index={index}",
        mz,
        intensity,
        None,
        seconds=spectrum.getRT() if spectrum.getRT() >= 0 else math.nan,
        is_profile=_IS_PROFILE.get(
            name_of(spectrum.getType(), pyopenms.SpectrumSettings.SpectrumType)
        ),
        title=str(_meta(spectrum, "spectrum title", "")),
        analyser=analyser_in(filter_string) or next(scans, ""),
        faims_cv=faims_cv_in(filter_string),
    ).with_precursors([_precursor(each) for each in precursors])
    if precursors:
        first = precursors[0]
        methods = {
            _METHODS.get(getattr(each, "value", each)) for each in first.getActivationMethods()
        }
        target = float(_meta(first, "isolation window target m/z", 0)) or first.getMZ()
        below = first.getIsolationWindowLowerOffset()
        above = first.getIsolationWindowUpperOffset()
        found = found._replace(
            activation=activation_of(
                *(bool(methods & m) for m in (_ELECTRONS, _BEAMS, _COLLISIONS))
            ),
            isolation=(target - below, target + above) if target and below + above else NO_WINDOW,
            ion_mobility=first.getDriftTime() if first.getDriftTime() > 0 else math.nan,
        )
    if name_of(spectrum.getDriftTimeUnit(), pyopenms.DriftTimeUnit) == "FAIMS_COMPENSATION_VOLTAGE":
        found = found._replace(faims_cv=spectrum.getDriftTime())
    elif spectrum.getDriftTime() > 0:
        found = found._replace(ion_mobility=spectrum.getDriftTime())
    is_negative = (
        name_of(spectrum.getInstrumentSettings().getPolarity(), pyopenms.IonSource.Polarity)
        == "NEGATIVE"
    )
    return found._replace(charges=(-1,)) if is_negative else found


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
    """OpenMS writes to the file descriptors, past sys.stdout."""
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

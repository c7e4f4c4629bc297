"""Spectra from a file of any format: by our readers, and where those stop, by pyOpenMS."""

from itertools import islice
from pathlib import Path

from simtandem_adapter.errors import IllegalParameter, IncompatibleInput, InputCorrupt
from simtandem_adapter.formats.detection import SPECTRUM_FORMATS, detect_format
from simtandem_adapter.formats.mzml.arrays import (
    PREDICTIONS,
    TRUNCATION,
    ZSTANDARD,
    UnknownEncoding,
)
from simtandem_adapter.formats.mzml.reader import array_terms, read_mzml
from simtandem_adapter.formats.openms import other_spectrum_format, read_with_openms
from simtandem_adapter.formats.spectra.mgf import read_mgf
from simtandem_adapter.formats.spectra.ms2 import read_ms2
from simtandem_adapter.formats.spectra.mzxml import read_mzxml
from simtandem_adapter.runtime.observer import Advance, Observer, ignore_progress
from simtandem_adapter.runtime.reading import check_readable, excerpt, read_chunks
from simtandem_adapter.spectra.batch import MS2, Batch, Levels, Scans, Spectra, one_by_one
from simtandem_adapter.spectra.spectrum import Scan

_PEAK_LISTS = {"mgf": read_mgf, "ms2": read_ms2}
_OPENMS_MISREADS = {
    "d": "OpenMS does not use a timsTOF folder's calibration, so its m/z may be 100 ppm off.",
    "mgf": "OpenMS drops a global CHARGE and charge lists of an MGF file, and needs LF line ends.",
    "ms2": "OpenMS drops the charges of an .ms2 file.",
}


def spectrum_format(path: Path) -> str:
    if not path.is_dir():
        check_readable(path)
    try:
        file_format = detect_format(path)
    except InputCorrupt:
        other = other_spectrum_format(path)
        if other:
            return other
        raise
    if file_format in SPECTRUM_FORMATS:
        return file_format
    if file_format == "fasta":
        raise IllegalParameter(
            f"The spectrum file {path} is a FASTA database. "
            "Are -in and -database the wrong way round?"
        )
    if file_format:
        raise IllegalParameter(f"{path} is of the format {file_format}, which holds no spectra.")
    other = other_spectrum_format(path)
    if other:
        return other
    raise InputCorrupt(
        f"{path} is no spectrum file that we or OpenMS know: it starts with "
        f"{excerpt(next(read_chunks(path)))}. Convert it to mzML, or copy it again."
    )


def read_spectra(path: Path, advance: Advance = ignore_progress) -> Spectra:
    return only_ms2(read_scans(path, MS2, advance))


def only_ms2(scans: Scans) -> Spectra:
    return (scan for scan in scans if not isinstance(scan, Scan))


def read_scans(path: Path, levels: Levels, advance: Advance = ignore_progress) -> Scans:
    file_format = spectrum_format(path)
    if file_format == "mzML":
        return _mzml(path, advance, levels)
    if file_format == "mzXML":
        return read_mzxml(path, advance, levels)
    if file_format == "raw":
        from simtandem_adapter.formats.spectra.thermo import read_thermo

        return read_thermo(path, advance, levels)
    if file_format == "d":
        from simtandem_adapter.formats.spectra.timstof import read_timstof

        return read_timstof(path, advance, levels)
    if file_format in _PEAK_LISTS:
        return _PEAK_LISTS[file_format](path, advance) if 2 in levels else iter(())
    return read_with_openms(path, file_format, levels)


def read_scans_with_openms(path: Path, levels: Levels, observer: Observer) -> Scans:
    file_format = spectrum_format(path)
    if file_format in _OPENMS_MISREADS:
        observer.warn(f"{_OPENMS_MISREADS[file_format]} -reader auto reads it right.")
    if file_format in ("mzML", "mzXML"):
        _check_openms_decodes(path)
    return read_with_openms(path, file_format, levels)


def _mzml(path: Path, advance: Advance, levels: Levels) -> Scans:
    count = 0
    try:
        for scan in read_mzml(path, advance, levels):
            count += len(scan) if isinstance(scan, Batch) else 1
            yield scan
    except UnknownEncoding as encoding:
        yield from _rest_with_openms(path, levels, count, encoding)


def _rest_with_openms(path: Path, levels: Levels, done: int, encoding: UnknownEncoding) -> Scans:
    """The scans after the first `done`, which OpenMS may be able to decode where we are not."""
    term, declared_length = encoding.args
    _check_openms_decodes(path)
    refusal = IncompatibleInput(
        f"{path}: neither we nor OpenMS can decode peaks that are described as MS:{term}. "
        "Convert the file again, with zlib compression."
    )
    try:
        rest = list(islice(read_with_openms(path, "mzML", levels), done, None))
    except InputCorrupt:
        if term in ZSTANDARD:
            raise
        raise refusal from None
    first = one_by_one(scan.spectrum if isinstance(scan, Scan) else scan for scan in rest[:1])
    # OpenMS takes what it does not know for uncompressed numbers.
    if term not in ZSTANDARD and [len(spectrum.mz) for spectrum in first] != [declared_length]:
        raise refusal from None
    return iter(rest)


def _check_openms_decodes(path: Path) -> None:
    """OpenMS would take predicted values for plain ones, and would expand a DOCTYPE's entities."""
    undecodable = array_terms(path) & {TRUNCATION, *PREDICTIONS}
    if undecodable:
        term = max(undecodable)
        raise IncompatibleInput(
            f"OpenMS cannot decode the {PREDICTIONS.get(term, 'truncation')} (MS:{term}) of "
            f"{path}. Use -reader auto, or convert the file again with zlib compression."
        )

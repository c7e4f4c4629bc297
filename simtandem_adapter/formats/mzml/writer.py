"""Writing spectra as indexed mzML."""

import errno
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from simtandem_adapter.runtime.openms import pyopenms
from simtandem_adapter.spectra.spectrum import EVERY_MZ, Scan, Spectrum

_CID = (getattr(pyopenms.Precursor, "ActivationMethod", None) or pyopenms.ActivationMethod).CID
_LAST_TAG = b"</indexedmzML>"


def write_mzml(path: Path, spectra: Iterable[Spectrum | Scan]) -> None:
    experiment = pyopenms.MSExperiment()
    for scan in spectra:
        level = scan.level if isinstance(scan, Scan) else 2
        spectrum = scan.spectrum if isinstance(scan, Scan) else scan
        written = pyopenms.MSSpectrum()
        written.setMSLevel(level)
        written.setType(pyopenms.SpectrumSettings.SpectrumType.CENTROID)
        written.setNativeID(spectrum.native_id)
        written.setRT(float(spectrum.seconds))
        if level > 1:
            precursor = pyopenms.Precursor()
            precursor.setMZ(spectrum.precursor_mz)
            precursor.setCharge(spectrum.charges[0] if spectrum.charges else 0)
            precursor.setActivationMethods({_CID})
            written.setPrecursors([precursor])
        if isinstance(scan, Scan) and scan.window != EVERY_MZ:
            _set_scan_window(written, *scan.window)
        written.set_peaks((spectrum.mz.astype("f8"), spectrum.intensity.astype("f4")))
        experiment.addSpectrum(written)
    pyopenms.MzMLFile().store(str(path), experiment)
    if path.is_file():  # OpenMS does not notice a full disk.
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 64, 0))
            if _LAST_TAG not in file.read():
                raise OSError(errno.ENOSPC, "")


def _set_scan_window(spectrum: Any, low: float, high: float) -> None:
    window = pyopenms.ScanWindow()
    window.begin = low
    window.end = high
    settings = spectrum.getInstrumentSettings()
    settings.setScanWindows([window])
    spectrum.setInstrumentSettings(settings)

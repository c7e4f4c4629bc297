"""Profile spectra through OpenMS's peak picker."""

from collections.abc import Iterable

import numpy as np

from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.spectra.batch import Batch, Spectra, one_by_one
from simtandem_adapter.spectra.spectrum import Spectrum

_FEWEST_POINTS_IF_UNLABELLED = 2000
_PROFILE = 2
"""As a number, which some versions of pyOpenMS return."""


def as_centroids(spectra: Iterable[Spectrum | Batch], observer: Observer) -> Spectra:
    count = 0
    for item in spectra:
        if isinstance(item, Batch) and not _may_hold_profiles(item):
            yield item
            continue
        for spectrum in one_by_one([item]):
            picked = centroided(spectrum)
            if picked is not None:
                count += 1
            yield picked or spectrum
    if count:
        observer.note(f"Profile spectra were centroided with OpenMS's PeakPickerHiRes: {count}.")


def _may_hold_profiles(batch: Batch) -> bool:
    labels = set(batch.columns["is_profile"])
    most = np.diff(batch.peaks.offsets).max()
    return True in labels or (None in labels and most >= _FEWEST_POINTS_IF_UNLABELLED)


def centroided(spectrum: Spectrum) -> Spectrum | None:
    """The picked peaks of a profile spectrum, or None if it is none.

    The data decide: converters mislabel centroids, and picking those would leave no peaks.
    """
    fewest = 5 if spectrum.is_profile else _FEWEST_POINTS_IF_UNLABELLED
    if spectrum.is_profile is False or len(spectrum.mz) < fewest:
        return None
    order = np.argsort(spectrum.mz, kind="stable")
    with np.errstate(all="ignore"):
        mz = spectrum.mz[order].astype(float)
        intensity = spectrum.intensity[order].astype("f4")
    if not (np.isfinite(mz).all() and np.isfinite(intensity).all()):
        return None
    from simtandem_adapter.runtime.openms import pyopenms

    profile = pyopenms.MSSpectrum()
    picked = pyopenms.MSSpectrum()
    profile.set_peaks((mz, intensity))
    has_baseline = spectrum.is_profile and np.mean(intensity == 0) > 0.2
    estimate = pyopenms.PeakTypeEstimator().estimateType(profile)
    if not has_baseline and estimate not in (
        _PROFILE,
        pyopenms.SpectrumSettings.SpectrumType.PROFILE,
    ):
        return None
    pyopenms.PeakPickerHiRes().pick(profile, picked)
    mz, intensity = picked.get_peaks()
    return spectrum._replace(mz=mz, intensity=intensity, is_profile=False)

"""The accuracy of fragment m/z, from the spectra alone: many peaks lie one residue apart."""

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import RESIDUE_MASSES, STANDARD_RESIDUES
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, evenly_spaced
from simtandem_adapter.spectra.peaks import Peaks, Selection, select_peaks

RESOLVING_SCATTER = 70e-6
_SAMPLED_SPECTRA = 400
_STRONGEST = Selection(100.0, 4, 30)
_RESIDUES = np.unique([RESIDUE_MASSES[letter] for letter in STANDARD_RESIDUES])
_WIDTHS = 2e-6 * 2 ** np.arange(0, 8.1, 0.25)
_SIGNIFICANT = 4.0
_WIDEST_RESOLVED = 50e-6
_LEAST_CONTRAST = 2.5


def relative_scatter(peaks: Peaks, spectra: Ints) -> float | None:
    """The half-width, as a fraction of m/z, that holds most true gaps; None if none stands out.

    It is the width within which gaps most outnumber those in the same width further out.
    """
    spectra = spectra[evenly_spaced(len(spectra), _SAMPLED_SPECTRA)]
    errors = np.sort(_gap_errors(peaks, spectra)[1])
    within = np.searchsorted(errors, _WIDTHS)
    within_twice = np.searchsorted(errors, 2 * _WIDTHS)
    excess = (2 * within - within_twice) / np.sqrt(within_twice + 1)
    # All gaps gather near whole numbers. That is a wide peak, so a narrow one goes before it.
    contrast = np.where(excess >= _SIGNIFICANT, within / (within_twice - within + 1), 0)
    narrow = contrast[_WIDTHS <= _WIDEST_RESOLVED]
    if narrow.max() >= _LEAST_CONTRAST:
        return float(_WIDTHS[narrow.argmax()])
    return float(_WIDTHS[excess.argmax()]) if excess.max() >= _SIGNIFICANT else None


def have_exact_gaps(peaks: Peaks, spectra: Ints, width: float) -> Bools:
    """Whether each spectrum has far more gaps within `width` than an ion trap's errors allow."""
    found = []
    for some in np.array_split(spectra, len(spectra) // _SAMPLED_SPECTRA + 1):
        row, errors = _gap_errors(peaks, some)
        exact = np.bincount(row, errors < width, len(some))
        near = np.bincount(row, errors < 10 * width, len(some))
        found.append((exact >= 3) & (exact >= 0.35 * near))
    return np.concatenate(found)


def count_residue_gaps(peaks: Peaks, spectra: Ints, width: float) -> Floats:
    """How many more gaps fit a residue than just miss one. A peptide's spectrum has many."""
    row, errors = _gap_errors(peaks, spectra)
    within = np.bincount(row, errors < width, len(spectra))
    within_twice = np.bincount(row, errors < 2 * width, len(spectra))
    return 2.0 * within - within_twice


def _gap_errors(peaks: Peaks, spectra: Ints) -> tuple[Ints, Floats]:
    """For each gap between strong peaks: its row in `spectra`, and how far it is from a residue."""
    strongest = select_peaks(peaks.take(spectra), _STRONGEST)
    mz = np.full((len(spectra), _STRONGEST.total), np.nan)
    mz[np.arange(_STRONGEST.total) < np.diff(strongest.offsets)[:, None]] = strongest.mz
    lower_peak, upper_peak = np.triu_indices(_STRONGEST.total, 1)
    lower = mz[:, lower_peak]
    upper = mz[:, upper_peak]
    is_near = upper - lower < _RESIDUES[-1] + 1
    gaps = (upper - lower)[is_near]
    upper = upper[is_near]
    nearest = _RESIDUES[np.searchsorted((_RESIDUES[1:] + _RESIDUES[:-1]) / 2, gaps)]
    return np.nonzero(is_near)[0], np.abs(gaps - nearest) / upper

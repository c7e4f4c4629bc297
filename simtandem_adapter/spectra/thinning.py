"""What is searched of a file's spectra: the sound ones, with their strongest peaks in order."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Ints, members_of, offsets_of
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.peaks import Peaks, Selection, mark_strongest
from simtandem_adapter.spectra.spectrum import MAX_CHARGE, MAX_MZ


@dataclass(frozen=True)
class Thinning:
    selection: Selection
    minimum_peaks: int
    mz_type: str = "f8"

    def apply(self, batch: Batch) -> tuple[Batch, Counter[str]]:
        """The spectra to search, and how many are skipped for each reason."""
        offsets, mz, intensity = batch.peaks
        with np.errstate(all="ignore"):
            peaks = Peaks(offsets, mz.astype(self.mz_type), intensity.astype("f4"))
        is_kept, peak_counts, is_unsorted = _inspect(peaks)
        _sort_spectra(peaks, is_kept, np.flatnonzero(is_unsorted))

        is_searched, skipped = self._searched_and_skipped(batch, peak_counts)
        columns = batch.columns
        if skipped:
            is_kept[members_of(offsets, np.flatnonzero(~is_searched))] = False
            selectors = is_searched.tolist()
            columns = {name: list(compress(column, selectors)) for name, column in columns.items()}

        mark_strongest(peaks, self.selection, is_kept)
        offsets = offsets_of(_move_to_front(peaks, is_kept)[is_searched])
        thinned = Peaks(offsets, peaks.mz[: offsets[-1]], peaks.intensity[: offsets[-1]])
        return Batch(thinned, columns), skipped

    def _searched_and_skipped(self, batch: Batch, peak_counts: Ints) -> tuple[Bools, Counter[str]]:
        """A skipped spectrum counts for the first reason that applies to it."""
        is_searched = np.ones(len(batch), np.bool_)
        skipped = Counter[str]()
        for reason, applies in self._reasons_to_skip(batch, peak_counts).items():
            if count := int(np.count_nonzero(applies & is_searched)):
                skipped[reason] = count
                is_searched &= ~applies
        return is_searched, skipped

    def _reasons_to_skip(self, batch: Batch, peak_counts: Ints) -> dict[str, Bools]:
        stated_mz = batch.columns["precursor_mz"]
        precursor_mz = np.array(stated_mz, float)
        charges = batch.columns["charges"]
        is_negative = _have_a_charge(charges, lambda charge: charge < 0)
        is_overcharged = _have_a_charge(charges, lambda charge: charge > MAX_CHARGE)
        return {
            "no peaks": peak_counts == 0,
            "no precursor": np.array([mz is None for mz in stated_mz]),
            "non-finite values": (peak_counts < 0) | ~np.isfinite(precursor_mz),
            "precursor m/z 0": precursor_mz <= 0,
            "negative charge": is_negative,
            "precursor out of range": (precursor_mz > MAX_MZ) | is_overcharged,
            "too few peaks": peak_counts < self.minimum_peaks,
        }


def _sort_spectra(peaks: Peaks, is_kept: Bools, spectra: Ints) -> None:
    for spectrum in spectra.tolist():
        rows = slice(peaks.offsets[spectrum], peaks.offsets[spectrum + 1])
        order = np.argsort(peaks.mz[rows], kind="stable")
        for column in (peaks.mz, peaks.intensity, is_kept):
            column[rows] = column[rows][order]


def _have_a_charge(
    charges_by_spectrum: Sequence[tuple[int, ...]], test: Callable[[int], bool]
) -> Bools:
    passing = {charges for charges in set(charges_by_spectrum) if any(map(test, charges))}
    if not passing:
        return np.zeros(len(charges_by_spectrum), np.bool_)
    return np.array([charges in passing for charges in charges_by_spectrum])


@kernel
def _inspect(peaks: Peaks) -> tuple[Bools, Ints, Bools]:
    """The peaks that have an intensity. By spectrum: their count, or -1 if any is not finite,
    and whether they are out of order."""
    usable = np.empty(len(peaks.mz), np.bool_)
    counts = np.empty(len(peaks.offsets) - 1, np.int64)
    is_unsorted = np.empty(len(counts), np.bool_)
    for spectrum in range(len(counts)):
        count = 0
        descents = 0
        is_finite = True
        previous = -math.inf
        for index in range(peaks.offsets[spectrum], peaks.offsets[spectrum + 1]):
            peak = np.uint64(index)
            mz = peaks.mz[peak]
            intensity = peaks.intensity[peak]
            is_finite &= math.isfinite(mz) & math.isfinite(intensity)
            is_usable = (intensity > 0) & (mz > 0) & (mz <= MAX_MZ)
            usable[peak] = is_usable
            count += is_usable
            descents += mz < previous
            previous = mz
        counts[spectrum] = count if is_finite else -1
        is_unsorted[spectrum] = descents > 0
    return usable, counts, is_unsorted


@kernel
def _move_to_front(peaks: Peaks, kept: Bools) -> Ints:
    """Returns how many each spectrum keeps."""
    sizes = np.empty(len(peaks.offsets) - 1, np.int64)
    filled = 0
    for spectrum in range(len(sizes)):
        before = filled
        for index in range(peaks.offsets[spectrum], peaks.offsets[spectrum + 1]):
            peak = np.uint64(index)
            place = np.uint64(filled)
            peaks.mz[place] = peaks.mz[peak]
            peaks.intensity[place] = peaks.intensity[peak]
            filled += kept[peak]
        sizes[spectrum] = filled - before
    return sizes

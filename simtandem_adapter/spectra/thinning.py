"""What is searched of a file's spectra: the sound ones, with their strongest peaks in order."""

import math
from collections import Counter
from collections.abc import Callable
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
        kept, counts, is_unsorted = _inspect(peaks)
        for unsorted in np.flatnonzero(is_unsorted).tolist():
            rows = slice(offsets[unsorted], offsets[unsorted + 1])
            order = np.argsort(peaks.mz[rows], kind="stable")
            for column in (peaks.mz, peaks.intensity, kept):
                column[rows] = column[rows][order]

        is_searched = np.ones(len(batch), np.bool_)
        skipped = Counter[str]()
        for reason, applies in self._reasons_to_skip(batch, counts).items():
            if count := int(np.count_nonzero(applies & is_searched)):
                skipped[reason] = count
                is_searched &= ~applies
        columns = batch.columns
        if skipped:
            kept[members_of(offsets, np.flatnonzero(~is_searched))] = False
            searched = is_searched.tolist()
            columns = {name: list(compress(each, searched)) for name, each in columns.items()}

        mark_strongest(peaks, self.selection, kept)
        offsets = offsets_of(_move_to_front(peaks, kept)[is_searched])
        thinned = Peaks(offsets, peaks.mz[: offsets[-1]], peaks.intensity[: offsets[-1]])
        return Batch(thinned, columns), skipped

    def _reasons_to_skip(self, batch: Batch, peak_counts: Ints) -> dict[str, Bools]:
        """The first that applies to a spectrum counts."""
        stated = batch.columns["precursor_mz"]
        charges = batch.columns["charges"]
        precursor = np.array(stated, float)

        def has_charge(applies: Callable[[int], bool]) -> Bools:
            found = {each for each in set(charges) if any(map(applies, each))}
            return np.array([each in found for each in charges] if found else False)

        return {
            "no peaks": peak_counts == 0,
            "no precursor": np.array([each is None for each in stated]),
            "non-finite values": (peak_counts < 0) | ~np.isfinite(precursor),
            "precursor m/z 0": precursor <= 0,
            "negative charge": has_charge(lambda charge: charge < 0),
            "precursor out of range": (precursor > MAX_MZ) | has_charge(lambda z: z > MAX_CHARGE),
            "too few peaks": peak_counts < self.minimum_peaks,
        }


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
            usable[peak] = is_usable = (intensity > 0) & (mz > 0) & (mz <= MAX_MZ)
            count = count + is_usable
            descents = descents + (mz < previous)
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

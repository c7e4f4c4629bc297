"""Peak lists of many spectra in flat arrays, and the choice of their strongest peaks."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, members_of, offsets_of
from simtandem_adapter.runtime.compiled import kernel, routine


class Peaks(NamedTuple):
    offsets: Ints
    mz: Floats
    """Ascending within each spectrum."""
    intensity: Floats

    def of(self, spectrum: int) -> tuple[Floats, Floats]:
        rows = slice(self.offsets[spectrum], self.offsets[spectrum + 1])
        return self.mz[rows], self.intensity[rows]

    def take(self, spectra: Ints) -> "Peaks":
        rows = members_of(self.offsets, spectra)
        offsets = offsets_of(self.offsets[spectra + 1] - self.offsets[spectra])
        return Peaks(offsets, self.mz[rows], self.intensity[rows])

    @classmethod
    def join(cls, parts: list["Peaks | None"], counts: list[int]) -> "Peaks":
        """A missing part stands for so many spectra without peaks."""
        sizes = [
            np.diff(part.offsets) if part else [0] * count
            for part, count in zip(parts, counts, strict=True)
        ]
        _, mz, intensity = map(np.concatenate, zip(*filter(None, parts), strict=True))
        return cls(offsets_of(np.concatenate(sizes).astype(np.int64)), mz, intensity)

    def where(self, kept: Bools) -> "Peaks":
        rows = np.flatnonzero(kept)
        return Peaks(np.searchsorted(rows, self.offsets), self.mz[rows], self.intensity[rows])


class Selection(NamedTuple):
    """Of each `window` of m/z keep the `per_window` most intense peaks, then `total` of those."""

    window: float
    per_window: int
    total: int


EVERY_PEAK = 2**31


def select_peaks(peaks: Peaks, selection: Selection) -> Peaks:
    """Equal intensities go to the lower m/z."""
    kept = np.ones(len(peaks.mz), np.bool_)
    mark_strongest(peaks, selection, kept)
    return peaks.where(kept)


@kernel
def mark_strongest(peaks: Peaks, selection: Selection, kept: Bools) -> None:
    """Clear `kept` for the peaks that `selection` drops from those still kept."""
    offsets, mz, intensity = peaks
    room = 0
    for spectrum in range(len(offsets) - 1):
        room = max(room, offsets[spectrum + 1] - offsets[spectrum])
    spare = np.empty(room, np.float32)
    for spectrum in range(len(offsets) - 1):
        begin = offsets[spectrum]
        end = offsets[spectrum + 1]
        first = begin
        while first < end:
            limit = (np.floor(mz[first] / selection.window) + 1) * selection.window
            last = first + 1
            while last < end and mz[last] < limit:
                last += 1
            _keep_strongest(intensity, kept, first, last, selection.per_window, spare)
            first = last
        _keep_strongest(intensity, kept, begin, end, selection.total, spare)


@routine
def _keep_strongest(
    intensity: Floats, kept: Bools, first: int, last: int, most: int, spare: Floats
) -> None:
    if last - first <= most:
        return
    count = 0
    for peak in range(first, last):
        spare[count] = intensity[peak]
        count += kept[peak]
    if count <= most:
        return
    threshold = _nth_largest(spare, count, most)
    ties_to_keep = most
    for index in range(count):
        ties_to_keep -= spare[index] > threshold
    for peak in range(first, last):
        if kept[peak] and intensity[peak] == threshold:
            kept[peak] = ties_to_keep > 0
            ties_to_keep -= 1
        else:
            kept[peak] &= intensity[peak] > threshold


@routine
def _nth_largest(values: Floats, count: int, n: int) -> float:
    """Quickselect. It reorders `values[:count]`."""
    low = 0
    high = count - 1
    while low < high:
        pivot = values[(low + high) >> 1]
        left = low
        right = high
        while left <= right:
            while values[left] > pivot:
                left += 1
            while values[right] < pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        if n - 1 <= right:
            high = right
        elif n - 1 >= left:
            low = left
        else:
            break
    return values[n - 1]

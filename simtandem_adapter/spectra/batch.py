"""Many spectra by columns. A reader that has them so is spared an object for each."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, offsets_of
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

COLUMNS = tuple(name for name in Spectrum._fields if name not in ("mz", "intensity"))
_PEAKS_PER_BATCH = 1 << 17


@dataclass(frozen=True)
class Batch:
    peaks: Peaks
    """As the file has them, so perhaps unsorted."""
    columns: dict[str, Sequence[Any]]
    """By the names of COLUMNS."""

    @classmethod
    def of(cls, spectra: Sequence[Spectrum]) -> "Batch":
        columns = dict(zip(Spectrum._fields, zip(*spectra, strict=True), strict=True))
        mz = columns.pop("mz")
        intensity = columns.pop("intensity")
        peaks = Peaks(offsets_of(list(map(len, mz))), end_to_end(mz), end_to_end(intensity))
        return cls(peaks, dict(columns))

    @classmethod
    def join(cls, parts: Sequence["Batch"]) -> "Batch":
        if len(parts) == 1:
            return parts[0]
        offsets, mz, intensity = zip(*(part.peaks for part in parts), strict=True)
        sizes = np.concatenate([bounds[1:] - bounds[:-1] for bounds in offsets])
        columns: dict[str, Sequence[Any]] = {
            name: list(chain.from_iterable(part.columns[name] for part in parts))
            for name in COLUMNS
        }
        return cls(Peaks(offsets_of(sizes), end_to_end(mz), end_to_end(intensity)), columns)

    def __len__(self) -> int:
        return len(self.peaks.offsets) - 1

    def __iter__(self) -> Iterator[Spectrum]:
        rows = zip(*(self.columns[name] for name in COLUMNS), strict=True)
        for index, (native_id, *others) in enumerate(rows):
            yield Spectrum(native_id, *self.peaks.of(index), *others)

    def part(self, first: int, end: int) -> "Batch":
        offsets, mz, intensity = self.peaks
        rows = slice(offsets[first], offsets[end])
        peaks = Peaks(offsets[first : end + 1] - offsets[first], mz[rows], intensity[rows])
        return Batch(peaks, {name: column[first:end] for name, column in self.columns.items()})


Spectra = Iterator[Spectrum | Batch]
"""MS2 spectra."""
Scans = Iterator[Spectrum | Batch | Scan]
"""What a reader yields, of the MS levels that it is asked for."""
Levels = Container[int]
MS2 = (2,)


def one_by_one(spectra: Iterable[Spectrum | Batch]) -> Iterator[Spectrum]:
    for item in spectra:
        if isinstance(item, Batch):
            yield from item
        else:
            yield item


def in_batches(spectra: Iterable[Spectrum | Batch]) -> Iterator[Batch]:
    """Large enough that a batch costs little beside its peaks."""
    waiting: list[Spectrum | Batch] = []
    peak_count = 0
    for item in spectra:
        waiting.append(item)
        peak_count += len(item.peaks.mz if isinstance(item, Batch) else item.mz) + 1
        if peak_count >= _PEAKS_PER_BATCH:
            yield _as_one_batch(waiting)
            waiting = []
            peak_count = 0
    if waiting:
        yield _as_one_batch(waiting)


def _as_one_batch(items: list[Spectrum | Batch]) -> Batch:
    batches: list[Batch] = []
    for kind, neighbours in groupby(items, type):
        of_kind: list[Any] = list(neighbours)
        batches += of_kind if kind is Batch else [Batch.of(of_kind)]
    return Batch.join(batches)


def end_to_end(arrays: Sequence[Floats]) -> Floats:
    """NumPy would let go of the GIL for each array, and wait for it as often."""
    if len({array.dtype for array in arrays}) == 1 and all(
        array.flags.c_contiguous for array in arrays
    ):
        return np.frombuffer(bytearray().join(arrays), arrays[0].dtype)  # type: ignore[arg-type]
    return np.concatenate(arrays)

"""The MS2 spectra of one run: checked, thinned and packed as they stream in."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, members_of, offsets_of
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.runtime.workers import ahead
from simtandem_adapter.spectra.batch import COLUMNS, Batch, in_batches
from simtandem_adapter.spectra.peaks import Peaks, Selection, mark_strongest
from simtandem_adapter.spectra.spectrum import FRAGMENTATIONS, Precursor, Spectrum

MAX_CHARGE = 50
MAX_MZ = 100_000.0


@dataclass(frozen=True)
class Run:
    """The spectra that can be searched."""

    peaks: Peaks
    native_ids: list[str]
    titles: list[str]
    precursor_mz: Floats
    charges: list[tuple[int, ...]]
    seconds: Floats
    activations: list[str]
    isolation: Floats
    analysers: list[str]
    ion_mobility: Floats
    faims_cv: Floats
    other_precursors: list[tuple[Precursor, ...]]
    surveys: Peaks | None
    """By spectrum: the MS1 peaks around its window."""
    skipped: Counter[str]
    """The other spectra, by reason."""

    def __len__(self) -> int:
        return len(self.native_ids)

    def take(self, spectra: Ints) -> "Run":
        rows = spectra.tolist()

        def part(column: Any) -> Any:
            if column is None or isinstance(column, Peaks):
                return column and column.take(spectra)
            return [column[row] for row in rows] if isinstance(column, list) else column[spectra]

        names = (field.name for field in fields(self) if field.name != "skipped")
        columns = {name: part(getattr(self, name)) for name in names}
        return Run(skipped=Counter(), **columns)

    def recalibrated(self, fragment_ppm: float, precursor_ppm: float = 0.0) -> "Run":
        """With those errors taken off the m/z of its peaks and its surveys."""

        def corrected(peaks: Peaks, ppm: float) -> Peaks:
            return peaks._replace(mz=peaks.mz / (1 + ppm * 1e-6)) if ppm else peaks

        surveys = self.surveys and corrected(self.surveys, precursor_ppm)
        return replace(self, peaks=corrected(self.peaks, fragment_ppm), surveys=surveys)

    @cached_property
    def fragmentation(self) -> Ints:
        return np.array([FRAGMENTATIONS[name] for name in self.activations], np.int64)

    @cached_property
    def elution_rank(self) -> Ints:
        """Each spectrum's place by time, then by content. Samples follow this, not the file."""
        offsets = self.peaks.offsets
        content = self.peaks.mz[offsets[:-1]] if np.all(np.diff(offsets)) else np.zeros(len(self))
        return np.argsort(np.lexsort((content, np.diff(offsets), self.precursor_mz, self.seconds)))


def collect_run(
    spectra: Iterable[Spectrum | Batch],
    selection: Selection,
    minimum_peaks: int,
    mz_type: str = "f8",
) -> Run:
    """Only the peaks of `selection` are kept, so memory does not grow with a file's noise."""
    builder = _Builder(selection, minimum_peaks, mz_type)
    for batch in ahead(in_batches(spectra)):
        builder.add(batch)
    return builder.finish()


class _Builder:
    def __init__(self, selection: Selection, minimum_peaks: int, mz_type: str) -> None:
        self._selection = selection
        self._minimum_peaks = minimum_peaks
        self._mz_type = mz_type
        self._skipped: Counter[str] = Counter()
        self._columns: dict[str, list[Any]] = {name: [] for name in COLUMNS}
        self._sizes: list[int] = []
        # These grow in place. Joining arrays at the end would need twice the memory.
        self._mz = bytearray()
        self._intensity = bytearray()

    def add(self, batch: Batch) -> None:
        offsets, mz, intensity = batch.peaks
        with np.errstate(all="ignore"):
            peaks = Peaks(offsets, mz.astype(self._mz_type), intensity.astype("f4"))
        for unsorted in np.flatnonzero(_find_unsorted(peaks)).tolist():
            mz, intensity = peaks.of(unsorted)
            order = np.argsort(mz, kind="stable")
            mz[:], intensity[:] = mz[order], intensity[order]
        kept, counts = _find_usable(peaks)
        reasons = self._reasons_to_skip(batch, counts)
        is_searched = np.ones(len(counts), np.bool_)
        for reason, applies in reasons.items():
            if count := int(np.count_nonzero(applies & is_searched)):
                self._skipped[reason] += count
                is_searched &= ~applies
        kept[members_of(offsets, np.flatnonzero(~is_searched))] = False
        searched = is_searched.tolist()
        for name, column in self._columns.items():
            column += compress(batch.columns[name], searched)
        mark_strongest(peaks, self._selection, kept)
        thinned = peaks.where(kept)
        self._sizes += np.diff(thinned.offsets)[is_searched].tolist()
        self._mz += thinned.mz.data
        self._intensity += thinned.intensity.data

    def finish(self) -> Run:
        columns = self._columns
        peaks = Peaks(
            offsets_of(self._sizes),
            np.frombuffer(self._mz, self._mz_type),
            np.frombuffer(self._intensity, np.float32),
        )
        return Run(
            peaks,
            columns["native_id"],
            columns["title"],
            np.array(columns["precursor_mz"], float),
            columns["charges"],
            np.array(columns["seconds"], float),
            columns["activation"],
            np.fromiter(chain.from_iterable(columns["isolation"]), float).reshape(-1, 2),
            columns["analyser"],
            np.array(columns["ion_mobility"], float),
            np.array(columns["faims_cv"], float),
            columns["other_precursors"],
            _joined(columns["survey"]),
            self._skipped,
        )

    def _reasons_to_skip(self, batch: Batch, peak_counts: Ints) -> dict[str, Bools]:
        """The first that applies to a spectrum counts."""
        stated, charges = batch.columns["precursor_mz"], batch.columns["charges"]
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
            "too few peaks": peak_counts < self._minimum_peaks,
        }


def _joined(surveys: Sequence[tuple[Floats, Floats] | None]) -> Peaks | None:
    if not any(len(mz) for mz, _ in filter(None, surveys)):
        return None
    none = np.zeros(0), np.zeros(0, np.float32)
    found = [survey or none for survey in surveys]
    mz, intensity = map(np.concatenate, zip(*found, strict=True))
    return Peaks(offsets_of([len(each) for each, _ in found]), mz, intensity)


@kernel
def _find_unsorted(peaks: Peaks) -> Bools:
    unsorted = np.zeros(len(peaks.offsets) - 1, np.bool_)
    for spectrum in range(len(unsorted)):
        mz = peaks.mz[peaks.offsets[spectrum] : peaks.offsets[spectrum + 1]]
        descents = 0
        for peak in range(len(mz) - 1):
            descents += mz[peak + 1] < mz[peak]
        unsorted[spectrum] = descents > 0
    return unsorted


@kernel
def _find_usable(peaks: Peaks) -> tuple[Bools, Ints]:
    """The peaks that have an intensity, and their count by spectrum: -1 if any is not finite."""
    usable = np.empty(len(peaks.mz), np.bool_)
    counts = np.empty(len(peaks.offsets) - 1, np.int64)
    for spectrum in range(len(counts)):
        count, is_finite = 0, True
        for peak in range(peaks.offsets[spectrum], peaks.offsets[spectrum + 1]):
            mz, intensity = peaks.mz[peak], peaks.intensity[peak]
            is_finite &= math.isfinite(mz) & math.isfinite(intensity)
            usable[peak] = (intensity > 0) & (mz > 0) & (mz <= MAX_MZ)
            count += usable[peak]
        counts[spectrum] = count if is_finite else -1
    return usable, counts

"""The MS2 spectra of one run: packed as they stream in."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints, offsets_of
from simtandem_adapter.runtime.workers import ahead, map_ahead
from simtandem_adapter.spectra.batch import COLUMNS, Batch, in_batches
from simtandem_adapter.spectra.calibration import Calibration, Drift
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import FRAGMENTATIONS, Precursor, Spectrum
from simtandem_adapter.spectra.thinning import Thinning

_SCAN_NUMBER = re.compile(r"(?:scan|scanId|spectrum)=(\d{1,9})\b")


@dataclass(frozen=True)
class Run:
    """The spectra that can be searched."""

    peaks: Peaks
    native_ids: list[str]
    titles: list[str]
    stated_scans: Ints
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
    precursor_error: Floats
    """By spectrum: the ppm that calibration takes off `precursor_mz`."""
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

    def recalibrated(self, calibration: Calibration) -> "Run":
        """With those errors taken off its peaks and its surveys, and noted for its precursors."""

        def corrected(peaks: Peaks, drift: Drift, ppm: Floats) -> Peaks:
            if drift.is_zero:
                return peaks
            mz = np.repeat((1 / (1 + ppm * 1e-6)).astype(peaks.mz.dtype), np.diff(peaks.offsets))
            return peaks._replace(mz=np.multiply(mz, peaks.mz, out=mz))

        precursors, fragments = calibration
        ppm = precursors.at(self.seconds, self.precursor_mz)
        return replace(
            self,
            peaks=corrected(self.peaks, fragments, fragments.at(self.seconds)),
            surveys=self.surveys and corrected(self.surveys, precursors, ppm),
            precursor_error=ppm,
        )

    @classmethod
    def join(cls, runs: Sequence["Run"]) -> "Run":
        """One after the other in time, as if they had been one gradient."""
        ends = np.cumsum([0, *(np.nan_to_num(run.seconds).max(initial=0) + 1 for run in runs)])

        def joined(name: str) -> Any:
            parts = [getattr(run, name) for run in runs]
            if name == "seconds":
                parts = [np.nan_to_num(each) + end for each, end in zip(parts, ends, strict=False)]
            if name in ("peaks", "surveys"):
                return Peaks.join(parts, list(map(len, runs))) if any(parts) else None
            return [*chain(*parts)] if isinstance(parts[0], list) else np.concatenate(parts)

        names = (field.name for field in fields(cls) if field.name != "skipped")
        return cls(skipped=Counter(), **{name: joined(name) for name in names})

    @cached_property
    def scan_numbers(self) -> Ints:
        """As in the raw file, or 0 where nothing says them."""
        found = (_SCAN_NUMBER.search(each) for each in self.native_ids)
        in_ids = np.array([int(each[1]) if each else 0 for each in found], np.int64)
        return np.where(self.stated_scans > 0, self.stated_scans, in_ids)

    @cached_property
    def fragmentation(self) -> Ints:
        return np.array([FRAGMENTATIONS[name] for name in self.activations], np.int64)

    @cached_property
    def elution_rank(self) -> Ints:
        """Each spectrum's place by time, then by content. Samples follow this, not the file."""
        offsets = self.peaks.offsets
        content = self.peaks.mz[offsets[:-1]] if np.all(np.diff(offsets)) else np.zeros(len(self))
        return np.argsort(np.lexsort((content, np.diff(offsets), self.precursor_mz, self.seconds)))


def collect_run(spectra: Iterable[Spectrum | Batch], thinning: Thinning, threads: int = 1) -> Run:
    """The spectra are thinned as they come, so memory does not grow with a file's noise."""
    columns: dict[str, list[Any]] = {name: [] for name in COLUMNS}
    sizes: list[int] = []
    skipped: Counter[str] = Counter()
    # These grow in place. Joining arrays at the end would need twice the memory.
    mz = bytearray()
    intensity = bytearray()
    for batch, reasons in map_ahead(thinning.apply, ahead(in_batches(spectra)), threads):
        for name, column in columns.items():
            column += batch.columns[name]
        sizes += np.diff(batch.peaks.offsets).tolist()
        mz += batch.peaks.mz.data
        intensity += batch.peaks.intensity.data
        skipped += reasons
    return Run(
        Peaks(
            offsets_of(sizes), np.frombuffer(mz, thinning.mz_type), np.frombuffer(intensity, "f4")
        ),
        columns["native_id"],
        columns["title"],
        np.array(columns["scan"], np.int64),
        np.array(columns["precursor_mz"], float),
        columns["charges"],
        np.array(columns["seconds"], float),
        columns["activation"],
        np.fromiter(chain.from_iterable(columns["isolation"]), float).reshape(-1, 2),
        columns["analyser"],
        np.array(columns["ion_mobility"], float),
        np.array([each or np.nan for each in columns["faims_cv"]], float),  # 0 is without FAIMS.
        columns["other_precursors"],
        _joined(columns["survey"]),
        np.zeros(len(sizes)),
        skipped,
    )


def _joined(surveys: Sequence[tuple[Floats, Floats] | None]) -> Peaks | None:
    if not any(len(mz) for mz, _ in filter(None, surveys)):
        return None
    none = np.zeros(0), np.zeros(0, np.float32)
    found = [survey or none for survey in surveys]
    mz, intensity = map(np.concatenate, zip(*found, strict=True))
    return Peaks(offsets_of([len(each) for each, _ in found]), mz, intensity)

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
from simtandem_adapter.spectra.batch import COLUMNS, Batch, end_to_end, in_batches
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
        columns = {name: _rows_of(getattr(self, name), spectra) for name in _column_names()}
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
        shifted = []
        start = 0.0
        for run in runs:
            seconds = np.nan_to_num(run.seconds)
            shifted.append(replace(run, seconds=seconds + start))
            start += seconds.max(initial=0) + 1
        return cls(
            skipped=Counter(), **{name: _joined_column(shifted, name) for name in _column_names()}
        )

    @cached_property
    def scan_numbers(self) -> Ints:
        """As in the raw file, or 0 where nothing says them."""
        matches = map(_SCAN_NUMBER.search, self.native_ids)
        in_ids = np.array([int(match[1]) if match else 0 for match in matches], np.int64)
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
        peaks=Peaks(
            offsets_of(sizes), np.frombuffer(mz, thinning.mz_type), np.frombuffer(intensity, "f4")
        ),
        native_ids=columns["native_id"],
        titles=columns["title"],
        stated_scans=np.array(columns["scan"], np.int64),
        precursor_mz=np.array(columns["precursor_mz"], float),
        charges=columns["charges"],
        seconds=np.array(columns["seconds"], float),
        activations=columns["activation"],
        isolation=np.fromiter(chain.from_iterable(columns["isolation"]), float).reshape(-1, 2),
        analysers=columns["analyser"],
        ion_mobility=np.array(columns["ion_mobility"], float),
        # Some files state 0 V for no FAIMS.
        faims_cv=np.array([voltage or np.nan for voltage in columns["faims_cv"]], float),
        other_precursors=columns["other_precursors"],
        surveys=_packed_surveys(columns["survey"]),
        precursor_error=np.zeros(len(sizes)),
        skipped=skipped,
    )


def _packed_surveys(surveys: Sequence[tuple[Floats, Floats] | None]) -> Peaks | None:
    if not any(len(mz) for mz, _ in filter(None, surveys)):
        return None
    no_peaks = (np.zeros(0), np.zeros(0, np.float32))
    mzs, intensities = zip(*(survey or no_peaks for survey in surveys), strict=True)
    return Peaks(offsets_of(list(map(len, mzs))), end_to_end(mzs), end_to_end(intensities))


def _column_names() -> list[str]:
    """The fields of `Run` that are by spectrum."""
    return [member.name for member in fields(Run) if member.name != "skipped"]


def _rows_of(column: Any, spectra: Ints) -> Any:
    if column is None:
        return None
    if isinstance(column, list):
        return [column[spectrum] for spectrum in spectra.tolist()]
    return column.take(spectra) if isinstance(column, Peaks) else column[spectra]


def _joined_column(runs: Sequence[Run], name: str) -> Any:
    parts = [getattr(run, name) for run in runs]
    if name in ("peaks", "surveys"):
        return Peaks.join(parts, list(map(len, runs))) if any(parts) else None
    return list(chain(*parts)) if isinstance(parts[0], list) else np.concatenate(parts)

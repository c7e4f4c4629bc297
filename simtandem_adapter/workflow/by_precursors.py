"""Quantities from MS1: label-free, or with isotope labels such as SILAC."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.formats.spectra.centroiding import centroided
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.quant.alignment import Aligned, align
from simtandem_adapter.quant.identified import Ions, Sightings, Traced, trace_identified
from simtandem_adapter.quant.ms1 import Ms1, Ms1ByVoltage, collect_ms1
from simtandem_adapter.quant.transfers import MOST_DOUBT, Expected, transfer
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, best_of_each, nan_median
from simtandem_adapter.runtime.observer import Observer, ignore_progress
from simtandem_adapter.settings.experiment import Options
from simtandem_adapter.spectra.spectrum import Scan
from simtandem_adapter.workflow.inputs import scans_of
from simtandem_adapter.workflow.layout import Layout
from simtandem_adapter.workflow.measurements import (
    NOTHING,
    Measured,
    Measurements,
    Quality,
    distinct_ions,
)
from simtandem_adapter.workflow.pool import Pool
from simtandem_adapter.workflow.searches import lanes_for

_SIGHTED = (
    "charge",
    "faims_cv",
    "rt",
    "merit",
    "measured_error_ppm",
    "ion_mobility",
    "mass",
    "mass_shift",
    "random_match",
)
_MOST_SCRATCH = 4 << 30
_FEWEST_SCANS, _POINTS = 3, 120


def measure_precursors(
    pool: Pool, layout: Layout, engine: Engine, options: Options
) -> Measurements:
    """Two passes over each run: for the peaks that it has identified, which align the runs, and
    then for those that it has not."""
    runs, observer = range(len(pool.runs)), engine.observer
    groups = layout.runs_by_fraction if options.match_between_runs else [[run] for run in runs]
    with (
        TemporaryDirectory(prefix="simtandem-") as scratch,
        ThreadPoolExecutor(lanes_for(pool.runs, engine)) as lanes,
    ):
        tracer = _Tracer(pool, len(layout.channels), engine.settings.reader, Path(scratch))
        with observer.step("Tracing the identified peptides") as advance:
            for done, _ in enumerate(lanes.map(tracer.trace_own, runs), 1):
                advance(done / len(runs))
        with observer.step("Matching between runs") as advance:
            for number, members in enumerate(groups):
                jobs = tracer.transfer_jobs(members, options.fdr)
                for done, _ in enumerate(lanes.map(lambda job: job(), jobs), 1):
                    advance((number + done / len(jobs)) / len(groups))
    assays = [tracer.measured(assay.run, assay.channel) for assay in layout.assays]
    method = "isotope labels" if layout.channels[0] else "label-free"
    return Measurements(method, layout, tracer.unlabelled, assays, tracer.quality)


class _Tracer:
    """Its ions are the unlabelled ones, each followed by its other channels."""

    def __init__(self, pool: Pool, channels: int, reader: str, scratch: Path) -> None:
        self._pool, self._channels, self._reader, self._scratch = pool, channels, reader, scratch
        self._room, runs = _MOST_SCRATCH, range(len(pool.runs))
        masses = _channel_masses(pool.peptidoforms, channels)
        psms = np.concatenate([pool.read(run, pool.peptidoform >= 0, _SIGHTED) for run in runs])
        hits = np.flatnonzero(pool.peptidoform >= 0)
        form = pool.peptidoform[hits]
        self.unlabelled, ion = distinct_ions(form, psms["charge"], psms["faims_cv"], masses[:, 0])
        ions = Ions._make(np.repeat(column, channels) for column in self.unlabelled)
        mz = masses[self.unlabelled.peptidoform].ravel() / ions.charge + PROTON
        self.ions = ions._replace(mz=mz)
        off = np.abs(masses[form] - psms["mass"][:, None])
        # A mass shift makes another ion, and a peptide without a labelled residue has no channel.
        is_usable = (np.sum(off < 0.01, axis=1) == 1) & (psms["mass_shift"] == 0)
        is_usable &= np.isfinite(psms["rt"]) & (psms["random_match"] <= MOST_DOUBT)
        ion, bounds = ion * channels + off.argmin(axis=1), np.searchsorted(hits, pool.offsets)
        self._seen = [
            _sightings(*(each[a:b][is_usable[a:b]] for each in (psms, ion)))
            for a, b in pairwise(bounds)
        ]
        self._own: list[Traced | None] = [None for _ in runs]
        self._found = [NOTHING for _ in runs]
        self.quality = [Quality() for _ in runs]

    def measured(self, run: int, channel: int) -> Measured:
        ion, *others = self._found[run]
        rows = ion % self._channels == channel
        return Measured(ion[rows] // self._channels, *(each[rows] for each in others))

    def trace_own(self, run: int) -> None:
        ms1, quality = self._read(run), self.quality[run]
        if not ms1:
            quality.problem = "it has no MS1 scans"
            return
        quality.chromatogram = _chromatogram(ms1)
        if not len(self._seen[run].ion):
            return
        if (own := trace_identified(ms1, self.ions, self._seen[run])) is None:
            quality.problem = "its MS1 scans do not resolve isotopes"
            return
        self._own[run], quality.peak_width = own, own.instrument.width
        self._found[run] = Measured(own.ion, own.peaks["area"], np.zeros(len(own.ion), np.bool_))
        size = sum(column.nbytes for each in ms1.values() for column in each)
        if size <= self._room and (len(self._own) > 1 or self._channels > 1):
            self._room -= size
            _save(ms1, self._scratch / f"{run}.npz")

    def transfer_jobs(self, runs: list[int], fdr: float) -> list[Callable[[], None]]:
        """These runs are aligned with each other, and each may get what any has identified."""
        traced = {run: own for run in runs if (own := self._own[run])}
        if len(traced) * self._channels < 2 or not traced:
            return []
        forms = len(self._pool.peptidoforms)
        apexes = np.array([_apexes(own, self.ions, forms) for own in traced.values()])
        times, aligned = align(apexes)
        known = np.unique(np.concatenate([own.ion for own in traced.values()]) // self._channels)
        wanted = (known[:, None] * self._channels + np.arange(self._channels)).ravel()
        mobility = np.full(len(self.unlabelled.mz), np.nan)
        for own in traced.values():
            mobility[own.ion // self._channels] = own.peaks["mobility"]
        shared = wanted, times, np.repeat(mobility, self._channels), fdr
        return [
            partial(self._transfer, run, own, own_apexes, alignment, *shared)
            for (run, own), own_apexes, alignment in zip(
                traced.items(), apexes, aligned, strict=True
            )
        ]

    def _transfer(
        self,
        run: int,
        own: Traced,
        apexes: Floats,
        aligned: Aligned | None,
        wanted: Ints,
        times: Floats,
        mobility: Floats,
        fdr: float,
    ) -> None:
        """Where the run has a peptide in another charge or channel, that gives the time."""
        ion, quality = np.setdiff1d(wanted, own.ion), self.quality[run]
        form = self.ions.peptidoform[ion]
        seconds, closest = apexes[form].astype(float), own.instrument.width / 6
        spread = np.full(len(ion), closest)
        if aligned:
            is_foreign = np.isnan(seconds)
            seconds[is_foreign] = aligned.warp.at(times[form[is_foreign]])
            spread[is_foreign] = max(aligned.spread, closest)
            grid = np.nanquantile(times, np.linspace(0.01, 0.99, _POINTS))
            quality.shifts = grid, aligned.warp.at(grid) - grid
            quality.alignment_spread = aligned.spread
        offset = nan_median(np.append(own.peaks["mobility"] - mobility[own.ion], np.nan), 0)
        columns = ion, seconds, spread, mobility[ion] + offset
        expected = Expected._make(each[np.isfinite(seconds)] for each in columns)
        saved = self._scratch / f"{run}.npz"
        if len(expected.ion):
            ms1 = _load(saved) if saved.exists() else self._read(run)
            found = transfer(ms1, self.ions, own, expected, fdr)
            more = Measured(found.ion, found.peaks["area"], np.ones(len(found.ion), np.bool_))
            self._found[run] = Measured._make(map(np.append, self._found[run], more))
            quality.decoy_transfers = found.decoys
        saved.unlink(missing_ok=True)

    def _read(self, run: int) -> Ms1ByVoltage:
        scans = scans_of(self._pool.runs[run].path, (1,), self._reader, Observer(), ignore_progress)
        ms1 = collect_ms1(_picked(each) for each in scans if isinstance(each, Scan))
        return {
            voltage: each for voltage, each in ms1.items() if len(each.seconds) >= _FEWEST_SCANS
        }


def _channel_masses(peptidoforms: Records, channels: int) -> Floats:
    masses = np.tile((peptidoforms["mass"] - peptidoforms["mass_shift"])[:, None], channels)
    if channels > 1:
        for row, (own, forms) in enumerate(peptidoforms[["peptide", "in_channels"]].tolist()):
            labelled = np.array([residue_masses(each).sum() for each in forms])
            masses[row] += labelled - residue_masses(own).sum()
    return masses


def _sightings(psms: Records, ion: Ints) -> Sightings:
    best = best_of_each(ion, psms["merit"], np.arange(len(ion)))
    best = best[np.argsort(-psms["merit"][best], kind="stable")]
    return Sightings(
        ion[best], *(psms[name][best] for name in ("rt", "measured_error_ppm", "ion_mobility"))
    )


def _apexes(own: Traced, ions: Ions, forms: int) -> Floats:
    """By peptidoform: that of its strongest ion."""
    apexes, weakest_first = np.full(forms, np.nan, np.float32), np.argsort(own.peaks["area"])
    apexes[ions.peptidoform[own.ion[weakest_first]]] = own.peaks["apex"][weakest_first]
    return apexes


def _picked(scan: Scan) -> Scan:
    picked = centroided(scan.spectrum) if scan.mobility is None else None
    return scan._replace(spectrum=picked) if picked else scan


def _chromatogram(ms1: Ms1ByVoltage) -> tuple[Floats, Floats]:
    """The mean total ion current in bins of time."""
    seconds = np.concatenate([each.seconds for each in ms1.values()])
    totals = [
        part.sum() for each in ms1.values() for part in np.split(each.intensity, each.offsets[1:-1])
    ]
    counts, edges = np.histogram(seconds, min(_POINTS, len(seconds) // 2))
    sums = np.histogram(seconds, edges, weights=totals)[0]
    return ((edges[1:] + edges[:-1]) / 2)[counts > 0], sums[counts > 0] / counts[counts > 0]


def _save(ms1: Ms1ByVoltage, path: Path) -> None:
    """Reading a run again takes far longer, but is what a full disk falls back on."""
    try:
        np.savez(path, np.array(list(ms1)), *(column for each in ms1.values() for column in each))
    except OSError:
        path.unlink(missing_ok=True)


def _load(path: Path) -> Ms1ByVoltage:
    with np.load(path) as arrays:
        columns = iter(arrays.values())
        return {v: Ms1._make(next(columns) for _ in Ms1._fields) for v in next(columns).tolist()}

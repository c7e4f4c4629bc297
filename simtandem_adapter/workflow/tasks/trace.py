"""For each run: the MS1 peaks of the ions that it has identified, or their reporter ions."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from simtandem_adapter.formats.spectra.centroiding import centroided
from simtandem_adapter.peptides.chemistry.labels import parse_labels
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.quant.channels import RunReporters
from simtandem_adapter.quant.isotope_labels import LabelCheck
from simtandem_adapter.quant.kits import Tag
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.precursors import (
    OBSERVED_COLUMNS,
    TracedRun,
    observations_of,
    trace_run,
)
from simtandem_adapter.quant.reporters import Precursors, ReporterCollector
from simtandem_adapter.runtime.arrays import Floats, Records
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import load, save
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.calibration import fit_drift
from simtandem_adapter.spectra.spectrum import Scan, Spectrum
from simtandem_adapter.spectra.surveys import with_surveys
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.inputs import load_ms1, scans_of
from simtandem_adapter.workflow.tasks.infer import (
    stored_hits,
    stored_identifications,
    stored_ions,
    stored_psms,
)
from simtandem_adapter.workflow.tasks.search import StoredSearch, ms1_digest

_PRECURSOR_COLUMNS = ("native_id", "rt", "charge", "mass", "measured_error_ppm", "chimeric_rank")
_LEAST_PURITY_IF_CO_ISOLATED = 0.5


def trace_precursors(context: Context, run: int, search: StoredSearch, observer: Observer) -> None:
    hits = stored_hits(context, run)
    ions = stored_ions(context)
    has_ion = hits.ion >= 0
    psms = stored_psms(context, run, OBSERVED_COLUMNS, hits.row[has_ion])
    observations = observations_of(psms, hits.peptidoform[has_ion], hits.ion[has_ion], ions)
    ms1 = ms1_of_run(context, run, search, keeps=True)
    traced = trace_run(ms1, ions, observations)
    if traced.identified and ions.channels > 1:
        sequences = stored_identifications(context).peptides["sequence"]
        check = LabelCheck(ms1, traced.identified, ions, sequences)
        channels = parse_labels(context.settings.labels)
        traced = replace(traced, quality=check.added_to(traced.quality, channels))
    save(context.file_of_run("trace", run), traced)


def stored_traces(context: Context, run: int) -> TracedRun:
    return load(context.file_of_run("trace", run), TracedRun)


def ms1_of_run(context: Context, run: int, search: StoredSearch, keeps: bool) -> Ms1ByVoltage:
    """As an earlier task has kept them, or else from the run's file, which takes far longer."""
    digest = ms1_digest(context, search.input_digest)
    ms1 = context.scratch.kept_ms1(digest)
    if ms1 is None:
        ms1 = load_ms1(context.runs[run].path, context.settings.reader)
        if keeps:
            context.scratch.keep_ms1(digest, ms1)
    return ms1


def read_reporters(context: Context, run: int, tag: Tag, observer: Observer) -> None:
    """A spectrum's reporter ions go to its first peptide, and to a co-isolated one only if that
    makes up most of the isolation window."""
    hits = stored_hits(context, run)
    psms = stored_psms(context, run, _PRECURSOR_COLUMNS, hits.row)
    collector = ReporterCollector(tag, _precursors(psms))
    for scan in _scans_with_surveys(context.runs[run].path, context.settings.reader):
        if collector.wants(scan):
            spectrum = scan.spectrum if isinstance(scan, Scan) else scan
            collector.add(scan, centroided(spectrum) or spectrum)
    reporters = collector.reporters()
    is_dominant = reporters.purity > _LEAST_PURITY_IF_CO_ISOLATED
    is_minor = (psms["chimeric_rank"] > 1) & ~is_dominant
    reporters.fine[is_minor] = 0
    reporters.nominal[is_minor] = 0
    reporters.deuterated[is_minor] = 0
    save(context.file_of_run("trace", run), RunReporters(reporters, hits.ion, hits.is_accepted))


def stored_reporters(context: Context, run: int) -> RunReporters:
    return load(context.file_of_run("trace", run), RunReporters)


def _precursors(psms: Records) -> Precursors:
    rows_by_spectrum: dict[str, list[int]] = {}
    for row, native_id in enumerate(psms["native_id"].tolist()):
        rows_by_spectrum.setdefault(native_id, []).append(row)
    error = 1e-6 * _mass_errors(psms)
    measured_mz = (psms["mass"] / psms["charge"] + PROTON) * (1 + error)
    return Precursors(rows_by_spectrum, measured_mz, psms["charge"], psms["rt"])


def _mass_errors(psms: Records) -> Floats:
    """A co-isolated peptide has no measured precursor, so it gets the run's error at its time."""
    errors = psms["measured_error_ppm"]
    is_measured = np.isfinite(errors)
    if not is_measured.any():
        return np.zeros(len(psms))
    drift, _ = fit_drift(psms["rt"][is_measured], errors[is_measured])
    return np.where(is_measured, errors, drift.at(psms["rt"]))


def _scans_with_surveys(path: Path, reader: str) -> Iterator[Spectrum | Scan]:
    levels = (2,) if path.is_dir() else (1, 2, 3)  # A mobility ramp gives no purity.
    for item in with_surveys(scans_of(path, levels, reader, Observer())):
        if isinstance(item, Batch):
            yield from item
        else:
            yield item

"""Reading a search's two inputs, from files or from pyOpenMS objects."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.formats.fasta import check_is_database, clean_proteome, read_fasta
from simtandem_adapter.formats.openms import fasta_entries, from_openms, read_fasta_with_openms
from simtandem_adapter.formats.spectra.any_format import (
    only_ms2,
    read_scans,
    read_scans_with_openms,
    spectrum_format,
)
from simtandem_adapter.formats.spectra.centroiding import as_centroids, centroided
from simtandem_adapter.peptides.database import (
    Database,
    check_decoys,
    joined,
    with_generated_decoys,
    with_marked_decoys,
    without_shared_entries,
)
from simtandem_adapter.peptides.decoy_marks import DEFAULT_MARK, DecoyMark
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.quant.ms1 import Ms1ByVoltage, Ms1Collector
from simtandem_adapter.runtime.observer import Advance, Observer, ignore_progress
from simtandem_adapter.runtime.workers import Workers, usable_cores
from simtandem_adapter.settings import Settings
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.run import Run, collect_run
from simtandem_adapter.spectra.spectrum import Scan
from simtandem_adapter.spectra.surveys import with_surveys

Source = str | os.PathLike[str] | Iterable[Any]
"""A file's name, or what pyOpenMS has read from one."""

_LARGE_FILE = 50 << 20
_MANY_SKIPPED = 0.2
_FEWEST_MS1_SCANS = 3


def path_of(source: Source) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) else None


def name_of(source: Source) -> str:
    return str(path_of(source) or "")


def is_large(source: Source) -> bool:
    path = path_of(source)
    return path is not None and path.stat().st_size >= _LARGE_FILE


def check_inputs(spectra: Source, *databases: Source) -> None:
    """Refuse what can be refused from the files' first bytes."""
    if path := path_of(spectra):
        spectrum_format(path)
    check_databases(*databases)


def check_databases(*databases: Source) -> None:
    for database in databases:
        if path := path_of(database):
            check_is_database(path)


def check_modification_count(plan: Plan) -> None:
    space = plan.space
    space.modifications.check_count(space.max_modifications)


def load_database(source: Source, settings: Settings, observer: Observer) -> Database:
    """The proteins of `source` and of -extra_databases, with decoys as the settings ask."""
    named_mark = None
    if settings.decoy_string:
        named_mark = DecoyMark(settings.decoy_string, settings.decoy_string_position)
    parts = []
    with observer.step("Reading the database"):
        for part in (source, *settings.extra_databases):
            proteome = _read_proteome(part, settings.reader, observer)
            parts.append(
                with_marked_decoys(
                    name_of(part), proteome, named_mark, observer, settings.unmarked_decoys
                )
            )
    parts = without_shared_entries(parts, observer)
    without_decoys = [part.name for part in parts if not part.has_decoys]
    if settings.decoys == "generate" and without_decoys:
        parts = _with_missing_decoys(parts, named_mark, settings)
    elif settings.decoys == "generate":
        observer.note("The database has decoys already, so no more are generated.")
    elif 0 < len(without_decoys) < len(parts):
        observer.warn(
            f"{' and '.join(without_decoys)} has no decoys, so the FDR misses its wrong hits. "
            "Add -decoys generate."
        )
    database = joined(parts)
    check_decoys(database, named_mark, observer)
    return database


def _read_proteome(source: Source, reader: str, observer: Observer) -> Proteome:
    if not isinstance(source, str | os.PathLike):
        return clean_proteome(fasta_entries(source), "The database", observer)
    if reader == "openms":
        entries = fasta_entries(read_fasta_with_openms(Path(source)))
        return clean_proteome(entries, str(source), observer)
    return read_fasta(Path(source), observer)


def _with_missing_decoys(
    parts: list[Database], named_mark: DecoyMark | None, settings: Settings
) -> list[Database]:
    mark = named_mark or next((part.mark for part in parts if part.mark), DEFAULT_MARK)
    is_cleaved = settings.enzyme != "no cleavage" or bool(settings.second_enzyme)
    return [
        part if part.has_decoys else with_generated_decoys(part, mark, is_cleaved) for part in parts
    ]


def scans_of(
    source: Source,
    levels: Levels,
    reader: str,
    observer: Observer,
    advance: Advance = ignore_progress,
) -> Scans:
    if not isinstance(source, str | os.PathLike):
        return from_openms(source, levels)
    if reader == "openms":
        return read_scans_with_openms(Path(source), levels, observer)
    return read_scans(Path(source), levels, advance)


def has_plain_ms1(source: Source) -> bool:
    """A folder has mobility ramps. They do not say what was isolated, and are slow to read."""
    path = path_of(source)
    return path is None or not path.is_dir()


def load_run(
    source: Source,
    plan: Plan,
    observer: Observer,
    centroid: bool = True,
    threads: int = 0,
    ms1: Ms1Collector | None = None,
) -> Run:
    """The MS2 spectra, ready to be searched. `ms1` gets the MS1 scans on the way."""
    settings = plan.settings
    needs_surveys = has_plain_ms1(source) and (settings.chimeric > 1 or settings.tune == "apply")
    levels = (1, 2) if needs_surveys or ms1 else MS2
    with observer.step("Reading the spectra") as advance:
        scans = scans_of(source, levels, settings.reader, observer, advance)
        if ms1:
            scans = _passing_through(ms1, scans)
        spectra = only_ms2(with_surveys(scans) if needs_surveys else scans)
        if centroid:
            spectra = as_centroids(spectra, observer)
        run = collect_run(spectra, plan.thinning, threads or settings.threads or usable_cores())
    _warn_of_skipped_spectra(run, observer)
    return run


def load_ms1(path: Path, reader: str) -> Ms1ByVoltage:
    collector = Ms1Collector()
    for _ in _passing_through(collector, scans_of(path, (1,), reader, Observer())):
        pass
    return traceable_ms1(collector)


def traceable_ms1(collector: Ms1Collector) -> Ms1ByVoltage:
    ms1 = collector.finish()
    return {
        voltage: scans for voltage, scans in ms1.items() if len(scans.seconds) >= _FEWEST_MS1_SCANS
    }


def _passing_through(collector: Ms1Collector, scans: Scans) -> Scans:
    """All scans as they are. The collector gets the centroids of those of MS1."""
    for scan in scans:
        if isinstance(scan, Scan) and scan.level == 1:
            centroids = centroided(scan.spectrum) if scan.mobility is None else None
            collector.add(scan._replace(spectrum=centroids or scan.spectrum))
        yield scan


def _warn_of_skipped_spectra(run: Run, observer: Observer) -> None:
    skipped = run.skipped.total()
    total = len(run) + skipped
    if not total:
        observer.warn("The input has no MS2 spectra, so the result is empty.")
    elif skipped == total:
        observer.warn("Every spectrum was skipped, so the result is empty. The summary says why.")
    elif skipped > _MANY_SKIPPED * total:
        reasons = ", ".join(f"{reason}: {count:,}" for reason, count in run.skipped.most_common())
        observer.warn(f"{skipped:,} of {total:,} spectra are skipped ({reasons}).")


@contextmanager
def prepare(
    proteins: Source, settings: Settings, observer: Observer, saved_as: str = ""
) -> Iterator[Engine]:
    """An engine for one run. If the database will be `saved_as` a file, the results name that."""
    plan = Plan(settings)
    check_modification_count(plan)
    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        if saved_as:
            database = database.saved_as(saved_as)
        yield Engine(plan, PeptideTables(database, settings.max_memory, workers), observer)

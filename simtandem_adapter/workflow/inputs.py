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
from simtandem_adapter.formats.spectra.centroiding import as_centroids
from simtandem_adapter.peptides.database import (
    Database,
    check_decoys,
    joined,
    with_generated_decoys,
    with_own_decoys,
    without_shared_entries,
)
from simtandem_adapter.peptides.decoy_marks import DEFAULT_MARK, DecoyMark
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.observer import Advance, Observer
from simtandem_adapter.runtime.workers import Workers, usable_cores
from simtandem_adapter.settings import Settings
from simtandem_adapter.spectra.batch import MS2, Levels, Scans
from simtandem_adapter.spectra.run import Run, collect_run
from simtandem_adapter.spectra.surveys import with_surveys

Source = str | os.PathLike[str] | Iterable[Any]

_LARGE_FILE = 50 << 20
_MANY = 0.2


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
    for path in filter(None, map(path_of, databases)):
        check_is_database(path)


def load_database(source: Source, settings: Settings, observer: Observer) -> Database:
    named = DecoyMark(settings.decoy_string, settings.decoy_string_position)
    given = named if named.text else None
    with observer.step("Reading the database"):
        parts = [
            with_own_decoys(
                name_of(each),
                _proteome(each, settings.reader, observer),
                given,
                observer,
                settings.unmarked_decoys,
            )
            for each in (source, *settings.extra_databases)
        ]
    parts = without_shared_entries(parts, observer)
    lacking = [part.name for part in parts if not part.has_decoys]
    if settings.decoys == "generate":
        if not lacking:
            observer.note("The database has decoys already, so no more are generated.")
        mark = given or next((p.mark for p in parts if p.mark), DEFAULT_MARK)
        is_cleaved = settings.enzyme != "no cleavage" or bool(settings.second_enzyme)
        parts = [p if p.has_decoys else with_generated_decoys(p, mark, is_cleaved) for p in parts]
    elif 0 < len(lacking) < len(parts):
        observer.warn(
            f"{' and '.join(lacking)} has no decoys, so the FDR misses its wrong hits. "
            "Add -decoys generate."
        )
    database = joined(parts)
    check_decoys(database, given, observer)
    return database


def _proteome(source: Source, reader: str, observer: Observer) -> Proteome:
    if not isinstance(source, str | os.PathLike):
        return clean_proteome(fasta_entries(source), "The database", observer)
    if reader == "openms":
        return clean_proteome(
            fasta_entries(read_fasta_with_openms(Path(source))), str(source), observer
        )
    return read_fasta(Path(source), observer)


def scans_of(
    source: Source, levels: Levels, reader: str, observer: Observer, advance: Advance
) -> Scans:
    if not isinstance(source, str | os.PathLike):
        return from_openms(source, levels)
    if reader == "openms":
        return read_scans_with_openms(Path(source), levels, observer)
    return read_scans(Path(source), levels, advance)


def load_run(source: Source, plan: Plan, observer: Observer, centroid: bool = True) -> Run:
    settings = plan.settings
    path = path_of(source)
    # A mobility ramp does not say what was isolated, and is slow to read.
    uses_ms1 = (settings.chimeric > 1 or settings.tune == "apply") and not (path and path.is_dir())
    with observer.step("Reading the spectra") as advance:
        scans = scans_of(source, (1, 2) if uses_ms1 else MS2, settings.reader, observer, advance)
        spectra = only_ms2(with_surveys(scans))
        spectra = as_centroids(spectra, observer) if centroid else spectra
        run = collect_run(spectra, plan.thinning, settings.threads or usable_cores())
    if not len(run):
        observer.warn(
            "Every spectrum was skipped, so the result is empty. The summary says why."
            if run.skipped
            else "The input has no MS2 spectra, so the result is empty."
        )
    elif (skipped := run.skipped.total()) > _MANY * (len(run) + skipped):
        reasons = ", ".join(f"{reason}: {n:,}" for reason, n in run.skipped.most_common())
        observer.warn(f"{skipped:,} of {len(run) + skipped:,} spectra are skipped ({reasons}).")
    return run


@contextmanager
def prepare(
    proteins: Source, settings: Settings, observer: Observer, saved_as: str = ""
) -> Iterator[Engine]:
    """`saved_as` is where the database will be written. The results then name its proteins as
    that file does."""
    plan = Plan(settings)
    plan.space.modifications.check_count(plan.space.max_modifications)
    with Workers(settings.threads) as workers:
        database = load_database(proteins, settings, observer)
        database = database.saved_as(saved_as) if saved_as else database
        yield Engine(plan, PeptideTables(database, settings.max_memory, workers), observer)

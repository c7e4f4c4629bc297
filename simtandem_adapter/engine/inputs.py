"""Reading a search's two inputs, from files or from pyOpenMS objects."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.engine.setup import selection_of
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
from simtandem_adapter.readers.fasta import check_is_database, clean_proteome, read_fasta
from simtandem_adapter.readers.openms import fasta_entries, from_openms, read_fasta_with_openms
from simtandem_adapter.readers.spectra.any_format import (
    read_spectra,
    read_spectra_with_openms,
    spectrum_format,
)
from simtandem_adapter.readers.spectra.centroiding import as_centroids
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import usable_cores
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.checks import parse_charges
from simtandem_adapter.spectra.batch import Spectra
from simtandem_adapter.spectra.peaks import EVERY_PEAK, Selection
from simtandem_adapter.spectra.queries import Queries, precursor_queries, window_queries
from simtandem_adapter.spectra.run import Run, collect_run
from simtandem_adapter.spectra.spectrum import FRAGMENTATIONS
from simtandem_adapter.spectra.surveys import Surveys
from simtandem_adapter.spectra.thinning import Thinning
from simtandem_adapter.spectra.windows import (
    WindowKinds,
    classify_windows,
)

Source = str | os.PathLike[str] | Iterable[Any]

_LARGE_FILE = 50 << 20
_MANY = 0.2
_PEAKS_PER_DA = 0.4
"""More peaks than this are noise to every score."""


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


def load_run(source: Source, settings: Settings, observer: Observer, centroid: bool = True) -> Run:
    window, least = (50.0, 1) if settings.score == "refined" else selection_of(settings)[:2]
    most = max(round(_PEAKS_PER_DA * window), least)
    thinning = Thinning(
        Selection(window, most, EVERY_PEAK),
        settings.minimum_peaks or (30 if settings.is_distance else 3),
        # That is exact to 0.06 ppm, and a third less memory. The papers' distances stay exact.
        "f4" if settings.score == "refined" else "f8",
    )
    surveys = Surveys() if settings.chimeric > 1 or settings.tune == "apply" else None
    spectra: Spectra
    with observer.step("Reading the spectra") as advance:
        if isinstance(source, str | os.PathLike) and settings.reader == "openms":
            spectra = read_spectra_with_openms(Path(source), observer, surveys)
        elif isinstance(source, str | os.PathLike):
            spectra = read_spectra(Path(source), advance, surveys)
        else:
            spectra = from_openms(source, surveys)
        spectra = as_centroids(spectra, observer) if centroid else spectra
        run = collect_run(spectra, thinning, settings.threads or usable_cores())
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


def queries_of(run: Run, settings: Settings, windows: WindowKinds | None = None) -> Queries:
    """Each spectrum at each mass and charge that its peptide may have."""
    charges = parse_charges("precursor_charge", settings.precursor_charge)
    fragmentation = run.fragmentation
    if settings.fragmentation != "auto":
        fragmentation = np.full(len(run), FRAGMENTATIONS[settings.fragmentation])
    queries = precursor_queries(
        run, fragmentation, charges, settings.override_charge != "ignore known"
    )
    queries = queries.recalibrated(run.precursor_error)
    if settings.override_charge == "ignore outside range":
        queries = queries.take(np.isin(queries.charge, charges))
    is_searched_across, is_dia = windows or classify_windows(run)
    if not is_searched_across.any():
        return queries
    # Singly charged ions in a window are mostly no peptides.
    charges = charges[1:] if charges[0] == 1 < len(charges) else charges
    spectrum = np.repeat(np.flatnonzero(is_searched_across), len(charges))
    wide = window_queries(spectrum, np.resize(charges, len(spectrum)), run.isolation, fragmentation)
    return queries.take(~is_dia[queries.spectrum]).joined(wide)

"""What is known of each run of an experiment, in a few numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.inference import Counts
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import (
    Bools,
    Floats,
    Ints,
    Records,
    median_of_known,
    sample_by,
)
from simtandem_adapter.spectra.windows import classify_windows

SUMMARISED_COLUMNS = (
    "rt",
    "error_ppm",
    "measured_error_ppm",
    "missed_cleavages",
    "proteins",
    "chimeric_rank",
)
"""What `summarise_run` needs of the PSMs."""
_TIME_BINS = 60
_SHOWN_ERRORS = 300


@dataclass(frozen=True)
class SearchSummary:
    """What is kept of a run's search beside its PSMs. It is a part of the folder's format."""

    spectra: int
    is_dia: bool
    fragment_tolerance: str
    spectra_over_time: tuple[list[float], list[int]]
    """A histogram: its edges in seconds, and its counts."""
    notes: list[str]
    warnings: list[str]
    labelled: float | None
    """The share of N-termini with the isobaric tag, if there is one."""

    @property
    def tolerance(self) -> Tolerance:
        """`fragment_tolerance`, which is stored as text."""
        value, unit = self.fragment_tolerance.split()
        return Tolerance.of(float(value), unit)


class MassErrors(NamedTuple):
    """Of some precursors, in ppm."""

    seconds: Floats
    measured: Floats
    calibrated: Floats


@dataclass(frozen=True)
class RunSummary:
    name: str
    path: str
    search: SearchSummary
    counts: Counts
    """What it has of the experiment's accepted PSMs, peptides and groups."""
    peptides: Ints
    """Those peptides, by numbers that all runs share."""
    error_ppm: float
    """The median, as measured."""
    missed_cleavages: float
    """The share of its PSMs that have one."""
    contaminants: float
    """The share of its PSMs that are of one."""
    mass_errors: MassErrors
    identified_over_time: list[int]
    """In the bins of `search.spectra_over_time`."""

    @property
    def spectra(self) -> int:
        return self.search.spectra

    @property
    def identified_share(self) -> float:
        return self.counts.psms / max(self.spectra, 1)

    @property
    def labelled(self) -> float:
        return np.nan if self.search.labelled is None else self.search.labelled


def summarise_search(results: Results, labelled: float | None) -> SearchSummary:
    run = results.run
    counts, edges = np.histogram(run.seconds[np.isfinite(run.seconds)], _TIME_BINS)
    return SearchSummary(
        spectra=len(run) + run.skipped.total(),
        is_dia=bool(classify_windows(run).is_dia.any()),
        fragment_tolerance=str(results.fragment_tolerance),
        spectra_over_time=(edges.tolist(), counts.tolist()),
        notes=results.notes,
        warnings=results.warnings,
        labelled=labelled,
    )


def summarise_run(
    name: str,
    path: str,
    search: SearchSummary,
    counts: Counts,
    peptides: Ints,
    accepted_psms: Records,
    contaminants: set[str],
) -> RunSummary:
    has_error = np.flatnonzero(np.isfinite(accepted_psms["error_ppm"] + accepted_psms["rt"]))
    shown = accepted_psms[sample_by(accepted_psms["rt"], has_error, _SHOWN_ERRORS)]
    is_contaminant = are_contaminants(accepted_psms["proteins"], contaminants)
    first_peptides = accepted_psms[accepted_psms["chimeric_rank"] == 1]
    edges, _ = search.spectra_over_time
    return RunSummary(
        name,
        path,
        search,
        counts,
        peptides,
        error_ppm=median_of_known(accepted_psms["measured_error_ppm"]),
        missed_cleavages=_share(accepted_psms["missed_cleavages"] > 0),
        contaminants=_share(is_contaminant),
        mass_errors=MassErrors(shown["rt"], shown["measured_error_ppm"], shown["error_ppm"]),
        identified_over_time=np.histogram(first_peptides["rt"], edges)[0].tolist(),
    )


def are_contaminants(proteins: Records, contaminants: set[str]) -> Bools:
    """By row, each with its accessions: whether one of those is a contaminant's."""
    if not contaminants:
        return np.zeros(len(proteins), np.bool_)
    return np.array([not contaminants.isdisjoint(accessions) for accessions in proteins], np.bool_)


def _share(is_member: Bools) -> float:
    return float(is_member.mean()) if len(is_member) else np.nan

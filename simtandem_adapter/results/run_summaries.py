"""What is known of each run of an experiment, in a few numbers."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.fdr.inference import Counts
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.results.annotations import variable_modifications_in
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
    "chimeric_rank",
    "peptide",
    "sequence",
    "modifications",
)
"""What `summarise_run` needs of the PSMs. With contaminants, it needs their `proteins` too."""
_TIME_BINS = 60
_SHOWN_ERRORS = 300
_ENRICHED = 0.2
_INCIDENTAL = ("Oxidation", "Deamidated", "Carbamidomethyl", "Gln->pyro-Glu", "Glu->pyro-Glu")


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
    peptides_by_length: list[int]
    """How many of its peptidoforms have 0, 1, 2 ... residues."""
    modified: dict[str, float]
    """By the title of a variable modification: the share of its peptidoforms that have it."""

    @property
    def median_length(self) -> float:
        lengths = np.repeat(np.arange(len(self.peptides_by_length)), self.peptides_by_length)
        return median_of_known(lengths.astype(float))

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
    is_contaminant = np.zeros(len(accepted_psms), np.bool_)
    if contaminants:
        is_contaminant = are_contaminants(accepted_psms["proteins"], contaminants)
    first_peptides = accepted_psms[accepted_psms["chimeric_rank"] == 1]
    edges, _ = search.spectra_over_time
    row_by_peptide = {peptide: row for row, peptide in enumerate(accepted_psms["peptide"].tolist())}
    peptidoforms = accepted_psms[list(row_by_peptide.values())]
    lengths = np.array([len(sequence) for sequence in peptidoforms["sequence"]], np.int64)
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
        peptides_by_length=np.bincount(lengths).tolist(),
        modified=_modified_shares(peptidoforms["modifications"]),
    )


def are_contaminants(proteins: Records, contaminants: set[str]) -> Bools:
    """By row, each with its accessions: whether one of those is a contaminant's."""
    if not contaminants:
        return np.zeros(len(proteins), np.bool_)
    return np.array([not contaminants.isdisjoint(accessions) for accessions in proteins], np.bool_)


def _share(is_member: Bools) -> float:
    return float(is_member.mean()) if len(is_member) else np.nan


def _modified_shares(modifications: Records) -> dict[str, float]:
    counts = Counter[str]()
    for text in filter(None, modifications.tolist()):
        counts.update({title for _, title in variable_modifications_in(text)})
    return {title: count / len(modifications) for title, count in sorted(counts.items())}


def enriched_shares(runs: list[RunSummary]) -> dict[str, list[float]]:
    """By modification and run: the share of peptides with it. Those that come from handling a
    sample are left out, unless they are so frequent that they must have been enriched."""
    shares = {}
    for title in sorted({title for run in runs for title in run.modified}):
        by_run = [run.modified.get(title, 0.0) if run.counts.psms else np.nan for run in runs]
        if title not in _INCIDENTAL or np.nanmax(by_run) >= _ENRICHED:
            shares[title] = by_run
    return shares

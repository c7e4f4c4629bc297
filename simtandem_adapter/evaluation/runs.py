"""Any engine's runs of one experiment side by side, and their protein groups."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.evaluation.engines import EngineResult, Lineup, labels_of, line_up
from simtandem_adapter.evaluation.options import CompareOptions
from simtandem_adapter.evaluation.proteins import as_searched
from simtandem_adapter.evaluation.tables import Table
from simtandem_adapter.fdr.inference import Counts, Inference
from simtandem_adapter.formats.idxml.reader import IdentificationFile
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, PROTON, WATER, error_in_ppm
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.results.proteins import protein_table
from simtandem_adapter.results.verdicts import large_mass_error, too_few_psms
from simtandem_adapter.runtime.arrays import Floats, objects, offsets_of
from simtandem_adapter.runtime.observer import Observer

BY_RUN_COLUMNS = (
    "run",
    "spectra",
    "psms",
    "peptides",
    "proteins",
    "error_ppm",
    "spread_ppm",
    "further_psms",
)
_FEWEST_ERRORS = 10
_LARGEST_ISOTOPE_ERROR = 4.0
_EXACT = 1e-6


@dataclass(frozen=True)
class RunSurvey:
    counts: Table
    """A row for each run, and a last one for all."""
    errors: list[Floats]
    """By run: the mass errors of the accepted precursors, in ppm."""
    proteins: Table
    odd_runs: set[int]


def survey_runs(
    files: list[IdentificationFile], options: CompareOptions, observer: Observer
) -> RunSurvey:
    score_types = {file.score_type for file in files if file.identifications}
    if len(score_types) > 1:
        raise IncompatibleInput("-by_run pools the runs' hits, so all need the same kind of score.")
    labels = labels_of([replace(file, engine="") for file in files], options)
    runs = []
    errors = []
    for file, label in zip(files, labels, strict=True):
        lineup = line_up([file], [], replace(options, labels=[label]), observer)
        runs.append(lineup.engines[0])
        errors.append(_mass_errors(lineup))

    counts = [as_searched([run], options.plus_one, options.q).counts for run in runs]
    pooled = as_searched(runs, options.plus_one, options.q)
    spectra = [len(run.matches) for run in runs]
    rows = list(map(by_run_row, labels, spectra, counts, errors))
    rows.append(by_run_row("all runs", sum(spectra), pooled.counts, np.concatenate(errors)))
    note = (
        f"Each level at its own q ≤ {options.q:g}. The spread is that of the errors' middle half."
    )
    return RunSurvey(
        counts=Table("By run", note, BY_RUN_COLUMNS, rows),
        errors=errors,
        proteins=groups_by_run_table(pooled, _hits_by_run(runs)),
        odd_runs=_odd_runs(labels, counts, errors, observer),
    )


def by_run_row(run: str, spectra: int, counts: Counts, errors_ppm: Floats) -> tuple[object, ...]:
    """The cells of BY_RUN_COLUMNS."""
    median = math.nan
    spread = math.nan
    if len(errors_ppm):
        low, median, high = np.quantile(errors_ppm, [0.25, 0.5, 0.75]).tolist()
        spread = high - low
    return (
        run,
        spectra,
        counts.psms,
        counts.peptides,
        counts.protein_groups,
        round(median, 1),
        round(spread, 1),
        counts.co_isolated_psms,
    )


def groups_by_run_table(inference: Inference, hits_by_run: Mapping[str, slice]) -> Table:
    """All protein groups, decoys and rejected ones included, with the PSMs of each run."""
    columns = protein_table(inference, inference.groups, hits_by_run)
    columns["proteins"] = objects([";".join(accessions) for accessions in columns["proteins"]])
    columns["q_value"] = columns["q_value"].round(6)
    del columns["score"]
    header = tuple(name.removeprefix("psms:") for name in columns)
    rows = list(zip(*(column.tolist() for column in columns.values()), strict=True))
    return Table("Protein groups", "Of all runs, with the PSMs of each.", header, rows)


def _hits_by_run(runs: list[EngineResult]) -> dict[str, slice]:
    offsets = offsets_of([sum(map(len, run.top_hits.values())) for run in runs])
    return {
        run.label: slice(offsets[number], offsets[number + 1]) for number, run in enumerate(runs)
    }


def _odd_runs(
    labels: list[str], counts: list[Counts], errors: list[Floats], observer: Observer
) -> set[int]:
    """Warns of the runs that an experiment's verdicts would name for their PSMs or mass errors."""
    median_psms = float(np.median([run.psms for run in counts]))
    odd_runs = set()
    for run, label in enumerate(labels):
        reasons = [too_few_psms(counts[run].psms, median_psms)]
        if len(errors[run]) >= _FEWEST_ERRORS:
            reasons.append(large_mass_error(float(np.median(errors[run]))))
        for reason in filter(None, reasons):
            observer.warn(f"{label}: {reason}.")
            odd_runs.add(run)
    return odd_runs


def _mass_errors(lineup: Lineup) -> Floats:
    """Apart from isotope errors. A hit that carries its own calculated m/z has none."""
    errors = []
    for match in lineup.engines[0].accepted(lineup.options.q):
        charge = match.hit.charge
        mass = residue_masses(match.hit.sequence).sum() + WATER
        gap = (lineup.spectra[match.spectrum].mz - PROTON) * charge - mass
        if charge and _EXACT < abs(gap) < _LARGEST_ISOTOPE_ERROR:
            errors.append(error_in_ppm(gap - round(gap) * ISOTOPE_STEP, mass))
    return np.array(errors)

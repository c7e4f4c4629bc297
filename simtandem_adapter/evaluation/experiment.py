"""The runs of one experiment side by side, and its protein groups."""

from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.evaluation.engines import EngineResult, Field, labels_of, line_up
from simtandem_adapter.evaluation.options import Comparing
from simtandem_adapter.evaluation.proteins import as_searched
from simtandem_adapter.evaluation.tables import Table
from simtandem_adapter.fdr.inference import Inference
from simtandem_adapter.formats.idxml.reader import Submission
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, PROTON, WATER
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.results.protein_mapping import LABELS
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.observer import Observer

_FEWEST_ERRORS = 10
_LOW_SHARE, _OFF_PPM = 0.5, 5.0
"""A run stands out with this share of the median run's PSMs, or this far from its calibration."""


@dataclass(frozen=True)
class Experiment:
    counts: Table
    """A row for each run, and a last one for all."""
    errors: list[Floats]
    """By run: the accepted precursors', in ppm."""
    proteins: Table
    odd_runs: set[int]


def survey(submissions: list[Submission], options: Comparing, observer: Observer) -> Experiment:
    if len({each.score_type for each in submissions if each.identifications}) > 1:
        raise IncompatibleInput("-by_run pools the runs' hits, so all need the same kind of score.")
    labels = labels_of([replace(each, engine="") for each in submissions], options)
    fields = [
        line_up([each], [], replace(options, labels=[label]), observer)
        for each, label in zip(submissions, labels, strict=True)
    ]
    runs, level = [field.engines[0] for field in fields], options.q
    inferred = [as_searched([run], options.plus_one, level) for run in runs]
    errors, psms = list(map(_mass_errors, fields)), [each.counts.psms for each in inferred]
    centres = np.array([np.median(e) if len(e) >= _FEWEST_ERRORS else np.nan for e in errors])

    def row(
        label: str, some: list[EngineResult], found: Inference, ppm: Floats
    ) -> tuple[object, ...]:
        low, middle, high = np.quantile(ppm, [0.25, 0.5, 0.75]) if len(ppm) else [np.nan] * 3
        first, co_isolated, peptides, proteins = found.counts
        return (
            *(label, sum(len(run.matches) for run in some), first, peptides, proteins),
            *(round(float(middle), 1), round(float(high - low), 1), co_isolated),
        )

    pooled = as_searched(runs, options.plus_one, level)
    rows = [row(run.label, [run], inferred[n], errors[n]) for n, run in enumerate(runs)]
    counts = Table(
        "By run",
        f"Each level at its own q ≤ {level:g}. The spread is that of the errors' middle half.",
        (
            "run",
            "spectra",
            "psms",
            "peptides",
            "proteins",
            "error_ppm",
            "spread_ppm",
            "further_psms",
        ),
        [*rows, row("all runs", runs, pooled, np.concatenate(errors))],
    )
    odd_runs = _odd_runs(labels, psms, centres, observer)
    return Experiment(counts, errors, _protein_table(runs, pooled), odd_runs)


def _odd_runs(labels: list[str], psms: list[int], centres: Floats, observer: Observer) -> set[int]:
    usual, known, odd = float(np.median(psms)), centres[np.isfinite(centres)], set()
    for run, label in enumerate(labels):
        if psms[run] < _LOW_SHARE * usual:
            observer.warn(f"{label} has {psms[run]:,} PSMs, and the median run {usual:,.0f}.")
            odd.add(run)
        if len(known) and abs(off := centres[run] - np.median(known)) > _OFF_PPM:
            observer.warn(f"The precursors of {label} lie {off:+.1f} ppm from the median run's.")
            odd.add(run)
    return odd


def _mass_errors(field: Field) -> Floats:
    """Apart from isotope errors. A hit that carries its own calculated m/z has none."""
    errors = []
    for match in field.engines[0].accepted(field.options.q):
        mass, charge = residue_masses(match.hit.sequence).sum() + WATER, match.hit.charge
        off = (field.spectra[match.spectrum].mz - PROTON) * charge - mass
        if charge and 1e-6 < abs(off) < 4:
            errors.append(1e6 * (off - round(off) * ISOTOPE_STEP) / (mass + charge * PROTON))
    return np.array(errors)


def _protein_table(runs: list[EngineResult], pooled: Inference) -> Table:
    run_of_hit = np.repeat(range(len(runs)), [sum(map(len, run.answers.values())) for run in runs])
    tallies = np.zeros((len(pooled.best_of_peptides), len(runs)), np.int64)
    np.add.at(tallies, (pooled.peptide, run_of_hit.astype(int)), pooled.q_value <= pooled.level)
    rows = []
    for group in pooled.groups:
        peptides, psms = group.peptides, tallies[group.peptides].sum(axis=0).tolist()
        head = ";".join(group.proteins), round(group.q_value, 6), LABELS[group.is_decoy]
        rows.append((*head, len(peptides), sum(psms), *psms))
    header = ("proteins", "q_value", "target_decoy", "peptides", "psms")
    return Table(
        "Protein groups",
        "Of all runs, with the PSMs of each.",
        (*header, *(run.label for run in runs)),
        rows,
    )

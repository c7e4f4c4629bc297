"""Once: the tables and the report, all or none."""

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.formats.msstats import msstats_lines
from simtandem_adapter.formats.mztab import mztab_lines
from simtandem_adapter.formats.tsv import column_lines
from simtandem_adapter.quant.measurements import RunQuality
from simtandem_adapter.results.experiment import (
    Experiment,
    with_peptide_quantities,
    with_protein_quantities,
    with_site_quantities,
)
from simtandem_adapter.results.run_summaries import are_contaminants
from simtandem_adapter.results.tables import table_in_parts
from simtandem_adapter.results.verdicts import judge_runs
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.worker_process import Report
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.runtime.writing import Piece, explained, write_pieces
from simtandem_adapter.schema import (
    EXPERIMENT_PSMS,
    Columns,
    Psm,
)
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.folder import REPORT, SETTINGS
from simtandem_adapter.workflow.request import Request
from simtandem_adapter.workflow.tasks.compare import stored_changes
from simtandem_adapter.workflow.tasks.infer import stored_hits, stored_identifications, stored_psms
from simtandem_adapter.workflow.tasks.roll_up import stored_quantities

_PSM_COLUMNS = (*Psm._fields, "sequence", "mass")
_WITH_ROWS_BY_RUN = ("experiment.mzTab", "psms.tsv", "msstats.csv")


def final_files(experiment: Experiment) -> list[str]:
    """The slowest to write come first, so that the workers end together."""
    is_written = {
        "experiment.mzTab": True,
        "psms.tsv": True,
        "msstats.csv": experiment.quantities is not None,
        REPORT: True,
        "peptides.tsv": True,
        "proteins.tsv": True,
        "contrasts.tsv": bool(experiment.contrasts),
        "sites.tsv": bool(experiment.plan.settings.variable_modifications),
        "site_contrasts.tsv": bool(experiment.changes and experiment.changes.of_sites),
        "runs.tsv": True,
        "samples.tsv": True,
        SETTINGS: True,
    }
    return [name for name in is_written if is_written[name]]


def load_experiment(context: Context, notes: list[str], warnings: list[str]) -> Experiment:
    """The results of all tasks. Its warnings are those given, and then those of bad runs."""
    identifications = stored_identifications(context)
    proteins = identifications.proteins
    peptides = identifications.peptides
    sites = identifications.sites.table
    quantities = None
    changes = None
    quality = []
    if context.quantifies:
        quantities = stored_quantities(context)
        proteins = with_protein_quantities(proteins, quantities)
        peptides = with_peptide_quantities(peptides, quantities)
        changes = stored_changes(context)
        sites = with_site_quantities(identifications.sites, changes.site_amounts, quantities)
        layout = quantities.layout
        quality = quantities.measurements.quality
    else:
        layout = context.ms1_layout()
    observer = Observer()
    verdicts = judge_runs(identifications.runs, layout, quality, context.settings, observer)
    return Experiment(
        proteins=proteins,
        peptides=peptides,
        sites=sites,
        psms_of=_PsmReader(context, quality, set(identifications.contaminants)),
        counts=identifications.counts,
        runs=identifications.runs,
        verdicts=verdicts,
        layout=layout,
        quantities=quantities,
        changes=changes,
        has_contaminants=bool(identifications.contaminants),
        plan=Plan(context.settings),
        options=context.options,
        choices=context.tuning.choices if context.tuning else [],
        database=identifications.database,
        notes=notes,
        warnings=warnings + observer.warnings,
    )


class Part(NamedTuple):
    """What one task writes: a whole file, or the rows that some runs have in it."""

    name: str
    runs: range


def parts_of(name: str, runs: int, processes: int) -> list[Part]:
    """The files that grow with the runs are shared among the processes."""
    count = min(runs, processes) if name in _WITH_ROWS_BY_RUN else 1
    bounds = [runs * part // count for part in range(count + 1)]
    return [Part(name, range(first, end)) for first, end in pairwise(bounds)]


def write_part(
    context: Context,
    part: Part,
    draft: Path,
    notes: list[str],
    warnings: list[str],
    workers: Workers,
    report: Report,
) -> None:
    experiment = load_experiment(context, notes, warnings)
    with explained(context.folder.path / part.name):
        write_pieces(draft, _content(part, experiment, context.request))


def _content(part: Part, experiment: Experiment, request: Request) -> Iterable[Piece]:
    match part.name:
        case "psms.tsv":
            psms = (EXPERIMENT_PSMS.select(experiment.psms_of(run)) for run in part.runs)
            return column_lines(psms, has_header=part.runs.start == 0)
        case "msstats.csv":
            return msstats_lines(experiment, part.runs)
        case "experiment.mzTab":
            return mztab_lines(experiment, part.runs)
        case "settings.ini":
            return [request.repeating_ini()]
        case "report.html":
            from simtandem_adapter.report.experiment_report import experiment_report

            return [experiment_report(experiment)]
    return column_lines(table_in_parts(experiment, part.name.removesuffix(".tsv")))


class _PsmReader:
    """Reads one run's accepted PSMs, with the q-values of the whole experiment."""

    def __init__(self, context: Context, quality: list[RunQuality], contaminants: set[str]) -> None:
        self._context = context
        self._quality = quality
        self._contaminants = contaminants
        self._key = self._current_key()

    def __call__(self, run: int) -> Columns:
        context = self._context
        if self._current_key() != self._key:
            raise IncompatibleInput(
                f"A later call has changed {context.folder.path}, so the PSMs of this result are "
                "no longer there. Call search_experiment again."
            )
        hits = stored_hits(context, run)
        psms = stored_psms(context, run, _PSM_COLUMNS, hits.row[hits.is_accepted])
        columns: Columns = {name: psms[name] for name in _PSM_COLUMNS}
        columns["run"] = np.full(len(psms), context.runs[run].name, object)
        columns["hit"] = hits.number[hits.is_accepted]
        columns["q_value"] = hits.q_value[hits.is_accepted]
        columns["peptide_q_value"] = hits.peptide_q_value[hits.is_accepted]
        columns["contaminant"] = are_contaminants(psms["proteins"], self._contaminants)
        if self._quality:
            columns |= self._quality[run].reporters
        return columns

    def _current_key(self) -> object:
        """What the folder's accepted hits follow from."""
        return self._context.folder.read("tasks/infer").get("key")

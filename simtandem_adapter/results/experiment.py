"""An experiment's results, as the writers, the report and the API read them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.fdr.inference import Counts
from simtandem_adapter.peptides.database import DatabaseSummary
from simtandem_adapter.quant.contrasts.testing import Amounts, Contrast
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import RunQuality
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.results.changes import Changes
from simtandem_adapter.results.run_summaries import RunSummary, enriched_shares
from simtandem_adapter.results.sites import Sites, share_a_peak_with_isomers
from simtandem_adapter.results.verdicts import Verdict
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, count_members, objects
from simtandem_adapter.runtime.observer import some_of
from simtandem_adapter.schema import EXPERIMENT_RUNS, Columns
from simtandem_adapter.settings.choices import Choice
from simtandem_adapter.settings.experiment import Options


@dataclass(frozen=True)
class Experiment:
    """Its tables hold accepted targets only. `schema.py` says which of their columns are listed."""

    proteins: Columns
    peptides: Columns
    """One row for each peptidoform. Its `group` is a row of `proteins`, or -1."""
    sites: Columns
    """One row for each modified site and multiplicity."""
    psms_of: Callable[[int], Columns]
    """Reads one run's PSMs. Those of all runs might not fit into the memory."""
    counts: Counts
    runs: list[RunSummary]
    verdicts: list[Verdict]
    layout: Layout
    quantities: Quantities | None
    changes: Changes | None
    """There are none without quantities."""
    has_contaminants: bool
    plan: Plan
    options: Options
    choices: list[Choice]
    """The settings that were taken from the data."""
    database: DatabaseSummary
    notes: list[str]
    warnings: list[str]

    @property
    def quality(self) -> list[RunQuality]:
        """By run, or empty if nothing was quantified."""
        return self.quantities.measurements.quality if self.quantities else []

    @property
    def contrasts(self) -> list[Contrast]:
        """Those of the proteins."""
        return self.changes.of_proteins if self.changes else []

    def psms_by_run(self) -> Iterator[Columns]:
        return map(self.psms_of, range(len(self.runs)))


def with_protein_quantities(proteins: Columns, quantities: Quantities) -> Columns:
    layout = quantities.layout
    evidence = quantities.evidence
    ions = count_members(quantities.group_of_ion, len(quantities.proteins))
    if not quantities.measurements.is_isobaric:
        observable = proteins["observable_peptides"]
        ibaq = quantities.proteins / np.where(observable > 0, observable, np.nan)[:, None]
        proteins = proteins | _by_sample("ibaq", ibaq, layout)
    return (
        proteins
        | {"quantified_ions": ions, "remark": _remarks(quantities)}
        | _by_sample("quantity", quantities.proteins, layout)
        | _by_sample("ions", evidence.ions, layout)
        | _by_sample("origin", _origins(quantities.proteins, evidence.is_identified), layout)
    )


def with_peptide_quantities(peptides: Columns, quantities: Quantities) -> Columns:
    origins = _origins(quantities.peptides, quantities.is_identified)
    isomers = _isomers_on_one_peak(peptides["peptide"], quantities.measurements.peak_owner)
    return (
        peptides
        | {"shares_peak_with": isomers}
        | _by_sample("quantity", quantities.peptides, quantities.layout)
        | _by_sample("origin", origins, quantities.layout)
    )


def with_site_quantities(sites: Sites, amounts: Amounts, quantities: Quantities) -> Columns:
    is_mixed = share_a_peak_with_isomers(sites, quantities.measurements.peak_owner)
    return (
        sites.table
        | {"ambiguous": sites.table["ambiguous"] | is_mixed}
        | _by_sample("quantity", amounts.quantities, quantities.layout)
    )


def _origins(values: Floats, is_identified: Bools) -> Records:
    origins = np.empty(values.shape, object)
    origins.fill("transferred")  # np.full would make a new text for each cell.
    origins[is_identified] = "identified"
    origins[np.isnan(values)] = ""
    return origins


def _isomers_on_one_peak(peptides: Records, peak_owner: Ints) -> Records:
    members = defaultdict(list)
    for row in np.flatnonzero(np.bincount(peak_owner)[peak_owner] > 1).tolist():
        members[peak_owner[row]].append(row)
    others: list[tuple[str, ...]] = [()] * len(peptides)
    for rows in members.values():
        for row in rows:
            others[row] = tuple(peptides[other] for other in rows if other != row)
    return objects(others)


def _remarks(quantities: Quantities) -> Records:
    """By protein group: why it has no values, or what its values lack."""
    evidence = quantities.evidence
    remarks = np.full(len(quantities.proteins), "", object)
    remarks[evidence.lacks_reference] = (
        "A reference channel lacks it, so its values compare only within a plex."
    )
    names = [sample.name for sample in quantities.layout.samples]
    for group in np.flatnonzero(evidence.is_unsupported.any(axis=1)):
        samples = some_of(list(compress(names, evidence.is_unsupported[group])))
        remarks[group] = f"Too few of its ions were found in {samples} for a value there."
    has_no_value = np.isnan(quantities.proteins).all(axis=1)
    if quantities.measurements.is_isobaric:
        remarks[has_no_value] = (
            "Its spectra have no reporter ions, or mostly those of another, co-isolated peptide."
        )
    else:
        remarks[has_no_value] = (
            "None of its peptides has both a sure PSM and an MS1 peak of its own."
        )
    return remarks


def run_table(experiment: Experiment) -> Columns:
    runs = experiment.runs
    psms, co_isolated_psms, peptides, proteins = np.array([run.counts for run in runs]).T
    columns: Columns = {
        "run": [run.name for run in runs],
        "verdict": [verdict.grade for verdict in experiment.verdicts],
        "reason": [verdict.reason for verdict in experiment.verdicts],
        "spectra": [run.spectra for run in runs],
        "psms": psms,
        "co_isolated_psms": co_isolated_psms,
        "peptides": peptides,
        "proteins": proteins,
        "error_ppm": np.round([run.error_ppm for run in runs], 1) + 0.0,  # Never -0.
    }
    if not experiment.plan.settings.is_cleaved:
        columns["median_length"] = np.array([run.median_length for run in runs])
    for title, shares in enriched_shares(runs).items():
        columns[f"modified:{title}"] = np.round(shares, 3)
    if experiment.quantities:
        run_of_assay = [assay.run for assay in experiment.layout.assays]
        columns |= value_counts(experiment.quantities, run_of_assay, len(runs))
        if not experiment.quantities.measurements.is_isobaric:
            columns |= _tracing_columns(experiment.quality)
    return EXPERIMENT_RUNS.select(columns)


def value_counts(quantities: Quantities, row_of_assay: list[int], rows: int) -> Columns:
    """The numbers of ions that were measured, and that were transferred."""
    values = np.zeros(rows, np.int64)
    transferred = np.zeros(rows, np.int64)
    for row, measured in zip(row_of_assay, quantities.measurements.assays, strict=True):
        values[row] += len(measured.ion)
        transferred[row] += np.count_nonzero(measured.is_transferred)
    return {"values": values, "transferred_values": transferred}


def _tracing_columns(quality: list[RunQuality]) -> Columns:
    columns: Columns = {"decoy_transfers": np.array([run.decoy_transfers for run in quality])}
    for name in ("alignment_spread", "heavy_share", "incorporation", "arg_to_pro"):
        figures = np.round([getattr(run, name) for run in quality], 3)
        if np.isfinite(figures).any():
            columns[name] = figures
    return columns


def _by_sample(prefix: str, values: Records, layout: Layout) -> Columns:
    return {
        f"{prefix}:{sample.name}": values[:, number] for number, sample in enumerate(layout.samples)
    }

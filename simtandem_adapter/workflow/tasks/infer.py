"""Once: the PSMs, peptides and protein groups of all runs, each at one FDR."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.fdr.inference import Counts
from simtandem_adapter.fdr.pool import POOLED_COLUMNS, PROTEIN_COLUMNS, Pool, pool_runs
from simtandem_adapter.fdr.protein_groups import ProteinGroup
from simtandem_adapter.formats.fasta import read_fasta
from simtandem_adapter.peptides.database import DatabaseSummary
from simtandem_adapter.peptides.headers import is_marked_as_contaminant
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.quant.ions import IonTable, channel_masses, distinct_ions, isomer_sets
from simtandem_adapter.results.proteins import (
    observable_peptides,
    protein_annotations,
    protein_table,
)
from simtandem_adapter.results.run_summaries import (
    SUMMARISED_COLUMNS,
    RunSummary,
    SearchSummary,
    are_contaminants,
    summarise_run,
)
from simtandem_adapter.results.sites import Sites, sites_of
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, count_members, objects
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import load, load_table, save
from simtandem_adapter.schema import Columns
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.tasks.search import StoredSearch

_OF_BEST_PSM = (
    "peptide",
    "proteins",
    "genes",
    "pep",
    "score",
    "start",
    "modifications",
    "protein_sites",
    "site_probabilities",
    "missed_cleavages",
    "sequence",
    "charge",
    "mass",
    "mass_shift",
    "shift_site",
    "rt",
)
"""The columns that a peptidoform takes from its best PSM."""


@dataclass(frozen=True)
class Identifications:
    """What an experiment has identified. The tables are those of `Experiment`."""

    proteins: Columns
    peptides: Columns
    sites: Sites
    counts: Counts
    runs: list[RunSummary]
    database: DatabaseSummary
    contaminants: list[str]
    """Their accessions."""


@dataclass(frozen=True)
class CountedHits:
    """The hits of one run that are accepted, or that count for an accepted peptidoform."""

    row: Ints
    """In the run's table of PSMs."""
    number: Ints
    """Among the hits of all runs."""
    q_value: Floats
    peptide_q_value: Floats
    is_accepted: Bools
    peptidoform: Ints
    """Or -1."""
    ion: Ints
    """The unlabelled one that it helps to quantify, or -1."""


def infer(context: Context, searches: list[StoredSearch], observer: Observer) -> None:
    database = context.scratch.database()
    pool = pool_of(context)
    best_psms = _best_psms(context, pool)
    contaminants = _contaminants(context, database.proteome)
    peptides = _peptides(pool, best_psms, contaminants, bool(context.settings.labels))
    peptides["start_in_group"] = _starts_in_groups(peptides, database.proteome)
    identifications = Identifications(
        proteins=_proteins(context, pool, best_psms, database.proteome, contaminants),
        peptides=peptides,
        sites=sites_of(peptides, database.proteome),
        counts=pool.inference.counts,
        runs=[
            _run_summary(context, pool, run, search.summary, contaminants)
            for run, search in enumerate(searches)
        ],
        database=DatabaseSummary.of(database, context.request.database_name),
        contaminants=sorted(contaminants),
    )
    ions, ion_of_hit = _ions(context, pool, best_psms)
    save(context.folder.task_file("identifications"), identifications)
    save(context.folder.task_file("ions"), ions)
    for run in range(len(context.runs)):
        save(context.file_of_run("hits", run), _counted_hits(pool, run, ion_of_hit))


def files_of_infer(context: Context) -> list[Path]:
    hits = [context.file_of_run("hits", run) for run in range(len(context.runs))]
    return [context.folder.task_file("identifications"), context.folder.task_file("ions"), *hits]


def stored_identifications(context: Context) -> Identifications:
    return load(context.folder.task_file("identifications"), Identifications)


def stored_ions(context: Context) -> IonTable:
    return load(context.folder.task_file("ions"), IonTable)


def stored_hits(context: Context, run: int) -> CountedHits:
    return load(context.file_of_run("hits", run), CountedHits)


def stored_psms(
    context: Context, run: int, columns: Iterable[str], rows: Ints | Bools | slice = slice(None)
) -> Records:
    """Some of one run's top hits, as its search has left them."""
    return load_table(context.folder.psm_file(context.runs[run].name), columns, rows)


def pool_of(context: Context) -> Pool:
    database = context.scratch.database()
    tables = (stored_psms(context, run, POOLED_COLUMNS) for run in range(len(context.runs)))
    decoys = database.targets_of(np.flatnonzero(database.is_decoy))

    def proteins_of(run: int, rows: Ints) -> Records:
        return stored_psms(context, run, PROTEIN_COLUMNS, rows)

    return pool_runs(tables, proteins_of, decoys, context.options.fdr)


def hits_by_run_name(context: Context, pool: Pool) -> dict[str, slice]:
    return {run.name: pool.hits_of(number) for number, run in enumerate(context.runs)}


def _psms_of_all_runs(
    context: Context, pool: Pool, is_wanted: Bools, columns: Iterable[str]
) -> Records:
    runs = range(len(context.runs))
    return np.concatenate(
        [stored_psms(context, run, columns, is_wanted[pool.hits_of(run)]) for run in runs]
    )


def _best_psms(context: Context, pool: Pool) -> Records:
    """By accepted peptidoform."""
    best = pool.best_of_peptidoforms
    is_best = np.zeros(pool.offsets[-1], np.bool_)
    is_best[best] = True
    columns = (*_OF_BEST_PSM, "in_channels")
    in_order_of_hits = _psms_of_all_runs(context, pool, is_best, columns)
    return in_order_of_hits[np.searchsorted(np.sort(best), best)]


def _contaminants(context: Context, proteome: Proteome) -> set[str]:
    accessions = set(filter(is_marked_as_contaminant, proteome.accessions))
    if context.options.contaminants:
        accessions.update(read_fasta(Path(context.options.contaminants), Observer()).accessions)
    return accessions


def _proteins(
    context: Context, pool: Pool, best_psms: Records, proteome: Proteome, contaminants: set[str]
) -> Columns:
    groups = pool.inference.accepted_groups
    sequences = dict(zip(pool.peptide_of_peptidoform.tolist(), best_psms["sequence"], strict=True))
    columns = protein_table(pool.inference, groups, hits_by_run_name(context, pool))
    columns |= protein_annotations(groups, sequences, proteome)
    columns["contaminant"] = are_contaminants(columns["proteins"], contaminants)
    enzyme = Plan(context.settings).space.enzyme
    columns["observable_peptides"] = observable_peptides(groups, proteome, enzyme)
    del columns["sequences"]
    return columns


def _peptides(pool: Pool, best_psms: Records, contaminants: set[str], is_labelled: bool) -> Columns:
    groups = pool.inference.accepted_groups
    group = pool.group_of_peptide[pool.peptide_of_peptidoform]
    # A form with a protein-terminal modification may be in fewer proteins than its peptide.
    for row in np.flatnonzero(group >= 0).tolist():
        if set(groups[group[row]].proteins).isdisjoint(best_psms["proteins"][row]):
            group[row] = -1
    lengths = np.array([len(sequence) for sequence in best_psms["sequence"]], np.int64)
    columns: Columns = {name: best_psms[name] for name in _OF_BEST_PSM}
    columns |= {
        "identified_as": best_psms["peptide"],
        "q_value": pool.peptidoform_q_value,
        "end": best_psms["start"] + lengths - 1,
        "group": group,
        "protein_group": objects([*(accepted.proteins for accepted in groups), ()])[group],
        "shared": _are_in_several_groups(best_psms["proteins"], groups),
        "contaminant": are_contaminants(best_psms["proteins"], contaminants),
        "psms": count_members(pool.peptidoform, len(best_psms)),
    }
    if is_labelled:  # One row stands for all channels, under the spelling of the first.
        columns["peptide"] = objects([spellings[0] for spellings in best_psms["in_channels"]])
    return columns


def _starts_in_groups(peptides: Columns, proteome: Proteome) -> Ints:
    """Each one's place in the first protein of its group. `start` is in its own first protein."""
    starts = peptides["start"].copy()
    for row, group in enumerate(peptides["protein_group"].tolist()):
        if group and group[0] != peptides["proteins"][row][0]:
            protein = proteome.letters(group[0]).replace("I", "L")
            starts[row] = protein.find(peptides["sequence"][row].replace("I", "L")) + 1
    return starts


def _are_in_several_groups(proteins_by_peptide: Records, groups: list[ProteinGroup]) -> Bools:
    group_of = {
        protein: number for number, group in enumerate(groups) for protein in group.proteins
    }
    group_counts = [
        len({group_of[protein] for protein in proteins if protein in group_of})
        for proteins in proteins_by_peptide.tolist()
    ]
    return np.array(group_counts, np.int64) > 1


def _run_summary(
    context: Context, pool: Pool, run: int, search: SearchSummary, contaminants: set[str]
) -> RunSummary:
    name, path = context.runs[run]
    is_accepted = pool.inference.is_accepted[pool.hits_of(run)]
    columns = (*SUMMARISED_COLUMNS, "proteins") if contaminants else SUMMARISED_COLUMNS
    psms = stored_psms(context, run, columns, is_accepted)
    return summarise_run(
        name, str(path), search, pool.counts_of(run), pool.peptides_of(run), psms, contaminants
    )


def _ions(context: Context, pool: Pool, best_psms: Records) -> tuple[IonTable, Ints]:
    """The ions to quantify, and each hit's."""
    has_ion = pool.peptidoform >= 0
    psms = _psms_of_all_runs(context, pool, has_ion, ("charge", "faims_cv", "mass_shift"))
    if context.tag:
        # Reporter ions add up over FAIMS voltages, and a mass shift may be another tag.
        is_unshifted = psms["mass_shift"] == 0
        has_ion[has_ion] = is_unshifted
        psms = psms[is_unshifted]
        psms["faims_cv"] = 0
        masses = best_psms["mass"][:, None]
    else:
        masses = channel_masses(best_psms, len(context.channels))
    ions, ion = distinct_ions(
        pool.peptidoform[has_ion], psms["charge"], psms["faims_cv"], masses[:, 0]
    )
    ion_of_hit = np.full(len(has_ion), -1)
    ion_of_hit[has_ion] = ion
    return IonTable(ions, masses, isomer_sets(best_psms["sequence"], masses[:, 0])), ion_of_hit


def _counted_hits(pool: Pool, run: int, ion_of_hit: Ints) -> CountedHits:
    inference = pool.inference
    of_run = pool.hits_of(run)
    row = np.flatnonzero(inference.is_accepted[of_run] | (pool.peptidoform[of_run] >= 0))
    hit = of_run.start + row
    return CountedHits(
        row,
        hit,
        inference.q_value[hit],
        inference.peptide_q_value[hit],
        inference.is_accepted[hit],
        pool.peptidoform[hit],
        ion_of_hit[hit],
    )

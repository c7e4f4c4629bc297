"""A run's hits as tables of PSMs and peptides. They need no spectra."""

import numpy as np

from simtandem_adapter.engine.protein_mapping import LABELS
from simtandem_adapter.engine.scoring.properties import missed_cleavages_of
from simtandem_adapter.peptides.naming import describe
from simtandem_adapter.results.annotations import annotations_of, precursor_mzs
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Ints, Records, column_names, objects
from simtandem_adapter.schema import PSM_DTYPE, RUN_PEPTIDES, Columns

_ANNOTATED_COLUMNS = (
    "modifications",
    "site_probabilities",
    "shift_site",
    "shift_explanations",
    "alternatives",
)


def psms_of_run(results: Results) -> Records:
    """One row of PSM_DTYPE for each reported hit."""
    columns = (
        _spectrum_columns(results)
        | _peptide_columns(results)
        | _protein_columns(results)
        | _score_columns(results)
    )
    table = np.zeros(len(results.hits), PSM_DTYPE)
    for name in column_names(table):
        table[name] = columns[name]
    return table


def peptides_of_run(results: Results) -> Columns:
    """One row for each sequence, from its best hit. The best comes first."""
    inference = results.confidence.inference
    best_psms = psms_of_run(results)[results.best_of_peptides]
    psm_counts = np.bincount(inference.peptide[inference.is_counted])
    order = np.argsort(-best_psms["ranking_score"], kind="stable")
    columns = {name: best_psms[name][order] for name in column_names(best_psms)}
    columns["q_value"] = columns["peptide_q_value"]
    columns["psms"] = psm_counts[order]
    return RUN_PEPTIDES.select(columns)


def _spectrum_columns(results: Results) -> Columns:
    hits = results.hits
    run = results.run
    return {
        "native_id": objects(run.native_ids)[hits.spectrum],
        "title": objects(run.titles)[hits.spectrum],
        "scan": run.scan_numbers[hits.spectrum],
        "rt": run.seconds[hits.spectrum],
        "ion_mobility": run.ion_mobility[hits.spectrum],
        "faims_cv": run.faims_cv[hits.spectrum],
        "charge": hits.charge,
        "precursor_mz": precursor_mzs(results),
        "error_ppm": results.errors_in_ppm.round(3),
        "measured_error_ppm": results.measured_errors_in_ppm.round(3),
        "isotope_error": hits.peptidoforms["isotope"],
    }


def _peptide_columns(results: Results) -> Columns:
    peptides = results.peptides
    peptidoforms = results.hits.peptidoforms
    columns: Columns = {
        "peptide": [peptide.sequence for peptide in peptides],
        "sequence": [peptide.unmodified for peptide in peptides],
        "label": [peptide.label for peptide in peptides],
        "in_channels": objects(_in_channels(results)),
        "mass": peptidoforms["mass"] + peptidoforms["shift"],
        "mass_shift": peptidoforms["shift"].round(5),
        "missed_cleavages": missed_cleavages_of(peptidoforms, results.residues, results.space),
    }
    annotations = annotations_of(results, peptides)
    for name in _ANNOTATED_COLUMNS:
        columns[name] = [annotation.get(name, "") for annotation in annotations]
    return columns


def _protein_columns(results: Results) -> Columns:
    confidence = results.confidence
    proteome = results.database.proteome
    starts = proteome.offset_in_protein(results.first_places)[confidence.peptide] + 1
    genes = [proteome.genes(accessions) for accessions in confidence.accessions]
    return {
        "proteins": objects(confidence.accessions)[confidence.peptide],
        "genes": objects(genes)[confidence.peptide],
        "target_decoy": objects(LABELS)[confidence.label],
        "start": starts,
        "protein_sites": _protein_sites(results, starts),
    }


def _score_columns(results: Results) -> Columns:
    hits = results.hits
    confidence = results.confidence
    evidence = confidence.inference.evidence
    top_hit = np.cumsum(hits.rank == 0) - 1
    return {
        "rank": hits.rank + 1,
        "chimeric_rank": hits.chimeric_rank + 1,
        "score": results.scores,
        "ranking_score": hits.score,
        "e_value": hits.e_value,
        "pep": confidence.error_probability,
        "q_value": confidence.q_value,
        "group_q_value": confidence.group_q_value,
        "peptide_q_value": confidence.peptide_q_value,
        "random_match": evidence.random_match[top_hit],
        "fdr_class": evidence.fdr_class[top_hit],
        "supported_proteins": objects(evidence.proteins)[top_hit],
    }


def _protein_sites(results: Results, starts: Ints) -> Records:
    """The variable modifications' sites, such as 'M172'. A terminus is named by its residue."""
    sites = np.full(len(starts), "", object)
    for hit in np.flatnonzero(results.hits.peptidoforms["modified"]).tolist():
        peptide = results.peptides[hit]
        places = sorted(
            min(max(slot, 1), len(peptide.unmodified)) - 1 for slot, _ in peptide.variable
        )
        sites[hit] = "; ".join(
            f"{peptide.unmodified[place]}{starts[hit] + place}" for place in places
        )
    return sites


def _in_channels(results: Results) -> list[tuple[str, ...]]:
    """By hit: its peptide as each channel of the isotope labels has it."""
    if not results.settings.labels:
        return [()] * len(results.hits)
    peptidoforms = results.hits.peptidoforms.copy()
    by_channel = []
    for channel in range(len(results.modifications.channels)):
        peptidoforms["channel"] = channel
        peptides = describe(peptidoforms, results.residues, results.modifications)
        by_channel.append([peptide.sequence for peptide in peptides])
    return list(zip(*by_channel, strict=True))

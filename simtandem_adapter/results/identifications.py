"""A run's hits as one table. It needs no spectra, and runs are joined by concatenation."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.properties import missed_cleavages_of
from simtandem_adapter.peptides.naming import describe
from simtandem_adapter.results.annotations import annotations_of, precursor_mzs
from simtandem_adapter.results.protein_mapping import LABELS
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Ints, Records, objects


class Psm(NamedTuple):
    """A peptide-spectrum match. Read its fields by name: later versions may add more."""

    native_id: str
    peptide: str
    charge: int
    rank: int
    score: float
    e_value: float
    q_value: float
    group_q_value: float
    target_decoy: str
    proteins: tuple[str, ...]
    rt: float
    precursor_mz: float
    error_ppm: float
    isotope_error: int
    modifications: str
    site_probabilities: str
    mass_shift: float
    shift_site: str
    shift_explanations: str
    chimeric_rank: int
    title: str
    ion_mobility: float
    faims_cv: float
    label: str
    pep: float
    peptide_q_value: float
    alternatives: str
    measured_error_ppm: float
    scan: int
    start: int
    protein_sites: str
    genes: tuple[str, ...]


_UNLISTED = {
    "merit": float,  # The score, turned so that more is better.
    "random_match": float,
    "fdr_class": int,
    "holders": tuple,  # The proteins, with those of the alternatives.
    "bare": str,
    "mass": float,
    "missed_cleavages": int,
    "in_channels": tuple,  # With isotope labels: the peptide as each channel has it.
}
_COLUMNS = Psm.__annotations__ | _UNLISTED
IDENTIFICATION = np.dtype([(n, t if t in (int, float) else object) for n, t in _COLUMNS.items()])
TUPLE_COLUMNS = frozenset(name for name, kind in _COLUMNS.items() if kind not in (int, float, str))


def identifications_of(results: Results) -> Records:
    hits, run, confidence = results.hits, results.run, results.confidence
    proteome = results.database.proteome
    evidence, top = confidence.inference.evidence, np.cumsum(hits.rank == 0) - 1
    said = annotations_of(results, results.peptides)
    sequences, bare, _, labels = zip(*results.peptides, strict=True) if said else [()] * 4
    residues, firsts = proteome.residues, results.first_places
    starts = proteome.offset_in_protein(firsts)[confidence.peptide] + 1
    columns = {
        "scan": run.scan_numbers[hits.spectrum],
        "start": starts,
        "protein_sites": _protein_sites(results, starts),
        "genes": objects(list(map(proteome.genes, confidence.accessions)))[confidence.peptide],
        "mass": hits.peptidoforms["mass"] + hits.peptidoforms["shift"],
        "missed_cleavages": missed_cleavages_of(hits.peptidoforms, residues, results.space),
        "in_channels": objects(_in_channels(results)),
        "native_id": objects(run.native_ids)[hits.spectrum],
        "title": objects(run.titles)[hits.spectrum],
        "rt": run.seconds[hits.spectrum],
        "ion_mobility": run.ion_mobility[hits.spectrum],
        "faims_cv": run.faims_cv[hits.spectrum],
        "peptide": sequences,
        "bare": bare,
        "label": labels,
        "charge": hits.charge,
        "rank": hits.rank + 1,
        "chimeric_rank": hits.chimeric_rank + 1,
        "score": results.scores,
        "merit": hits.score,
        "e_value": hits.e_value,
        "pep": confidence.error_probability,
        "q_value": confidence.q_value,
        "group_q_value": confidence.group_q_value,
        "peptide_q_value": confidence.peptide_q_value,
        "random_match": evidence.random_match[top],
        "fdr_class": evidence.fdr_class[top],
        "holders": objects(evidence.proteins)[top],
        "target_decoy": objects(LABELS)[confidence.label],
        "proteins": objects(confidence.accessions)[confidence.peptide],
        "precursor_mz": precursor_mzs(results),
        "error_ppm": results.errors_in_ppm.round(3),
        "measured_error_ppm": results.measured_errors_in_ppm.round(3),
        "isotope_error": hits.peptidoforms["isotope"],
        "mass_shift": hits.peptidoforms["shift"].round(5),
    }
    table = np.zeros(len(hits), IDENTIFICATION)
    for name in IDENTIFICATION.names or ():
        table[name] = columns[name] if name in columns else [each.get(name, "") for each in said]
    return table


def _protein_sites(results: Results, starts: Ints) -> Records:
    """Such as 'M172'. A terminus is named by its residue."""
    sites = np.full(len(starts), "", object)
    for hit in np.flatnonzero(results.hits.peptidoforms["modified"]).tolist():
        _, bare, variable, _ = results.peptides[hit]
        places = sorted(min(max(slot, 1), len(bare)) - 1 for slot, _ in variable)
        sites[hit] = "; ".join(f"{bare[place]}{starts[hit] + place}" for place in places)
    return sites


def _in_channels(results: Results) -> list[tuple[str, ...]]:
    if not results.settings.labels:
        return [()] * len(results.hits)
    forms, columns = results.hits.peptidoforms.copy(), []
    for forms["channel"] in range(len(results.modifications.channels)):
        named = describe(forms, results.database.proteome.residues, results.modifications)
        columns.append([each.sequence for each in named])
    return list(zip(*columns, strict=True))


def psms_of(identifications: Records) -> list[Psm]:
    return list(map(Psm._make, identifications[list(Psm._fields)].tolist()))

"""A run's hits as one table. It needs no spectra, and runs are joined by concatenation."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.confidence.proteins import LABELS
from simtandem_adapter.results.annotations import annotations_of, precursor_mzs
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Records, objects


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


_UNLISTED = {"merit": float, "random_match": float, "fdr_class": int, "bare": str, "holders": tuple}
"""What the FDR rests on. `merit` is a score of which more is better, and `holders` are the
proteins with those of the alternatives."""
IDENTIFICATION = np.dtype(
    [(n, t if t in (int, float) else object) for n, t in (Psm.__annotations__ | _UNLISTED).items()]
)


def identifications_of(results: Results) -> Records:
    hits, run, confidence = results.hits, results.run, results.confidence
    evidence, top = confidence.inference.evidence, np.cumsum(hits.rank == 0) - 1
    said = annotations_of(results, results.peptides)
    sequences, bare, _, labels = zip(*results.peptides, strict=True) if said else [()] * 4
    columns = {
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


def psms_of(identifications: Records) -> list[Psm]:
    return list(map(Psm._make, identifications[list(Psm._fields)].tolist()))

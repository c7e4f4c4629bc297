"""What every output says of a hit beyond its numbers, in the same words."""

import math

import numpy as np

from simtandem_adapter.chemistry.masses import PROTON
from simtandem_adapter.results import Results
from simtandem_adapter.runtime.arrays import Floats

Annotations = dict[str, str | int | float]


def precursor_mzs(results: Results) -> Floats:
    """A peptide that was found in a window had no precursor measured, so it gets its own m/z."""
    hits = results.hits
    own = (hits.peptidoforms["mass"] + hits.peptidoforms["shift"]) / hits.charge + PROTON
    return np.where(np.isnan(hits.precursor_mz), own, hits.precursor_mz)


def annotations_of(results: Results) -> list[Annotations]:
    """By hit, and empty for a plain peptide of a plain search."""
    hits = results.hits
    annotations: list[Annotations] = [{} for _ in range(len(hits))]
    for hit in np.flatnonzero(hits.peptidoforms["modified"]).tolist():
        annotations[hit] |= _modifications(results, hit)
    if results.settings.labels:
        for said, peptide in zip(annotations, results.peptides, strict=True):
            said["label"] = peptide.label
    if results.settings.is_open:
        for hit, shift in enumerate((hits.peptidoforms["shift"] + hits.mass_error).tolist()):
            annotations[hit]["DeltaMass"] = round(shift, 5)
        for hit in results.shift_causes:
            annotations[hit] |= _shift(results, hit)
    if results.settings.chimeric > 1:
        for hit, chimeric_rank in enumerate(hits.chimeric_rank.tolist()):
            annotations[hit]["chimeric_rank"] = chimeric_rank + 1
    return annotations


def _modifications(results: Results, hit: int) -> Annotations:
    peptide, probabilities = results.peptides[hit], results.hits.site_probabilities[hit].tolist()
    placed = sorted(
        (slot, peptide.site(slot), modification.name, probability)
        for (slot, modification), probability in zip(peptide.variable, probabilities, strict=False)
    )
    said: Annotations = {"modifications": "; ".join(f"{at} {name}" for _, at, name, _ in placed)}
    if not math.isnan(probabilities[0]):
        said["site_probabilities"] = "; ".join(f"{at} {p:.3f}" for _, at, _, p in placed)
        said["site_probability"] = round(min(p for *_, p in placed), 4)
    return said


def _shift(results: Results, hit: int) -> Annotations:
    residue = int(results.hits.peptidoforms["shifted_residue"][hit])
    said: Annotations = {
        "shift_site": results.peptides[hit].site(residue + 1) if residue >= 0 else "none",
        "shift_explanations": "; ".join(cause.name for cause in results.shift_causes[hit]),
    }
    if not math.isnan(probability := float(results.hits.site_probabilities[hit, -1])):
        said["shift_site_probability"] = round(probability, 4)
    return said

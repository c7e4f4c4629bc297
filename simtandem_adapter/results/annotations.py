"""What every output says of a hit beyond its numbers, in the same words."""

import math
from itertools import islice

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.naming import Peptide, describe
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, join_rows

Annotations = dict[str, str | int | float]


def precursor_mzs(results: Results) -> Floats:
    """A peptide that was found in a window had no precursor measured, so it gets its own m/z."""
    hits = results.hits
    own = (hits.peptidoforms["mass"] + hits.peptidoforms["shift"]) / hits.charge + PROTON
    return np.where(np.isnan(hits.precursor_mz), own, hits.precursor_mz)


def annotations_of(results: Results, peptides: list[Peptide], first: int = 0) -> list[Annotations]:
    """For the hits from `first` on, whose `peptides` these are. Empty for a plain one."""
    hits = results.hits.take(slice(first, first + len(peptides)))
    settings = results.settings
    annotations: list[Annotations] = [{} for _ in peptides]
    for hit in np.flatnonzero(hits.peptidoforms["modified"]).tolist():
        annotations[hit] = _modifications(peptides[hit], hits.site_probabilities[hit].tolist())
    residues = results.residues
    others = results.confidence.alternative_proteins
    doubted = [hit for hit, each in enumerate(hits.alternatives.tolist()) if each is not None]
    found = join_rows([hits.peptidoforms[:0], *hits.alternatives[doubted]])
    names = (each.sequence for each in describe(found, residues, results.modifications))
    for hit in doubted:
        own = islice(names, len(hits.alternatives[hit]))
        annotations[hit]["alternatives"] = "; ".join(dict.fromkeys(own))
        if others.get(first + hit):
            annotations[hit]["alternative_proteins"] = " ".join(others[first + hit])
    if settings.labels:
        for said, peptide in zip(annotations, peptides, strict=True):
            said["label"] = peptide.label
    if settings.is_open:
        for hit, shift in enumerate((hits.peptidoforms["shift"] + hits.mass_error).tolist()):
            annotations[hit]["DeltaMass"] = round(shift, 5)
        for hit in np.flatnonzero(hits.peptidoforms["shift"]).tolist():
            annotations[hit] |= _shift(results, first + hit)
    if settings.chimeric > 1:
        for hit, chimeric_rank in enumerate(hits.chimeric_rank.tolist()):
            annotations[hit]["chimeric_rank"] = chimeric_rank + 1
    return annotations


def _modifications(peptide: Peptide, probabilities: list[float]) -> Annotations:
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

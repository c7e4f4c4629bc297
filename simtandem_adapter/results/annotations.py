"""What every output says of a hit beyond its numbers, in the same words."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.naming import Peptide, describe
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats

Annotations = dict[str, str | int | float]


def precursor_mzs(results: Results) -> Floats:
    """A peptide that was found in a window had no precursor measured, so it gets its own m/z."""
    hits = results.hits
    calculated = (hits.peptidoforms["mass"] + hits.peptidoforms["shift"]) / hits.charge + PROTON
    return np.where(np.isnan(hits.precursor_mz), calculated, hits.precursor_mz)


def annotations_of(results: Results, peptides: list[Peptide], first: int = 0) -> list[Annotations]:
    """For the hits from `first` on, whose `peptides` these are. Empty for a plain one."""
    hits = results.hits.take(slice(first, first + len(peptides)))
    settings = results.settings
    annotations: list[Annotations] = [{} for _ in peptides]
    for hit in np.flatnonzero(hits.peptidoforms["modified"]).tolist():
        annotations[hit] = _modifications(peptides[hit], hits.site_probabilities[hit].tolist())
    for hit, sequences in _alternative_sequences(hits, results):
        annotations[hit]["alternatives"] = "; ".join(dict.fromkeys(sequences))
        if proteins := results.confidence.alternative_proteins.get(first + hit):
            annotations[hit]["alternative_proteins"] = " ".join(proteins)
    if settings.labels:
        for annotation, peptide in zip(annotations, peptides, strict=True):
            annotation["label"] = peptide.label
    if settings.is_open:
        for hit, shift in enumerate((hits.peptidoforms["shift"] + hits.mass_error).tolist()):
            annotations[hit]["DeltaMass"] = round(shift, 5)
        for hit in np.flatnonzero(hits.peptidoforms["shift"]).tolist():
            annotations[hit] |= _shift(results, first + hit)
    if settings.chimeric > 1:
        for hit, chimeric_rank in enumerate(hits.chimeric_rank.tolist()):
            annotations[hit]["chimeric_rank"] = chimeric_rank + 1
    return annotations


def _alternative_sequences(hits: Hits, results: Results) -> Iterator[tuple[int, list[str]]]:
    """Each hit that has alternatives, and their sequences."""
    peptidoforms, hit_of_alternative = hits.all_alternatives()
    alternatives = describe(peptidoforms, results.residues, results.modifications)
    sequences_by_hit = defaultdict(list)
    for hit, alternative in zip(hit_of_alternative.tolist(), alternatives, strict=True):
        sequences_by_hit[hit].append(alternative.sequence)
    yield from sequences_by_hit.items()


def _modifications(peptide: Peptide, probabilities: list[float]) -> Annotations:
    placed = sorted(
        (slot, peptide.site(slot), modification.name, probability)
        for (slot, modification), probability in zip(peptide.variable, probabilities, strict=False)
    )
    _, sites, names, site_probabilities = zip(*placed, strict=True)
    annotations: Annotations = {"modifications": "; ".join(map("{} {}".format, sites, names))}
    if not math.isnan(probabilities[0]):
        annotations["site_probabilities"] = "; ".join(
            map("{} {:.3f}".format, sites, site_probabilities)
        )
        annotations["site_probability"] = round(min(site_probabilities), 4)
    return annotations


def _shift(results: Results, hit: int) -> Annotations:
    residue = int(results.hits.peptidoforms["shifted_residue"][hit])
    annotations: Annotations = {
        "shift_site": results.peptides[hit].site(residue + 1) if residue >= 0 else "none",
        "shift_explanations": "; ".join(cause.name for cause in results.shift_causes[hit]),
    }
    probability = float(results.hits.site_probabilities[hit, -1])
    if not math.isnan(probability):
        annotations["shift_site_probability"] = round(probability, 4)
    return annotations


def variable_modifications_in(text: str) -> list[tuple[str, str]]:
    """From a PSM's `modifications`: each one's place and title, such as S7 and Phospho."""
    placed = []
    for written in filter(None, text.split("; ")):
        place, _, name = written.partition(" ")
        placed.append((place, name.rpartition(" (")[0]))
    return placed

"""The proteins, peptides and contrasts that the scripts of an experiment's report show."""

from collections import defaultdict
from typing import Any

import numpy as np

from simtandem_adapter.quant.contrasts.testing import Contrast
from simtandem_adapter.report.charts import rounded
from simtandem_adapter.report.pages import as_base64
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints

_MOST_VALUES = 2_000_000
"""Of proteins, and again of peptides. A page with more would be slow to open."""
_MOST_CONTRASTS = 12


def shown_contrasts(experiment: Experiment) -> list[Contrast]:
    return experiment.contrasts[:_MOST_CONTRASTS]


def browser_data(experiment: Experiment) -> dict[str, Any]:
    samples = experiment.layout.samples if experiment.quantities else []
    return {
        "names": [sample.name for sample in samples],
        "conditions": [sample.stated_condition for sample in samples],
        "proteins": _proteins(experiment),
        "peptides": _peptides(experiment),
        "contrasts": list(map(_contrast, shown_contrasts(experiment))),
    }


def _proteins(experiment: Experiment) -> dict[str, Any]:
    table = experiment.proteins
    proteins: dict[str, Any] = {"values": "", "ions": "", "with_values": []}
    for name in ("genes", "proteins"):
        proteins[name] = [" ".join(words) for words in table[name]]
    for name in ("description", "contaminant", "peptides", "psms", "coverage"):
        proteins[name] = table[name].tolist()
    quantities = experiment.quantities
    if quantities:
        rows = _most_telling_first(experiment)[: _MOST_VALUES // len(quantities.layout.samples)]
        evidence = quantities.evidence
        proteins["with_values"] = rows.tolist()
        proteins["values"] = _packed(quantities.proteins[rows], evidence.is_identified[rows])
        proteins["ions"] = as_base64(evidence.ions[rows].clip(max=2**16 - 1), "<u2")
        proteins["remark"] = table["remark"].tolist()
    return proteins


def _most_telling_first(experiment: Experiment) -> Ints:
    """The rows of the proteins, by their smallest p-value in any contrast."""
    p_values = np.ones(len(experiment.proteins["proteins"]))
    for contrast in shown_contrasts(experiment):
        p_values = np.fmin(p_values, np.where(contrast.only_in, 0, contrast.p_value))
    return np.argsort(p_values, kind="stable")


def _peptides(experiment: Experiment) -> dict[str, Any]:
    table = experiment.peptides
    peptides: dict[str, Any] = {
        "values": "",
        "q_value": rounded(table["q_value"], 2),
        "start": table["start_in_group"].tolist(),
        "shared_with": _peptides_of_other_groups(experiment),
        "unused": [],
    }
    for name in ("group", "peptide", "psms"):
        peptides[name] = table[name].tolist()
    quantities = experiment.quantities
    if quantities:
        used = quantities.measurements.ions.peptidoform[quantities.group_of_ion >= 0]
        peptides["unused"] = np.setdiff1d(np.flatnonzero(table["shared"]), used).tolist()
        if quantities.peptides.size <= _MOST_VALUES:
            peptides["values"] = _packed(quantities.peptides, quantities.is_identified)
    return peptides


def _peptides_of_other_groups(experiment: Experiment) -> dict[int, list[int]]:
    """By group: the peptides that it contains, but that count for another."""
    groups = experiment.proteins["proteins"]
    group_of = {protein: number for number, group in enumerate(groups) for protein in group}
    peptides = experiment.peptides
    rows_by_group = defaultdict(list)
    for row in np.flatnonzero(peptides["shared"]).tolist():
        containing = {group_of.get(protein, -1) for protein in peptides["proteins"][row]}
        for group in containing - {-1, peptides["group"][row]}:
            rows_by_group[group].append(row)
    return dict(sorted(rows_by_group.items()))


def _contrast(contrast: Contrast) -> dict[str, Any]:
    return {
        "name": contrast.pair.name,
        "conditions": contrast.pair,
        "change": as_base64(contrast.log2_fold_change, "<f4"),
        "p_value": as_base64(contrast.p_value, "<f8"),
        "adjusted": as_base64(contrast.adjusted_p_value, "<f8"),
        "only_in": as_base64(contrast.only_in, "i1"),
        "samples": as_base64(contrast.numerator_samples + contrast.denominator_samples, "<u2"),
    }


def _packed(quantities: Floats, is_identified: Bools) -> str:
    """NaN for no value. The sign says whether it rests on a PSM, and not on transfers alone."""
    return as_base64(np.where(is_identified, quantities, -quantities), "<f4")

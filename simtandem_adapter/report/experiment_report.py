"""An experiment's report: the answer first, then the runs, the samples and the proteins."""

import base64
import math
from typing import Any

import numpy as np

from simtandem_adapter.formats.tsv import Columns
from simtandem_adapter.report.charts import rounded
from simtandem_adapter.report.pages import render
from simtandem_adapter.report.run_charts import across_runs, of_one_run
from simtandem_adapter.report.sample_charts import of_samples
from simtandem_adapter.runtime.arrays import Bools, Floats
from simtandem_adapter.workflow.analysis import Experiment
from simtandem_adapter.workflow.words import answer, methods

_MOST_PEPTIDE_VALUES = 3_000_000
_STEPS_PER_DOUBLING = 512


def experiment_report(experiment: Experiment, proteins: Columns, peptides: Columns) -> str:
    searched, quantities = experiment.searched, experiment.quantities
    observer, runs = searched.engine.observer, range(len(searched.runs))
    data = {
        "runs": list(across_runs(experiment)),
        "by_run": [list(of_one_run(experiment, run)) for run in runs],
        "samples": list(of_samples(quantities)) if quantities else [],
        **_browser(experiment, proteins, peptides),
    }
    return render(
        "experiment.html",
        answer=answer(experiment),
        warnings=observer.warnings,
        notes=[],
        remarks=[note for note in observer.notes if not note.startswith("Tuned ")],
        columns=_run_columns(experiment),
        reviews=experiment.reviews,
        choices=searched.tuning.choices if searched.tuning else [],
        methods=methods(experiment),
        data=data,
    )


def _run_columns(experiment: Experiment) -> dict[str, list[str]]:
    """Those that have something to show."""
    reviews = experiment.reviews
    quality = experiment.quantities.measurements.quality if experiment.quantities else []
    columns: dict[str, tuple[str, list[float]]] = {
        "Spectra": (",", [each.spectra for each in reviews]),
        "Identified": (".0%", [each.identified_share for each in reviews]),
        "Peptides": (",", [each.counts.peptides for each in reviews]),
        "Protein groups": (",", [each.counts.protein_groups for each in reviews]),
        "Mass error (ppm)": ("+.1f", [each.error_ppm for each in reviews]),
        "Missed cleavages": (".0%", [each.missed_cleavages for each in reviews]),
        "Contaminants": (".1%", [each.contaminants for each in reviews if experiment.contaminants]),
        "Labelled": (".1%", [each.labelled for each in reviews]),
        "Peak width (s)": (".1f", [each.peak_width for each in quality]),
    }
    return {
        title: ["" if math.isnan(value) else format(value, form) for value in values]
        for title, (form, values) in columns.items()
        if not all(map(math.isnan, values))
    }


def _browser(experiment: Experiment, proteins: Columns, peptides: Columns) -> dict[str, Any]:
    pool, quantities = experiment.pool, experiment.quantities
    samples = experiment.layout.samples if quantities else []
    has_peptide_values = quantities and quantities.peptides.size <= _MOST_PEPTIDE_VALUES
    return {
        "names": [each.name for each in samples],
        "conditions": [each.condition for each in samples],
        "steps": _STEPS_PER_DOUBLING,
        "proteins": {
            **{name: [" ".join(each) for each in proteins[name]] for name in ("genes", "proteins")},
            **{
                name: np.asarray(proteins[name]).tolist()
                for name in ("description", "contaminant", "peptides", "psms", "coverage")
            },
            "values": _packed(quantities.proteins) if quantities else "",
        },
        "peptides": {
            "group": pool.group_of_peptide[pool.peptide_of_peptidoform].tolist(),
            "peptide": list(peptides["peptide"]),
            **{name: np.asarray(peptides[name]).tolist() for name in ("start", "psms")},
            "q_value": rounded(peptides["q_value"], 2),
            "values": _packed(quantities.peptides, quantities.is_identified)
            if quantities and has_peptide_values
            else "",
        },
    }


def _packed(values: Floats, flags: Bools | bool = False) -> str:
    """Two bytes for each: its logarithm, or 0 for none, and the flag in the lowest bit."""
    steps = np.nan_to_num(np.clip((np.log2(values) + 16) * _STEPS_PER_DOUBLING, 1, 32767).round())
    return base64.b64encode((steps.astype("<u2") * 2 + flags).astype("<u2").tobytes()).decode()

"""An experiment in plain words: what was found, and how."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.results.change_words import change_lines, contrast_methods
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.results.words import counted, listed, percent, search_methods
from simtandem_adapter.runtime.observer import some_of
from simtandem_adapter.settings.experiment import Options


def answer(experiment: Experiment) -> list[str]:
    """The lines with which the tool ends."""
    lines = [_identified(experiment)]
    if experiment.quantities:
        lines.append(_quantified(experiment.quantities))
    if experiment.changes:
        lines += change_lines(experiment.changes)
    lines.append(_judged(experiment))
    return lines


def methods(experiment: Experiment) -> str:
    """A paragraph for a paper."""
    fdr = percent(experiment.options.fdr)
    tolerances = sorted({run.search.fragment_tolerance for run in experiment.runs})
    sentences = [
        search_methods(experiment.plan, experiment.database, " or ".join(tolerances)),
        f"PSMs, peptides and protein groups were each filtered to a false discovery rate (FDR) of "
        f"{fdr} over all runs by target-decoy competition, with picked competition for proteins.",
    ]
    if experiment.quantities:
        sentences += _quantification_methods(experiment.quantities, experiment.options)
    sentences += contrast_methods(experiment.contrasts)
    return " ".join(sentences)


def _identified(experiment: Experiment) -> str:
    counts = experiment.counts
    spectra = sum(run.spectra for run in experiment.runs)
    return (
        f"Found {counted(counts.protein_groups, 'protein group')} and "
        f"{counted(counts.peptides, 'peptide')} in {counted(len(experiment.runs), 'run')}, at "
        f"{percent(experiment.options.fdr)} FDR. {counts.psms:,} of {spectra:,} spectra are "
        f"identified ({counts.psms / max(spectra, 1):.0%})."
    )


def _quantified(quantities: Quantities) -> str:
    has_value = np.isfinite(quantities.proteins)
    if not has_value.any():
        return "Nothing could be quantified."
    groups = int(has_value.any(axis=1).sum())
    samples = has_value.shape[1]
    text = (
        f"Quantified {counted(groups, 'protein group')} in {counted(samples, 'sample')} "
        f"({quantities.measurements.method})."
    )
    if samples > 1:
        text += f" {has_value.all(axis=1).sum():,} have a value in every sample."
    return text


def _judged(experiment: Experiment) -> str:
    runs_by_grade = defaultdict(list)
    for run, verdict in zip(experiment.runs, experiment.verdicts, strict=True):
        runs_by_grade[verdict.grade].append(run.name)
    sentences = []
    if runs_by_grade["bad"]:
        sentences.append(f"Runs with a problem: {some_of(runs_by_grade['bad'])}.")
    if runs_by_grade["check"]:
        sentences.append(f"Runs to check: {some_of(runs_by_grade['check'])}.")
    if sentences:
        return " ".join(sentences)
    if experiment.warnings:
        return f"Before you use the tables, read the warnings ({len(experiment.warnings)})."
    return "All runs look good." if len(experiment.runs) > 1 else "The run looks good."


def _quantification_methods(quantities: Quantities, options: Options) -> Iterator[str]:
    measurements = quantities.measurements
    if measurements.is_isobaric:
        correction = " and corrected for isotopic impurities" if options.impurities else ""
        if options.subtract_interference and "MS2" in measurements.method:
            correction += ", with the co-isolated share subtracted"
        yield (
            f"Peptides were quantified by their {measurements.method}, weighted by precursor "
            f"purity{correction}."
        )
    else:
        yield (
            "Peptides were quantified by the areas of their MS1 isotope traces "
            f"({measurements.method})."
        )
    if options.match_between_runs and any(quality.shifts for quality in measurements.quality):
        yield (
            f"Identifications were matched between runs at an FDR of {percent(options.fdr)}, "
            "estimated from decoy transfers."
        )
    if quantities.normalisation.standards:
        yield f"Samples were normalised to the proteins {listed(options.normalise_to)}."
    elif quantities.normalisation.is_on and len(quantities.layout.samples) > 1:
        yield "Samples were normalised by the mode of their log ratios."
    yield (
        "Protein quantities were fitted to the ratios of their ions. Missing values were not "
        "imputed."
    )

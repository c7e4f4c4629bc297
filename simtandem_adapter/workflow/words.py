"""An experiment in plain words: what was found, and how."""

from pathlib import PurePath

import numpy as np

from simtandem_adapter.results.words import counted, percent, search_methods
from simtandem_adapter.runtime.observer import some_of
from simtandem_adapter.workflow.analysis import Experiment


def answer(experiment: Experiment) -> list[str]:
    reviews, quantities = experiment.reviews, experiment.quantities
    psms, _, peptides, groups = experiment.pool.inference.counts
    spectra, level = sum(each.spectra for each in reviews), percent(experiment.searched.options.fdr)
    lines = [
        f"Found {counted(groups, 'protein group')} and {counted(peptides, 'peptide')} in "
        f"{counted(len(reviews), 'run')}, at {level} FDR. {psms:,} of {spectra:,} spectra are "
        f"identified ({psms / max(spectra, 1):.0%})."
    ]
    if quantities and (is_known := np.isfinite(quantities.proteins)).any():
        samples = counted(is_known.shape[1], "sample")
        lines.append(
            f"Quantified {counted(int(is_known.any(axis=1).sum()), 'protein group')} in {samples} "
            f"({quantities.measurements.method})."
            + f" {is_known.all(axis=1).sum():,} have a value in every sample."
            * (is_known.shape[1] > 1)
        )
    elif quantities:
        lines.append("Nothing could be quantified.")
    named = {v: [each.name for each in reviews if each.verdict == v] for v in ("bad", "check")}
    parts = [
        f"{words}: {some_of(named[verdict])}."
        for verdict, words in (("bad", "Runs with a problem"), ("check", "Runs to check"))
        if named[verdict]
    ]
    return [
        *lines,
        " ".join(parts) or ("All runs look good." if reviews[1:] else "The run looks good."),
    ]


def methods(experiment: Experiment) -> str:
    """A paragraph for a paper."""
    searched, quantities = experiment.searched, experiment.quantities
    options, level = searched.options, percent(searched.options.fdr)
    tolerances = " or ".join(sorted({facts["fragment_tolerance"] for facts in searched.facts}))
    parts = [
        search_methods(
            searched.engine.plan,
            searched.engine.tables.database,
            PurePath(searched.source).name,
            tolerances,
        ),
        f"PSMs, peptides and protein groups were each filtered to a false discovery rate (FDR) of "
        f"{level} over all runs by target-decoy competition, with picked competition for proteins.",
    ]
    if not quantities:
        return " ".join(parts)
    measured = quantities.measurements
    if measured.is_isobaric:
        parts.append(
            f"Peptides were quantified by their {measured.method}, weighted by precursor purity"
            f"{' and corrected for isotopic impurities' * bool(options.impurities)}."
        )
    else:
        parts.append(
            "Peptides were quantified by the areas of their MS1 isotope traces "
            f"({measured.method})."
        )
        if any(each.shifts for each in measured.quality):
            parts.append(
                f"Identifications were matched between runs at an FDR of {level}, estimated from "
                "decoy transfers."
            )
    if quantities.is_normalised and len(experiment.layout.samples) > 1:
        parts.append("Samples were normalised by the mode of their log ratios.")
    parts.append(
        "Protein quantities were fitted to the ratios of their ions. Missing values were not "
        "imputed."
    )
    return " ".join(parts)

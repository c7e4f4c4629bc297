"""The contrasts and the checks of the samples, in plain words."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from simtandem_adapter.quant.contrasts.sample_checks import Misfit, SampleChecks
from simtandem_adapter.quant.contrasts.testing import SIGNIFICANT, Contrast
from simtandem_adapter.quant.contrasts.units import Unit
from simtandem_adapter.quant.layout import Sample
from simtandem_adapter.results.changes import Changes
from simtandem_adapter.results.words import counted, listed, percent
from simtandem_adapter.runtime.observer import Observer, some_of

_MOST_LINES = 12
_PLURALS = {"subject": "subjects", "batch": "batches", "plex": "plexes"}


def change_lines(changes: Changes) -> list[str]:
    """For each contrast: how many proteins, and how many sites, went up and down."""
    lines = []
    for number, contrast in enumerate(changes.of_proteins[:_MOST_LINES]):
        line = f"{contrast.pair.name}: {_counts(contrast, 'protein')}"
        if changes.of_sites and changes.of_sites[number].direction.any():
            line += f" Of the modified sites, {_ups_and_downs(changes.of_sites[number])}."
        lines.append(line)
    if len(changes.of_proteins) > _MOST_LINES:
        lines.append(f"contrasts.tsv has {len(changes.of_proteins) - _MOST_LINES} more contrasts.")
    return lines


def _ups_and_downs(contrast: Contrast) -> str:
    direction = contrast.direction
    return f"{np.sum(direction > 0):,} went up and {np.sum(direction < 0):,} down"


def _counts(contrast: Contrast, noun: str) -> str:
    if contrast.has_p_values:
        tested = counted(int(np.isfinite(contrast.p_value).sum()), noun)
        text = f"of {tested}, {_ups_and_downs(contrast)} at {percent(SIGNIFICANT)} FDR"
        # Replicates repeat a wrongly identified ion, so no test can notice it.
        uncorroborated = int(np.sum((contrast.direction != 0) & (contrast.ions < 2)))
        text += f" ({uncorroborated:,} of these by a single ion)." if uncorroborated else "."
    else:
        changes = counted(int(np.isfinite(contrast.log2_fold_change).sum()), "fold change")
        text = f"{changes} and no p-values, because {why_untested(contrast)}."
    for side, condition in zip((1, -1), contrast.pair, strict=True):
        count = int(np.sum(contrast.only_in == side))
        if count:
            text += f" {count:,} {'is' if count == 1 else 'are'} only in {condition}."
    return text


def why_untested(contrast: Contrast) -> str:
    blocking = contrast.blocking
    if blocking.confounded_with:
        return f"each condition is a {blocking.confounded_with} of its own"
    if not np.isfinite(contrast.log2_fold_change).any():
        return "no protein has a value in both conditions"
    if max(blocking.is_of(condition).sum() for condition in contrast.pair) < 2:
        return "there are no biological replicates. Fractions and repeated injections are none"
    blocks = listed([_PLURALS[block] for block in blocking.blocks] or ["conditions"])
    return f"the effects of the {blocks} leave no replicate to estimate the scatter from"


def report_limits(contrasts: list[Contrast], observer: Observer) -> None:
    """Warn where batches follow the conditions."""
    confounded = defaultdict(list)
    averaged = defaultdict(list)
    for contrast in contrasts:
        if contrast.blocking.confounded_with:
            confounded[contrast.blocking.confounded_with].append(contrast.pair.name)
        if contrast.blocking.averaged_over:
            averaged[contrast.blocking.averaged_over].append(contrast.pair.name)
    for kind, names in confounded.items():
        cure = "If the batches cannot matter, remove that column from -design."
        if kind == "plex":
            cure = "Only a plex, or batch, that holds both conditions can tell."
        observer.warn(
            f"{some_of(names)}: each condition is a {kind} of its own, so a change cannot be told "
            f"from a batch effect. There are fold changes, but no p-values. {cure}"
        )
    for kind, names in averaged.items():
        observer.warn(
            f"{some_of(names)}: no {kind} holds both conditions, so each {kind} counts as one "
            "replicate. Samples of one batch would agree more than chance allows."
        )


def report_sample_checks(
    checks: SampleChecks, units: list[Unit], samples: list[Sample], observer: Observer
) -> dict[int, str]:
    """Warn of each finding. Returns a clause for each sample that one concerns."""
    names = ["+".join(samples[number].name for number in unit.samples) for unit in units]
    if checks.has_hidden_structure:
        observer.warn(
            "Most samples resemble another condition more than their own. If they are paired or "
            "in batches, add the column subject or batch to -design. Else check its conditions."
        )
    for warning in _misfit_warnings(checks.misfits, units, names):
        observer.warn(f"{warning} The design is used as it is; if it is wrong, correct -design.")
    clauses = {unit: f"it resembles the condition {other}" for unit, other in checks.misfits}
    for unit, ratio in checks.outliers:
        clauses[unit] = f"it scatters {ratio:.1f} times as much as its replicates"
        observer.warn(
            f"The sample {names[unit]} is an outlier in its condition: {clauses[unit]}. It is "
            "kept. To leave it out of the contrasts, empty its condition in -design."
        )
    return {number: clause for unit, clause in clauses.items() for number in units[unit].samples}


def _misfit_warnings(misfits: list[Misfit], units: list[Unit], names: list[str]) -> Iterator[str]:
    """Two samples that each resemble the other's condition are named together."""
    by_move = defaultdict(list)
    for unit, resembles in misfits:
        by_move[units[unit].condition, resembles].append(names[unit])
    while by_move:
        (stated, resembles), moved = by_move.popitem()
        opposite = by_move.pop((resembles, stated), [])
        if opposite:
            yield (
                f"The samples {listed(opposite + moved)} look swapped: each resembles the other "
                "condition more than its own."
            )
        else:
            for name in moved:
                yield f"The sample {name} resembles the condition {resembles} more than its own."


def contrast_methods(contrasts: list[Contrast]) -> list[str]:
    """Sentences for a paper."""
    tested = [contrast for contrast in contrasts if contrast.has_p_values]
    if not tested:
        return []
    blocks = dict.fromkeys(block for contrast in tested for block in contrast.blocking.blocks)
    effects = listed(["the condition", *(f"the {block}" for block in blocks)])
    return [
        f"Log2 quantities were fitted with a linear model of {effects}, with the biological "
        "sample as the unit. Contrasts were tested by moderated t-tests (Smyth 2004), with a prior "
        "variance that depends on a protein's number of ions (Zhu et al. 2020).",
        "P-values were adjusted within each contrast by the method of Benjamini and Hochberg, and "
        f"changes were called at {percent(SIGNIFICANT)}.",
    ]

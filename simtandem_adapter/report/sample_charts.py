"""The charts that answer: can I trust the quantities?"""

from itertools import compress

import numpy as np

from simtandem_adapter.quant.layout import Sample, samples_by_condition
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.quant.similarity import (
    coefficients_of_variation,
    comparable_samples,
    principal_components,
    sample_correlations,
)
from simtandem_adapter.report.charts import BLACK, GREY, Chart, Series, box_of, rounded
from simtandem_adapter.runtime.arrays import Floats


def of_samples(quantities: Quantities) -> list[Chart]:
    samples = quantities.layout.samples
    logs = np.log2(quantities.proteins)
    if len(samples) < 2 or not np.isfinite(logs).any():
        return []
    charts = [
        _origins(quantities),
        _intensities(logs, quantities),
        _scale_factors(quantities),
        _variation(quantities),
    ]
    is_comparable = comparable_samples(logs)
    if is_comparable.sum() > 1:
        comparable = list(compress(samples, is_comparable))
        charts.append(_correlations(logs[:, is_comparable], comparable))
        charts.append(_components(logs[:, is_comparable], comparable))
    return [chart for chart in charts if chart]


def _names(samples: list[Sample]) -> list[str]:
    return [sample.name for sample in samples]


def _origins(quantities: Quantities) -> Chart:
    has_value = np.isfinite(quantities.peptides)
    identified = np.sum(has_value & quantities.is_identified, axis=0)
    transferred = np.sum(has_value & ~quantities.is_identified, axis=0)
    title = "Missing values"
    bars = [Series.by_name("bars", identified, "identified")]
    if transferred.any():
        title += " and transfers"
        bars.append(Series.by_name("bars", transferred, "transferred"))
    bars.append(Series.by_name("bars", np.sum(~has_value, axis=0), "missing", colour=GREY))
    note = "How each sample's peptide values came about."
    return Chart(title, note, bars, y_title="peptides", names=_names(quantities.layout.samples))


def _intensities(logs: Floats, quantities: Quantities) -> Chart:
    state = "after normalisation" if quantities.normalisation.is_on else "not normalised"
    boxes = Series.by_name("boxes", [box_of(of_sample) for of_sample in logs.T])
    note = f"The middle half and 90% of the proteins, {state}."
    return Chart(
        "Intensities",
        note,
        [boxes],
        y_title="log2 quantity",
        names=_names(quantities.layout.samples),
    )


def _scale_factors(quantities: Quantities) -> Chart | None:
    if not quantities.normalisation.is_on:
        return None
    samples = quantities.layout.samples
    logs = np.log2(quantities.scale_factors)
    series = [
        Series.of("points", members, logs[members], condition)
        for condition, members in _coloured_groups(samples).items()
    ]
    series.append(Series.of("dashes", [-0.5, len(samples) - 0.5], [0, 0], colour=BLACK))
    note = (
        "What each sample was multiplied by. Factors that follow the conditions may be a real "
        "change, which scaling has removed."
    )
    return Chart(
        "Scale factors", note, series, y_title="log2 factor", y_range=(-1, 1), names=_names(samples)
    )


def _coloured_groups(samples: list[Sample]) -> dict[str, list[int]]:
    groups = samples_by_condition(samples)
    if len(groups) == len(samples):  # No replicates, so colours would say nothing.
        return {"": list(range(len(samples)))}
    return groups


def _variation(quantities: Quantities) -> Chart | None:
    boxes = {}
    for condition, members in samples_by_condition(quantities.layout.samples).items():
        variation = coefficients_of_variation(quantities.proteins[:, members])
        if len(variation):
            boxes[condition] = box_of(100 * variation)
    if not boxes:
        return None
    note = "The proteins' coefficients of variation among each condition's samples."
    series = [Series.by_name("boxes", list(boxes.values()))]
    return Chart("Replicate CVs", note, series, y_title="CV (%)", names=list(boxes))


def _correlations(logs: Floats, samples: list[Sample]) -> Chart:
    note = "Pearson's r of the log quantities that two samples share. Replicates should be closest."
    matrix = Series("correlations", [], rounded(sample_correlations(logs).round(3), 4))
    return Chart("Correlation", note, [matrix], names=_names(samples))


def _components(logs: Floats, samples: list[Sample]) -> Chart | None:
    components = principal_components(logs)
    if components is None:
        return None
    layers = []
    for condition, members in _coloured_groups(samples).items():
        x, y = components.scores[:, members]
        layers.append(
            Series.of(
                "points", x, y, condition, labels=[samples[member].name for member in members]
            )
        )
    note = (
        f"Of the {components.proteins:,} proteins that all these samples have. Replicates should "
        "lie together."
    )
    first, second = components.shares
    return Chart(
        "Principal components", note, layers, f"first ({first:.0%})", f"second ({second:.0%})"
    )

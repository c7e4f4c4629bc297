"""The charts that answer: can I trust the quantities?"""

from collections.abc import Iterator

import numpy as np

from simtandem_adapter.quant.layout import Sample
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.report.charts import Chart, chart, series
from simtandem_adapter.runtime.arrays import Floats

_BOX = (0.05, 0.25, 0.5, 0.75, 0.95)
_FEWEST_PROTEINS, _SPARSE = 10, 0.3


def of_samples(quantities: Quantities) -> Iterator[Chart]:
    samples = quantities.measurements.layout.samples
    logs, names = np.log2(quantities.proteins), [each.name for each in samples]
    if len(samples) < 2 or not np.isfinite(logs).any():
        return
    has_value = np.isfinite(quantities.peptides)
    parts = {
        "identified": has_value & quantities.is_identified,
        "transferred": has_value & ~quantities.is_identified,
    }
    bars = [
        series("bars", each.sum(axis=0), name=name) for name, each in parts.items() if each.any()
    ]
    bars.append(series("bars", np.sum(~has_value, axis=0), name="missing", colour="#dddddd"))
    note = "How each sample's peptide values came about."
    title = "Missing values" + " and transfers" * bool(parts["transferred"].any())
    yield chart(title, note, "", "peptides", *bars, names=names)
    note = "The middle half and 90% of the proteins, " + (
        "after normalisation." if quantities.is_normalised else "not normalised."
    )
    boxes = series("boxes", list(map(_box, logs.T)))
    yield chart("Intensities", note, "", "log2 quantity", boxes, names=names)
    yield from _replicates(quantities.proteins, samples)
    counts = np.isfinite(logs).sum(axis=0)
    is_filled = counts >= max(_SPARSE * np.median(counts), _FEWEST_PROTEINS)
    if is_filled.sum() > 1:
        kept = [each for each, is_kept in zip(samples, is_filled, strict=True) if is_kept]
        note = (
            "Pearson's r of the log quantities that two samples share. Replicates should "
            "be the closest."
        )
        matrix = series("matrix", _correlations(logs[:, is_filled]))
        yield chart("Correlation", note, "", "", matrix, names=[each.name for each in kept])
        yield from _components(logs[:, is_filled], kept)


def _box(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    return np.quantile(known, _BOX) if len(known) else np.full(len(_BOX), np.nan)


def _conditions(samples: list[Sample]) -> dict[str, list[int]]:
    members: dict[str, list[int]] = {}
    for number, sample in enumerate(samples):
        members.setdefault(sample.condition, []).append(number)
    return members


def _replicates(proteins: Floats, samples: list[Sample]) -> Iterator[Chart]:
    boxes = {}
    for condition, members in _conditions(samples).items():
        own = proteins[:, members]
        if len(own := own[np.isfinite(own).sum(axis=1) > 1]):
            boxes[condition] = _box(100 * np.nanstd(own, axis=1, ddof=1) / np.nanmean(own, axis=1))
    if boxes:
        note = "The proteins' coefficients of variation among each condition's samples."
        drawn = series("boxes", list(boxes.values()))
        yield chart("Replicate CVs", note, "", "CV (%)", drawn, names=list(boxes))


def _correlations(logs: Floats) -> Floats:
    """Each pair over the proteins that both have."""
    known, values = np.isfinite(logs).astype(float), np.nan_to_num(logs - np.nanmean(logs))
    count, sums = known.T @ known, values.T @ known
    with np.errstate(all="ignore"):
        variance = (values**2).T @ known - sums**2 / count
        found = (values.T @ values - sums * sums.T / count) / np.sqrt(variance * variance.T)
    return np.where(count >= _FEWEST_PROTEINS, found, np.nan)


def _components(logs: Floats, samples: list[Sample]) -> Iterator[Chart]:
    complete = logs[np.isfinite(logs).all(axis=1)]
    if len(samples) < 3 or len(complete) < _FEWEST_PROTEINS:
        return
    _, weights, axes = np.linalg.svd(
        complete - complete.mean(axis=1, keepdims=True), full_matrices=False
    )
    (x, y), shares = weights[:2, None] * axes[:2], weights**2 / max(np.sum(weights**2), 1e-30)
    conditions = _conditions(samples)
    groups = conditions if len(conditions) < len(samples) else {"": list(range(len(samples)))}
    layers = [
        series("points", y[own], x[own], name, labels=[samples[n].name for n in own])
        for name, own in groups.items()
    ]
    note = (
        f"Of the {len(complete):,} proteins that all these samples have. Replicates should "
        "lie together."
    )
    titles = f"first ({shares[0]:.0%})", f"second ({shares[1]:.0%})"
    yield chart("Principal components", note, *titles, *layers)

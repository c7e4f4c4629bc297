"""The charts that answer: were my runs good?"""

from collections.abc import Iterator

import numpy as np

from simtandem_adapter.report.charts import Chart, chart, series
from simtandem_adapter.results.experiment import Experiment

_MOST_LINES = 24


def across_runs(experiment: Experiment) -> Iterator[Chart]:
    reviews = experiment.runs
    names, is_marked = (
        [each.name for each in reviews],
        [each.grade == "bad" for each in experiment.verdicts],
    )
    shares = {
        "Identification rate": (
            "identified_share",
            "Of MS2 spectra. A whole-cell digest usually gives 30% or more.",
        ),
        "Missed cleavages": (
            "missed_cleavages",
            "PSMs with at least one. Over 35% points to a poor digestion.",
        ),
        "Contaminants": ("contaminants", "PSMs of proteins that are marked as contaminants."),
        "Labelling efficiency": (
            "labelled",
            "Peptide N-termini that carry the tag. It should be above 95%.",
        ),
    }
    for title, (name, note) in shares.items():
        values = 100 * np.array([getattr(each, name) for each in reviews])
        if len(reviews) > 1 and np.any(values >= 1):
            yield chart(title, note, "", "%", series("bars", values, marked=is_marked), names=names)
    quality = experiment.quantities.measurements.quality if experiment.quantities else []
    shifts = [
        (name, each.shifts) for name, each in zip(names, quality, strict=False) if each.shifts
    ]
    step = 1 + len(shifts) // _MOST_LINES
    lines = [
        series("line", later[::step], times[::step] / 60, name) for name, (times, later) in shifts
    ]
    if lines:
        spread = np.nanmedian([each.alignment_spread for each in quality])
        note = (
            "How much later each run elutes than the common scale. Once aligned, peaks "
            f"scatter by {spread:.1f} s."
        )
        yield chart("Alignment", note, "retention time (min)", "shift (s)", *lines)


def of_one_run(experiment: Experiment, run: int) -> Iterator[Chart]:
    review, quantities = experiment.runs[run], experiment.quantities
    edges, spectra = map(np.array, review.search.spectra_over_time)
    minutes = (edges[1:] + edges[:-1]) / 120
    if np.count_nonzero(spectra) > 1:
        layers = [
            series("area", spectra, minutes, "MS2 spectra", colour="#cccccc"),
            series("area", review.identified_over_time, minutes, "identified", colour="#0072b2"),
        ]
        note = "Identifications should follow the spectra over the whole gradient."
        if quantities and (found := quantities.measurements.quality[run].chromatogram):
            scaled = found[1] / max(found[1].max(), 1e-30) * spectra.max()
            layers.append(
                series("line", scaled, found[0] / 60, "MS1 ion current (scaled)", colour="#1c1c1c")
            )
        yield chart("Chromatogram", note, "retention time (min)", "spectra", *layers)
    seconds, measured, calibrated = review.mass_errors
    if len(np.unique(seconds)) > 1:
        layers = [series("points", measured, seconds / 60, "as measured", colour="#d55e00")]
        if not np.allclose(measured, calibrated):
            layers.append(
                series("points", calibrated, seconds / 60, "as calibrated", colour="#0072b2")
            )
        note = "Of some accepted PSMs. A slope or a jump is the instrument's drift."
        yield chart("Precursor mass error", note, "retention time (min)", "error (ppm)", *layers)

"""The charts of the adapter's report."""

import numpy as np

from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.evaluation.shift_peaks import ShiftPeak
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.report.charts import BLUE, GREY, ORANGE, Chart, Series
from simtandem_adapter.report.run_charts import drift_chart
from simtandem_adapter.results.fragment_ions import fragment_errors
from simtandem_adapter.results.run_summaries import MassErrors
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, Ints, sample_by
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.spectra.scan_types import ScanType

_BINS = 50
_MOST_POINTS = 1200
_MOST_NAMED_SHIFTS = 8
_NAMES_ACROSS = 45
"""So many names would fit side by side."""


def quality_charts(results: Results) -> list[Chart]:
    if not len(results.hits):
        return []
    charts: list[Chart | None] = [_scores(results)]
    if results.identified().any():
        charts += [_over_time(results), _precursor_errors(results), _drift(results)]
        charts += [_fragment_errors(results, scan_type) for scan_type in results.scan_types]
    if results.som_map:
        charts.append(_som_nodes("theoretical spectra", results.som_map.peptides))
        charts.append(_som_nodes("query spectra", results.som_map.spectra))
    return [chart for chart in charts if chart]


def shift_chart(results: Results, peaks: list[ShiftPeak]) -> Chart | None:
    shifts = results.hits.peptidoforms["shift"][results.accepted()]
    masses, counts = np.unique(shifts[shifts != 0].round(), return_counts=True)
    if not len(masses):
        return None
    low = min(masses.min(), -20) - 5
    high = max(masses.max(), 100) + 5
    labels = [""] * len(masses)
    for peak in _far_apart(peaks, (high - low) / _NAMES_ACROSS)[:_MOST_NAMED_SHIFTS]:
        labels[np.abs(masses - peak.shift).argmin()] = peak.name
    note = f"At 1% FDR, without the {np.sum(shifts == 0):,} PSMs that have none."
    sticks = Series.of("sticks", masses, counts, labels=labels)
    return Chart(
        "Mass shifts", note, [sticks], "mass shift (Da)", "PSMs", x_range=(low, high), is_wide=True
    )


def tuning_charts(tuning: Tuning) -> list[Chart]:
    charts = []
    if tuning.mass_errors:
        title = "Precursor errors before tuning"
        edges = np.arange(-3.625, 3.7, 0.05)
        charts.append(
            _log_counts(
                title,
                "Of the sample, in a wide window.",
                "precursor error (Da)",
                tuning.mass_errors,
                edges,
            )
        )
    if tuning.mass_shifts:
        title = "Mass shifts in the sample"
        edges = np.arange(-150.5, 501)
        charts.append(
            _log_counts(title, "From an open search.", "mass shift (Da)", tuning.mass_shifts, edges)
        )
    return charts


def _scores(results: Results) -> Chart:
    is_top = results.hits.rank == 0
    is_decoy = results.confidence.label == DECOY
    scores = results.scores
    edges = np.histogram_bin_edges(scores[is_top], _BINS)
    layers = [
        Series.histogram(scores[is_top & ~is_decoy], edges, "targets", BLUE),
        Series.histogram(scores[is_top & is_decoy], edges, "decoys", ORANGE),
    ]
    passed = scores[results.identified()]
    if len(passed):
        threshold = passed.min() if results.higher_is_better else passed.max()
        layers.append(Series.limits([threshold], "1% FDR"))
    name = results.settings.score.replace("refined", "SimTandem score")
    better = "higher" if results.higher_is_better else "lower"
    note = "Decoys should match the poor targets, and lack the good ones."
    return Chart("Scores", note, layers, f"{name} ({better} is better)", "top hits")


def _over_time(results: Results) -> Chart | None:
    minutes = results.run.seconds / 60
    known = minutes[np.isfinite(minutes)]
    if len(np.unique(known)) < 2:
        return None
    edges = np.histogram_bin_edges(known, _BINS)
    identified = minutes[np.unique(results.hits.spectrum[results.accepted()])]
    layers = [
        Series.histogram(known, edges, "searched", GREY),
        Series.histogram(identified, edges, "identified", BLUE),
    ]
    note = "They should follow the searched spectra."
    return Chart(
        "Identifications over the gradient", note, layers, "retention time (min)", "spectra"
    )


def _precursor_errors(results: Results) -> Chart | None:
    is_shown = results.accepted() & np.isfinite(results.errors_in_ppm)
    if not is_shown.any():
        return None
    tolerance = results.precursor_tolerance
    errors = results.errors_in_ppm if tolerance.unit == "ppm" else results.hits.mass_error
    state = "calibrated" if results.run.precursor_error.any() else "measured"
    return Chart(
        f"Precursor errors, as {state}",
        "A peak that a dashed line cuts needs a wider tolerance.",
        _errors_within(errors[is_shown], tolerance),
        f"precursor error ({tolerance.unit}), observed minus expected",
        "PSMs",
    )


def _fragment_errors(results: Results, scan_type: ScanType) -> Chart:
    tolerance = scan_type.fragment_tolerance
    return Chart(
        "Fragment errors",
        f"Of the singly charged ions in some {scan_type.name or 'accepted'} PSMs.",
        _errors_within(fragment_errors(results, scan_type), tolerance),
        f"fragment error ({tolerance.unit}), observed minus expected",
        "ions",
    )


def _errors_within(errors: Floats, tolerance: Tolerance) -> list[Series]:
    reach = 1.25 * tolerance.value or 1e-3
    edges = np.linspace(-reach, reach, _BINS + 1)
    return [Series.histogram(errors, edges), Series.limits([-tolerance.value, tolerance.value])]


def _drift(results: Results) -> Chart | None:
    if not results.space.resolves_isotopes:
        return None
    seconds = results.run.seconds[results.hits.spectrum]
    is_known = results.accepted() & np.isfinite(results.errors_in_ppm + seconds)
    shown = sample_by(seconds, np.flatnonzero(is_known), _MOST_POINTS)
    errors = MassErrors(
        seconds[shown], results.measured_errors_in_ppm[shown], results.errors_in_ppm[shown]
    )
    note = "A slope or a jump is drift, which -calibrate removes."
    return drift_chart("Precursor errors over the gradient", note, errors)


def _far_apart(peaks: list[ShiftPeak], distance: float) -> list[ShiftPeak]:
    """Without those that lie close to an earlier one."""
    kept: list[ShiftPeak] = []
    for peak in peaks:
        if all(abs(peak.shift - earlier.shift) > distance for earlier in kept):
            kept.append(peak)
    return kept


def _log_counts(title: str, note: str, x_title: str, values: list[float], edges: Floats) -> Chart:
    counts, _ = np.histogram(values, edges)
    middles = (edges[1:] + edges[:-1]) / 2
    sticks = Series.of("sticks", middles[counts > 0], counts[counts > 0])
    x_range = (edges[0], edges[-1])
    return Chart(
        title, note, [sticks], x_title, "confident PSMs", x_range=x_range, is_logarithmic=True
    )


def _som_nodes(what: str, counts: Ints) -> Chart:
    return Chart(
        "The self-organising map", f"The {what} at each node.", [Series.by_name("heatmap", counts)]
    )

"""The plots of the adapter's report."""

from functools import partial
from typing import Any

import numpy as np

from simtandem_adapter.engine.candidates.spans import SomMap
from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.evaluation.shift_peaks import ShiftPeak
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.report.figures import WIDE, Plot, colour, plot, short
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, Ints, sample_by
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.spectra.scan_types import ScanType

_BINS, _MOST_POINTS = 50, 1200
_NAMED_PEAKS = 8
_LIMIT = {"color": "black", "linestyle": "--", "linewidth": 1}


def scores(results: Results) -> Plot:
    def draw(axes: Any) -> None:
        is_top, is_decoy = results.hits.rank == 0, results.confidence.label == DECOY
        edges = np.histogram_bin_edges(results.scores[is_top], _BINS)
        for index, (name, kind) in enumerate((("targets", ~is_decoy), ("decoys", is_decoy))):
            counts = np.histogram(results.scores[is_top & kind], edges)[0]
            axes.stairs(counts, edges, fill=True, alpha=0.6, color=colour(index), label=name)
        if len(passed := results.scores[results.accepted() & (results.hits.chimeric_rank == 0)]):
            bound = passed.min() if results.higher_is_better else passed.max()
            axes.axvline(bound, label="1% FDR", **_LIMIT)
        name = results.settings.score.replace("refined", "SimTandem score")
        better = "higher" if results.higher_is_better else "lower"
        axes.set(
            xlabel=f"{name} ({better} is better)",
            ylabel="top hits",
        )
        axes.legend()

    return plot("Scores. Decoys should match the poor targets, and lack the good ones.", draw)


def over_time(results: Results) -> Plot | None:
    minutes = results.run.seconds / 60
    if len(np.unique(minutes[np.isfinite(minutes)])) < 2:
        return None

    def draw(axes: Any) -> None:
        edges = np.histogram_bin_edges(minutes[np.isfinite(minutes)], _BINS)
        found = minutes[np.unique(results.hits.spectrum[results.accepted()])]
        for name, times, shade in (
            ("searched", minutes, "#cccccc"),
            ("identified", found, colour(0)),
        ):
            axes.stairs(np.histogram(times, edges)[0], edges, fill=True, color=shade, label=name)
        axes.set(xlabel="retention time (min)", ylabel="spectra")
        axes.set_ylim(0, 1.2 * axes.get_ylim()[1])
        axes.locator_params(axis="x", nbins=6)
        axes.legend(ncols=2, loc="upper center")

    return plot("Identifications over the gradient. They should follow the searched spectra.", draw)


def precursor_errors(results: Results) -> Plot | None:
    tolerance, ppm = results.precursor_tolerance, results.errors_in_ppm
    errors = (ppm if tolerance.unit == "ppm" else results.hits.mass_error)[
        results.accepted() & np.isfinite(ppm)
    ]
    if not len(errors):
        return None
    state = "calibrated" if results.run.precursor_error.any() else "measured"
    return plot(
        f"Precursor errors, as {state}. A peak that a dashed line cuts needs a wider tolerance.",
        partial(_errors, errors, tolerance, "precursor", "PSMs"),
    )


def drift(results: Results) -> Plot | None:
    minutes = results.run.seconds[results.hits.spectrum] / 60
    is_shown = results.accepted() & np.isfinite(results.errors_in_ppm + minutes)
    rows = sample_by(minutes, np.flatnonzero(is_shown), _MOST_POINTS)
    if len(np.unique(minutes[rows])) < 2 or not results.space.resolves_isotopes:
        return None
    series = {"as measured": results.measured_errors_in_ppm}
    if results.run.precursor_error.any():
        series["as calibrated"] = results.errors_in_ppm

    def draw(axes: Any) -> None:
        for index, (name, ppm) in enumerate(series.items()):
            axes.plot(minutes[rows], ppm[rows], ".", ms=3, color=colour(1 - index), label=name)
        axes.set(xlabel="retention time (min)", ylabel="precursor error (ppm)")
        axes.margins(y=0.2)
        axes.legend(ncols=2, loc="upper center", markerscale=3)

    return plot(
        "Precursor errors over the gradient. A slope or a jump is drift, which -calibrate removes.",
        draw,
    )


def fragment_errors(errors: Floats, kind: ScanType) -> Plot:
    return plot(
        f"Fragment errors. Of the singly charged ions in some {kind.name or 'accepted'} PSMs.",
        partial(_errors, errors, kind.fragment_tolerance, "fragment", "ions"),
    )


def _errors(errors: Floats, tolerance: Tolerance, of: str, counted: str, axes: Any) -> None:
    reach = 1.25 * tolerance.value or 1e-3
    axes.stairs(*np.histogram(errors, _BINS, (-reach, reach)), fill=True, color=colour(0))
    for side in (-1, 1):
        axes.axvline(side * tolerance.value, **_LIMIT)
    axes.set(xlabel=f"{of} error ({tolerance.unit}), observed minus expected", ylabel=counted)


def shifts(results: Results, peaks: list[ShiftPeak]) -> Plot:
    found = results.hits.peptidoforms["shift"][results.accepted()]

    def draw(axes: Any) -> None:
        masses, counts = np.unique(found[found != 0].round(), return_counts=True)
        axes.vlines(masses, 0, counts, color=colour(0))
        low, high = min(masses.min(initial=0), -20), max(masses.max(initial=0), 100)
        named: list[float] = []
        for peak in peaks:
            if len(named) < _NAMED_PEAKS and all(
                abs(peak.shift - at) > (high - low) / 45 for at in named
            ):
                height = counts[np.abs(masses - peak.shift).argmin()]
                axes.text(
                    peak.shift,
                    height,
                    f" {short(peak.name)}",
                    rotation=90,
                    ha="center",
                    size=8,
                    va="bottom",
                )
                named.append(peak.shift)
        axes.set(xlabel="mass shift (Da)", ylabel="PSMs", xlim=(low - 5, high + 5))
        axes.set_ylim(0, 1.9 * counts.max(initial=1))

    caption = f"Mass shifts. At 1% FDR, without the {np.sum(found == 0):,} PSMs that have none."
    return plot(caption, draw, WIDE)


def tuning_plots(tuning: Tuning) -> list[Plot]:
    def draw(values: list[float], bins: Floats, name: str, axes: Any) -> None:
        counts, edges = np.histogram(values, bins)
        axes.vlines(
            (edges[1:] + edges[:-1])[counts > 0] / 2, 0.7, counts[counts > 0], color=colour(0)
        )
        axes.set(xlabel=name, ylabel="confident PSMs", yscale="log", xlim=(bins[0], bins[-1]))
        axes.set_ylim(0.7, 2 * counts.max(initial=1))
        # The usual labels of a logarithmic axis are TeX, which these figures leave unparsed.
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")

    panels = (
        (
            "Precursor errors before tuning. Of the sample, in a wide window.",
            partial(draw, tuning.mass_errors, np.arange(-3.625, 3.7, 0.05), "precursor error (Da)"),
        ),
        (
            "Mass shifts in the sample. From an open search.",
            partial(draw, tuning.mass_shifts, np.arange(-150.5, 501), "mass shift (Da)"),
        ),
    )
    shown = zip(panels, (tuning.mass_errors, tuning.mass_shifts), strict=True)
    return [plot(*panel) for panel, values in shown if values]


def som_maps(som: SomMap) -> list[Plot]:
    def draw(counts: Ints, name: str, axes: Any) -> None:
        axes.figure.colorbar(axes.imshow(counts, cmap="Blues", origin="lower"), label=name)

    return [
        plot(f"The self-organising map: {name} at each node.", partial(draw, counts, name))
        for name, counts in zip(("theoretical spectra", "query spectra"), som, strict=True)
    ]

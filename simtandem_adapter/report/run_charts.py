"""The charts that answer: were my runs good?"""

from functools import partial

import numpy as np

from simtandem_adapter.quant.measurements import Curve
from simtandem_adapter.report.charts import BLACK, BLUE, GREY, ORANGE, Chart, Series
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.results.run_summaries import MassErrors, RunSummary, enriched_shares

_MOST_FULL_LINES = 24
_TIME = "retention time (min)"


def across_runs(experiment: Experiment) -> list[Chart]:
    runs = experiment.runs
    is_cleaved = experiment.plan.settings.is_cleaved
    shares = partial(_shares, experiment)
    charts = [
        shares(
            "Identification rate",
            "Of MS2 spectra. A whole-cell digest usually gives 30% or more.",
            [run.identified_share for run in runs],
        ),
        shares(
            "Missed cleavages",
            "PSMs with at least one. Over 35% points to a poor digestion.",
            [run.missed_cleavages for run in runs] if is_cleaved else [],
        ),
        shares(
            "Contaminants",
            "PSMs of proteins that are marked as contaminants.",
            [run.contaminants for run in runs],
        ),
        shares(
            "Labelling efficiency",
            "Peptide N-termini that carry the tag. It should be above 95%.",
            [run.labelled for run in runs],
        ),
        _alignment(experiment),
        _lengths(experiment),
    ]
    for title, by_run in enriched_shares(runs).items():
        note = "Of the identified peptides. In an enriched sample, this is the enrichment's purity."
        charts.append(shares(f"Peptides with {title}", note, by_run))
    return [chart for chart in charts if chart]


def of_one_run(experiment: Experiment, run: int) -> list[Chart]:
    summary = experiment.runs[run]
    ion_current = experiment.quality[run].chromatogram if experiment.quality else None
    charts = [_chromatogram(summary, ion_current), _mass_errors(summary)]
    return [chart for chart in charts if chart]


def _shares(experiment: Experiment, title: str, note: str, shares: list[float]) -> Chart | None:
    percents = 100 * np.array(shares)
    if len(percents) < 2 or not np.any(percents >= 1):
        return None
    is_bad = [verdict.grade == "bad" for verdict in experiment.verdicts]
    bars = Series.by_name("bars", percents, marked=is_bad)
    return Chart(title, note, [bars], y_title="%", names=[run.name for run in experiment.runs])


def _alignment(experiment: Experiment) -> Chart | None:
    shifts = {
        run.name: quality.shifts
        for run, quality in zip(experiment.runs, experiment.quality, strict=False)
        if quality.shifts
    }
    if not shifts:
        return None
    step = 1 + len(shifts) // _MOST_FULL_LINES  # Many lines need fewer points each.
    lines = [
        Series.of("line", curve.seconds[::step] / 60, curve.values[::step], name)
        for name, curve in shifts.items()
    ]
    spread = np.nanmedian([quality.alignment_spread for quality in experiment.quality])
    note = (
        "How much later each run elutes than the common scale. Once aligned, peaks scatter by "
        f"{spread:.1f} s."
    )
    return Chart("Alignment", note, lines, _TIME, "shift (s)")


def _lengths(experiment: Experiment) -> Chart | None:
    """Without an enzyme, the lengths tell what the peptides are. HLA class I's peak at nine."""
    settings = experiment.plan.settings
    runs = [run for run in experiment.runs if run.peptides_by_length]
    if settings.is_cleaved or not runs:
        return None
    longest = max(len(run.peptides_by_length) for run in runs)
    lengths = np.arange(settings.min_peptide_length - 1, longest + 1)
    lines = []
    for run in runs:
        counts = np.zeros(longest + 1)
        counts[: len(run.peptides_by_length)] = run.peptides_by_length
        lines.append(Series.of("line", lengths, 100 * counts[lengths] / counts.sum(), run.name))
    note = "Peptides of HLA class I peak at 9 residues, and those of class II near 15."
    return Chart("Peptide lengths", note, lines, "residues", "% of the peptides")


def _chromatogram(run: RunSummary, ion_current: Curve | None) -> Chart | None:
    edges, spectra = map(np.array, run.search.spectra_over_time)
    if np.count_nonzero(spectra) < 2:
        return None
    minutes = (edges[1:] + edges[:-1]) / 2 / 60
    layers = [
        Series.of("area", minutes, spectra, "MS2 spectra", colour=GREY),
        Series.of("area", minutes, run.identified_over_time, "identified", colour=BLUE),
    ]
    if ion_current:
        scaled = ion_current.values / max(ion_current.values.max(), 1e-30) * spectra.max()
        layers.append(
            Series.of(
                "line", ion_current.seconds / 60, scaled, "MS1 ion current (scaled)", colour=BLACK
            )
        )
    note = "Identifications should follow the spectra over the whole gradient."
    return Chart(f"Chromatogram of {run.name}", note, layers, _TIME, "spectra")


def _mass_errors(run: RunSummary) -> Chart | None:
    note = "Of some accepted PSMs. A slope or a jump is the instrument's drift."
    return drift_chart(f"Precursor mass error of {run.name}", note, run.mass_errors)


def drift_chart(title: str, note: str, errors: MassErrors) -> Chart | None:
    if len(np.unique(errors.seconds)) < 2:
        return None
    minutes = errors.seconds / 60
    layers = [Series.of("points", minutes, errors.measured, "as measured", colour=ORANGE)]
    if not np.allclose(errors.measured, errors.calibrated):
        layers.append(Series.of("points", minutes, errors.calibrated, "as calibrated", colour=BLUE))
    return Chart(title, note, layers, _TIME, "precursor error (ppm)")

"""Quantities from MS1: label-free, or with isotope labels such as SILAC.

Each run is traced twice: for the ions that it has identified, whose peaks align the runs, and then
for those that only other runs or channels have. Ions are those of `IonTable.in_channels`.
"""

from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.quant.alignment import Aligned, align
from simtandem_adapter.quant.identified import Observations, TracedIons, trace_identified
from simtandem_adapter.quant.ions import IonTable
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import Curve, Measured, Measurements, RunQuality
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.transfers import HIGHEST_PEP, ExpectedIons
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, best_of_each, median_of_known

OBSERVED_COLUMNS = (
    "rt",
    "ranking_score",
    "measured_error_ppm",
    "ion_mobility",
    "mass",
    "mass_shift",
    "random_match",
)
"""What `observations_of` needs of the PSMs."""
_SAME_MASS = 0.01
_CURVE_POINTS = 120


@dataclass(frozen=True)
class TracedRun:
    """The peaks of the ions that a run has identified, if it can be traced."""

    identified: TracedIons | None
    quality: RunQuality


@dataclass(frozen=True)
class Donors:
    """What the runs of one fraction have traced, and so offer to each other."""

    ion: Ints
    seconds: Floats
    """By peptidoform, on the common time scale."""
    mobility: Floats
    """By ion of the whole table."""


@dataclass(frozen=True)
class MeasuredRun:
    """A run's identified and transferred ions, of all channels."""

    measured: Measured
    quality: RunQuality


def observations_of(psms: Records, peptidoform: Ints, ion: Ints, table: IonTable) -> Observations:
    """Each ion's best usable PSM in one run. `ion` is each PSM's unlabelled one."""
    mass_gaps = np.abs(table.channel_masses[peptidoform] - psms["mass"][:, None])
    # A mass shift makes another ion, and a peptide without a labelled residue has no channel.
    is_usable = (np.sum(mass_gaps < _SAME_MASS, axis=1) == 1) & (psms["mass_shift"] == 0)
    is_usable &= np.isfinite(psms["rt"]) & (psms["random_match"] <= HIGHEST_PEP)
    ion = (ion * table.channels + mass_gaps.argmin(axis=1))[is_usable]
    psms = psms[is_usable]
    best = best_of_each(ion, psms["ranking_score"], np.arange(len(ion)))
    best = best[np.argsort(-psms["ranking_score"][best], kind="stable")]
    psms = psms[best]
    return Observations(
        ion[best], psms["rt"].copy(), psms["measured_error_ppm"].copy(), psms["ion_mobility"].copy()
    )


def trace_run(ms1: Ms1ByVoltage, table: IonTable, observations: Observations) -> TracedRun:
    if not ms1:
        return TracedRun(None, RunQuality(problem="it has no MS1 scans"))
    quality = RunQuality(chromatogram=_chromatogram(ms1))
    if not len(observations.ion):
        return TracedRun(None, quality)
    identified = trace_identified(ms1, table.in_channels, observations)
    if identified is None:
        return TracedRun(None, replace(quality, problem="its MS1 scans do not resolve isotopes"))
    return TracedRun(identified, replace(quality, peak_width=identified.instrument.width))


def align_runs(runs: list[TracedIons], table: IonTable) -> tuple[Donors, list[Aligned | None]]:
    """Put the runs of one fraction on a common time scale. Each may get what any has identified."""
    seconds, alignments = align(np.array([_apexes(run, table) for run in runs]))
    channels = table.channels
    unlabelled = np.unique(np.concatenate([run.ion for run in runs]) // channels)
    in_all_channels = (unlabelled[:, None] * channels + np.arange(channels)).ravel()
    mobility = np.full(len(table.unlabelled.mz), np.nan)
    for run in runs:
        mobility[run.ion // channels] = run.peaks["mobility"]
    return Donors(in_all_channels, seconds, np.repeat(mobility, channels)), alignments


def ions_to_transfer(
    identified: TracedIons, donors: Donors, alignment: Aligned | None, table: IonTable
) -> ExpectedIons:
    """Where a run should have the donors' ions that it has not identified.

    If it has the peptide in another charge or channel, that gives the time, else the alignment.
    """
    ion = np.setdiff1d(donors.ion, identified.ion)
    peptidoform = table.in_channels.peptidoform[ion]
    seconds = _apexes(identified, table)[peptidoform].astype(float)
    least_spread = identified.instrument.width / 6
    spread = np.full(len(ion), least_spread)
    if alignment:
        is_unseen = np.isnan(seconds)
        seconds[is_unseen] = alignment.warp.at(donors.seconds[peptidoform[is_unseen]])
        spread[is_unseen] = max(alignment.spread, least_spread)
    offset = median_of_known(identified.peaks["mobility"] - donors.mobility[identified.ion])
    mobility = donors.mobility[ion] + offset
    has_time = np.isfinite(seconds)
    return ExpectedIons(ion[has_time], seconds[has_time], spread[has_time], mobility[has_time])


def time_shifts(alignment: Aligned, donors: Donors) -> Curve:
    """How much later than the common time scale a run elutes."""
    seconds = np.nanquantile(donors.seconds, np.linspace(0.01, 0.99, _CURVE_POINTS))
    return Curve(seconds, alignment.warp.at(seconds) - seconds)


def precursor_measurements(
    runs: list[MeasuredRun], table: IonTable, layout: Layout
) -> Measurements:
    """Part each run's ions by their channel."""
    assays = []
    for assay in layout.assays:
        ion, intensity, is_transferred = runs[assay.run].measured
        unlabelled_ion, channel = np.divmod(ion, table.channels)
        rows = channel == assay.channel
        assays.append(Measured(unlabelled_ion[rows], intensity[rows], is_transferred[rows]))
    method = "isotope labels" if table.channels > 1 else "label-free"
    return Measurements(method, layout, table.unlabelled, assays, [run.quality for run in runs])


def _apexes(run: TracedIons, table: IonTable) -> Floats:
    """By peptidoform: when its strongest ion elutes, or NaN."""
    apexes = np.full(table.peptidoforms, np.nan, np.float32)
    weakest_first = np.argsort(run.peaks["area"])
    peptidoform = table.in_channels.peptidoform[run.ion[weakest_first]]
    apexes[peptidoform] = run.peaks["apex"][weakest_first]
    return apexes


def _chromatogram(ms1: Ms1ByVoltage) -> Curve:
    """The mean total ion current in bins of time."""
    seconds = np.concatenate([scans.seconds for scans in ms1.values()])
    currents = [
        intensities.sum()
        for scans in ms1.values()
        for intensities in np.split(scans.intensity, scans.offsets[1:-1])
    ]
    counts, edges = np.histogram(seconds, min(_CURVE_POINTS, len(seconds) // 2))
    sums, _ = np.histogram(seconds, edges, weights=currents)
    middles = (edges[1:] + edges[:-1]) / 2
    has_scans = counts > 0
    return Curve(middles[has_scans], sums[has_scans] / counts[has_scans])

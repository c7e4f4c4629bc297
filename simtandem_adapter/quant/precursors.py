"""Quantities from MS1: label-free, or with isotope labels such as SILAC.

Each run is traced twice: for the ions that it has identified, whose peaks align the runs, and then
for those that only other runs or channels have. Ions are those of `IonTable.in_channels`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.quant.identified import Observations, TracedIons, trace_identified
from simtandem_adapter.quant.ions import IonTable, distinct_ions
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import (
    CURVE_POINTS,
    Curve,
    Measured,
    Measurements,
    RunQuality,
)
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.transfers import HIGHEST_PEP
from simtandem_adapter.runtime.arrays import Ints, Records, best_of_each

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


@dataclass(frozen=True)
class TracedRun:
    """The peaks of the ions that a run has identified, if it can be traced."""

    identified: TracedIons | None
    quality: RunQuality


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
        ion[best],
        psms["rt"].copy(),
        psms["measured_error_ppm"].copy(),
        psms["ion_mobility"].copy(),
        psms["random_match"].copy(),
    )


def trace_run(ms1: Ms1ByVoltage, table: IonTable, observations: Observations) -> TracedRun:
    if not ms1:
        return TracedRun(None, RunQuality(problem="it has no MS1 scans"))
    quality = RunQuality(chromatogram=_chromatogram(ms1))
    if not len(observations.ion):
        return TracedRun(None, quality)
    identified = trace_identified(ms1, table, observations)
    if identified is None:
        return TracedRun(None, replace(quality, problem="its MS1 scans do not resolve isotopes"))
    return TracedRun(identified, replace(quality, peak_width=identified.instrument.width))


def precursor_measurements(
    runs: Iterable[MeasuredRun], table: IonTable, layout: Layout, peak_owner: Ints
) -> Measurements:
    """Part each run's ions by their channel. Site isomers that share a peak become one ion."""
    unlabelled = table.unlabelled
    ions, shared_ion = distinct_ions(
        peak_owner[unlabelled.peptidoform],
        unlabelled.charge,
        unlabelled.voltage,
        table.channel_masses[:, 0],
    )
    assays = [Measured.nothing()] * len(layout.assays)
    assays_by_run = defaultdict(list)
    for number, assay in enumerate(layout.assays):
        assays_by_run[assay.run].append(number)
    quality = []
    is_identified = np.zeros((table.peptidoforms, len(layout.samples)), np.bool_)
    shared_ion = shared_ion.astype(np.int32)
    for run, of_run in enumerate(runs):  # One at a time, since they may fill the memory.
        quality.append(of_run.quality)
        for number in assays_by_run[run]:
            _, channel, sample = layout.assays[number]
            measured = of_run.measured.take(of_run.measured.ion % table.channels == channel)
            ion = measured.ion // table.channels
            is_identified[unlabelled.peptidoform[ion[~measured.is_transferred]], sample] = True
            _, first_of_ion = np.unique(shared_ion[ion], return_index=True)
            assays[number] = measured._replace(ion=shared_ion[ion]).take(np.sort(first_of_ion))
    return Measurements(
        method="isotope labels" if table.channels > 1 else "label-free",
        layout=layout,
        ions=ions,
        assays=assays,
        quality=quality,
        is_identified=is_identified,
        peak_owner=peak_owner,
    )


def _chromatogram(ms1: Ms1ByVoltage) -> Curve:
    """The mean total ion current in bins of time."""
    seconds = np.concatenate([scans.seconds for scans in ms1.values()])
    currents = [
        intensities.sum()
        for scans in ms1.values()
        for intensities in np.split(scans.intensity, scans.offsets[1:-1])
    ]
    counts, edges = np.histogram(seconds, min(CURVE_POINTS, len(seconds) // 2))
    sums, _ = np.histogram(seconds, edges, weights=currents)
    middles = (edges[1:] + edges[:-1]) / 2
    has_scans = counts > 0
    return Curve(middles[has_scans], sums[has_scans] / counts[has_scans])

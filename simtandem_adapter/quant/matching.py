"""What the runs of one fraction offer each other, and what one run makes of it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.quant.alignment import Aligned, align
from simtandem_adapter.quant.consensus import main_peak_times, peak_owners
from simtandem_adapter.quant.identified import TracedIons
from simtandem_adapter.quant.ions import IonTable
from simtandem_adapter.quant.isotope_labels import heavy_share, without_lighter_isotopes
from simtandem_adapter.quant.main_peaks import on_main_peaks
from simtandem_adapter.quant.measurements import CURVE_POINTS, Curve, Measured, RunQuality
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.quant.precursors import MeasuredRun
from simtandem_adapter.quant.transfers import (
    ExpectedIons,
    Transfers,
    leaves_room_for_decoys,
    transfer,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, median_of_known

_SAME_PEAK_IN_SPREADS = 3.0
_WORTH_MENTIONING = 0.03
"""Peaks that could not be transferred, as a share of the identified ones."""
_UNALIGNED = (
    "it shares too little of its elution order with the other runs to be aligned, so it gets no "
    "transfers. If it is a fraction, say so with -design; else add -match_between_runs false"
)
_TOO_FEW = (
    "it gets no transfers from other runs, because too few of their peaks were found in it to "
    "reach the FDR. -fdr 0.05 needs fewer, and -match_between_runs false does not try"
)


@dataclass(frozen=True)
class Donors:
    """What the runs of one fraction have traced."""

    ion: Ints
    seconds: Floats
    """By peptidoform: its main peak, on the common time scale."""
    pep: Floats
    """By peptidoform: that of its best PSM in any of the runs."""
    peak_owner: Ints
    """By peptidoform: the site isomer whose peak it shares, or else itself."""
    mobility: Floats
    highest_area: Floats
    """These two are by ion of the whole table."""


def align_runs(runs: Iterable[TracedIons], table: IonTable) -> tuple[Donors, list[Aligned | None]]:
    """Put the runs of one fraction on a common time scale, and agree on each peptide's peak.

    There must be a run. They are taken one at a time, since all their peaks may fill the memory.
    """
    apexes_by_run = []
    areas_by_run = []
    widths = []
    pep = np.ones(table.peptidoforms)
    mobility = np.full(len(table.unlabelled.mz), np.nan)
    highest_area = np.zeros(len(table.in_channels.mz))
    is_traced = np.zeros(len(table.in_channels.mz), np.bool_)
    for run in runs:
        apexes_by_run.append(_of_strongest_ions(run, "apex", table))
        areas_by_run.append(_of_strongest_ions(run, "area", table))
        widths.append(run.instrument.width)
        np.maximum.at(highest_area, run.ion, run.peaks["area"])
        np.minimum.at(pep, table.in_channels.peptidoform[run.ion], run.pep)
        mobility[run.ion // table.channels] = run.peaks["mobility"]
        is_traced[run.ion] = True

    apexes = np.array(apexes_by_run)
    on_scale, alignments = align(apexes)
    peak_width = float(np.median(widths))
    spreads = [alignment.spread for alignment in alignments if alignment] or [0.0]
    tolerance = max(_SAME_PEAK_IN_SPREADS * float(np.median(spreads)), peak_width / 2)
    seconds = main_peak_times(on_scale, np.array(areas_by_run), tolerance)
    donors = Donors(
        ion=_in_all_channels(np.flatnonzero(is_traced), table),
        seconds=seconds,
        pep=pep,
        peak_owner=peak_owners(table.isomer_set, apexes, seconds, peak_width, tolerance),
        mobility=np.repeat(mobility, table.channels),
        highest_area=highest_area,
    )
    return donors, alignments


@dataclass(frozen=True)
class Matching:
    """One run, and what the runs of its fraction know."""

    table: IonTable
    donors: Donors
    alignment: Aligned | None
    takes_from_other_runs: bool
    fdr: float


def measure_run(
    ms1: Ms1ByVoltage, identified: TracedIons, quality: RunQuality, matching: Matching
) -> MeasuredRun:
    """Put the identified ions on their main peaks, and then look for those that are missing."""
    table = matching.table
    ions = table.in_channels
    donors = matching.donors
    alignment = matching.alignment
    if alignment:
        shifts = _time_shifts(alignment, donors)
        quality = replace(quality, shifts=shifts, alignment_spread=alignment.spread)
    if alignment and not _is_good_enough(alignment, identified, donors):
        matching = replace(matching, alignment=None)

    main_peaks = _expected_main_peaks(identified, matching)
    identified = on_main_peaks(
        ms1, ions, identified, main_peaks, donors.highest_area, donors.peak_owner
    )
    transfers = transfer(ms1, ions, identified, _missing_ions(identified, matching), matching.fdr)

    measured = Measured.of(identified.ion, identified.peaks["area"])
    transferred = Measured.of(transfers.ion, transfers.peaks["area"], is_transferred=True)
    measured = without_lighter_isotopes(measured.joined(transferred), table, identified.instrument)
    concerns = [*quality.concerns, *_concerns(transfers, identified, matching)]
    quality = replace(quality, decoy_transfers=transfers.decoys, concerns=concerns)
    if table.channels > 1:
        quality = replace(quality, heavy_share=heavy_share(measured, table))
    return MeasuredRun(measured, quality)


def _is_good_enough(alignment: Aligned, identified: TracedIons, donors: Donors) -> bool:
    elution_times = alignment.warp.at(donors.seconds[np.isfinite(donors.seconds)])
    return leaves_room_for_decoys(alignment.spread, identified.instrument, elution_times)


def _expected_main_peaks(identified: TracedIons, matching: Matching) -> ExpectedIons:
    """Where the other runs put each identified ion, or else where its strongest partner is."""
    expected = _beside_partners(identified.ion, identified, matching)
    expected = _by_alignment(expected, np.ones(len(identified.ion), np.bool_), identified, matching)
    return expected._replace(mobility=identified.peaks["mobility"].astype(float))


def _missing_ions(identified: TracedIons, matching: Matching) -> ExpectedIons:
    """Where the run should have the ions that it has not identified.

    If it has the peptide in another charge or channel, that gives the time, else the alignment.
    """
    wanted = matching.donors.ion
    if not matching.takes_from_other_runs:
        wanted = _in_all_channels(identified.ion, matching.table)
    expected = _beside_partners(np.setdiff1d(wanted, identified.ion), identified, matching)
    expected = _by_alignment(expected, np.isnan(expected.seconds), identified, matching)
    return expected.take(np.isfinite(expected.seconds))


def _beside_partners(ion: Ints, identified: TracedIons, matching: Matching) -> ExpectedIons:
    """At the apex of the peptide's strongest ion in this run, or at NaN."""
    table = matching.table
    donors = matching.donors
    apexes = _of_strongest_ions(identified, "apex", table)
    offset = median_of_known(identified.peaks["mobility"] - donors.mobility[identified.ion])
    return ExpectedIons(
        ion=ion,
        seconds=apexes[table.in_channels.peptidoform[ion]].astype(float),
        spread=np.full(len(ion), _least_spread(identified)),
        mobility=donors.mobility[ion] + offset,
        is_from_other_run=np.zeros(len(ion), np.bool_),
        donor_pep=np.zeros(len(ion)),
    )


def _by_alignment(
    expected: ExpectedIons, is_wanted: Bools, identified: TracedIons, matching: Matching
) -> ExpectedIons:
    """The same, with the other runs' time for those wanted ions that have one."""
    alignment = matching.alignment
    if alignment is None:
        return expected
    peptidoform = matching.table.in_channels.peptidoform[expected.ion]
    seconds = alignment.warp.at(matching.donors.seconds[peptidoform])
    spread = max(alignment.spread, _least_spread(identified))
    is_aligned = is_wanted & np.isfinite(seconds)
    return expected._replace(
        seconds=np.where(is_aligned, seconds, expected.seconds),
        spread=np.where(is_aligned, spread, expected.spread),
        is_from_other_run=is_aligned,
        donor_pep=np.where(is_aligned, matching.donors.pep[peptidoform], 0),
    )


def _least_spread(identified: TracedIons) -> float:
    return identified.instrument.width / 6


def _concerns(transfers: Transfers, identified: TracedIons, matching: Matching) -> list[str]:
    if not matching.takes_from_other_runs:
        return []
    if matching.alignment is None:
        return [_UNALIGNED]
    is_worth_it = transfers.tried_from_other_runs > _WORTH_MENTIONING * len(identified.ion)
    return [_TOO_FEW] if is_worth_it and not transfers.accepted_from_other_runs else []


def _in_all_channels(ion: Ints, table: IonTable) -> Ints:
    unlabelled = np.unique(ion // table.channels)
    return (unlabelled[:, None] * table.channels + np.arange(table.channels)).ravel()


def _of_strongest_ions(run: TracedIons, field: str, table: IonTable) -> Floats:
    """By peptidoform: that field of its strongest ion's peak, or NaN."""
    values = np.full(table.peptidoforms, np.nan, np.float32)
    weakest_first = np.argsort(run.peaks["area"])
    values[table.in_channels.peptidoform[run.ion[weakest_first]]] = run.peaks[field][weakest_first]
    return values


def _time_shifts(alignment: Aligned, donors: Donors) -> Curve:
    """How much later than the common time scale a run elutes."""
    seconds = np.nanquantile(donors.seconds, np.linspace(0.01, 0.99, CURVE_POINTS))
    return Curve(seconds, alignment.warp.at(seconds) - seconds)

"""What can go wrong with isotope labels: overlapping channels, and incomplete or converted ones."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simtandem_adapter.peptides.chemistry.labels import Channel
from simtandem_adapter.peptides.chemistry.masses import (
    FIRST_ISOTOPE_PER_DA,
    ISOTOPE_STEP,
    NITROGEN_15_STEP,
)
from simtandem_adapter.quant.identified import Instrument, Sought, TracedIons, trace
from simtandem_adapter.quant.ions import IonTable
from simtandem_adapter.quant.measurements import Measured, RunQuality
from simtandem_adapter.quant.ms1 import Ms1ByVoltage
from simtandem_adapter.runtime.arrays import Floats, Ints, Records, median_of_known

_LAST_ISOTOPE = 8
_LEAST_OF_OVERLAP = 0.5
"""The isotope pattern is an average peptide's, so a smaller rest may be none at all."""
_STRONGEST_IONS = 100
_FEWEST_IONS = 5
_CLEAR_OF_ISOTOPES = 5.5
"""A form that is so many Da heavier than the light peptide has none of its isotopes in it."""
_PROLINE_FROM_ARGININE = {6: 5 * ISOTOPE_STEP, 10: 5 * ISOTOPE_STEP + NITROGEN_15_STEP}
"""By the arginine's label, in Da."""
_LEAST_INCORPORATION = 0.95
_MOST_CONVERSION = 0.05


def without_lighter_isotopes(
    measured: Measured, table: IonTable, instrument: Instrument
) -> Measured:
    """Take a channel's higher isotopes off the heavier channel on which they fall, as with Lys4."""
    if table.channels == 1:
        return measured
    masses = table.channel_masses[table.unlabelled.peptidoform]
    areas = np.zeros(masses.shape)
    areas.flat[measured.ion] = measured.intensity
    lightest_first = np.argsort(masses.sum(axis=0)).tolist()
    for place, heavy in enumerate(lightest_first):
        overlap = np.zeros(len(areas))
        for light in lightest_first[:place]:
            share = _overlapping_share(masses[:, light], masses[:, heavy], instrument.tolerance)
            overlap += share * areas[:, light]
        rest = areas[:, heavy] - overlap
        areas[:, heavy] = np.where(rest > _LEAST_OF_OVERLAP * overlap, rest, 0)
    corrected = areas.flat[measured.ion].astype(np.float32)
    return measured._replace(intensity=corrected).take(corrected > 0)


def _overlapping_share(light_mass: Floats, heavy_mass: Floats, tolerance_ppm: float) -> Floats:
    """The area that the light peptide gives the heavy one's trace, as a share of its own."""
    gap = heavy_mass - light_mass
    steps = np.rint(gap / ISOTOPE_STEP).astype(np.int64)
    is_in_trace = np.abs(gap - steps * ISOTOPE_STEP) <= 1e-6 * tolerance_ppm * heavy_mass
    is_in_trace &= (steps > 0) & (steps <= _LAST_ISOTOPE)
    pattern = _isotope_patterns(light_mass, _LAST_ISOTOPE + 5)
    # An area rests on the two strongest neighbours among the first four isotopes.
    pairs = pattern[:, :-1] + pattern[:, 1:]
    main_pair = pairs[:, :3].argmax(axis=1)
    rows = np.arange(len(gap))
    share = pairs[rows, main_pair + steps.clip(0, _LAST_ISOTOPE)] / pairs[rows, main_pair]
    return np.where(is_in_trace, share, 0)


def _isotope_patterns(masses: Floats, isotopes: int) -> Floats:
    """Poisson's, for average peptides, over the monoisotopic peak."""
    factorials = [math.factorial(isotope) for isotope in range(isotopes)]
    return (FIRST_ISOTOPE_PER_DA * masses[:, None]) ** np.arange(isotopes) / factorials


def heavy_share(measured: Measured, table: IonTable) -> float:
    """Of the strongest ions, in which even a weak channel is above the detection limit."""
    areas = np.zeros((len(table.unlabelled.mz), table.channels))
    areas.flat[measured.ion] = measured.intensity
    totals = areas.sum(axis=1)
    strongest = np.argsort(-totals)[: min(_STRONGEST_IONS, np.count_nonzero(totals))]
    return median_of_known(areas[strongest, _heaviest_channel(table)] / totals[strongest])


class LabelCheck:
    """Measures the small peaks beside one run's heavy peptides."""

    def __init__(
        self, ms1: Ms1ByVoltage, identified: TracedIons, table: IonTable, sequences: Records
    ) -> None:
        heavy = identified.take(identified.ion % table.channels == _heaviest_channel(table))
        self._ms1 = ms1
        self._table = table
        self._heavy = heavy.take(np.argsort(-heavy.peaks["area"]))
        self._sequences = sequences[table.in_channels.peptidoform[self._heavy.ion]].tolist()

    def added_to(self, quality: RunQuality, channels: Sequence[Channel]) -> RunQuality:
        channel = channels[_heaviest_channel(self._table)]
        if channel.has_heavy_nitrogen or not channel.metabolic:
            return quality
        labels = {label.residue: label.mass for label in channel.metabolic}
        incorporation = self._incorporation(labels)
        arg_to_pro = self._conversion(labels.get("R", 0))
        concerns = list(quality.concerns)
        if incorporation < _LEAST_INCORPORATION:
            concerns.append(
                "under 95% of its labelled residues are heavy, so its ratios lean to the light side"
            )
        if arg_to_pro > _MOST_CONVERSION:
            concerns.append(
                "over 5% of its prolines come from heavy arginine, so heavy peptides with proline "
                "are too low"
            )
        return replace(
            quality, incorporation=incorporation, arg_to_pro=arg_to_pro, concerns=concerns
        )

    def _incorporation(self, labels: dict[str, float]) -> float:
        """A peptide with two labelled residues, of which one is light, comes from no light cell.

        So this holds in mixtures too.
        """
        ratios = []
        for residue, mass in labels.items():
            count = self._counts(residue)
            label_mass = sum(self._counts(other) * labels[other] for other in labels)
            rows = np.flatnonzero((count > 0) & (label_mass - mass >= _CLEAR_OF_ISOTOPES))
            rows = rows[:_STRONGEST_IONS]
            ratios.append(self._satellite_ratios(rows, -mass) / count[rows])
        return 1 / (1 + _median_of_enough(np.concatenate(ratios)))

    def _conversion(self, arginine_label: float) -> float:
        """Peptides without proline show what is at that mass for other reasons."""
        shift = _PROLINE_FROM_ARGININE.get(round(arginine_label))
        if shift is None:
            return math.nan
        prolines = self._counts("P")
        with_one = self._satellite_ratios(np.flatnonzero(prolines == 1)[:_STRONGEST_IONS], shift)
        without = self._satellite_ratios(np.flatnonzero(prolines == 0)[:_STRONGEST_IONS], shift)
        ratio = np.maximum(_median_of_enough(with_one) - _median_of_enough(without), 0)
        return float(ratio / (1 + ratio))

    def _counts(self, residue: str) -> Ints:
        return np.array([sequence.count(residue) for sequence in self._sequences], np.int64)

    def _satellite_ratios(self, rows: Ints, shift: float) -> Floats:
        """The area of what elutes with these heavy ions, `shift` Da away, over their own."""
        heavy = self._heavy.take(rows)
        ions = self._table.in_channels
        shifted = ions._replace(mz=ions.mz + shift / ions.charge)
        reach = np.full(len(rows), max(heavy.instrument.width / 2, heavy.instrument.cycle))
        sought = Sought(heavy.ion, heavy.peaks["apex"], reach, heavy.peaks["mobility"])
        satellites = trace(self._ms1, shifted, sought, heavy.instrument, was_fragmented=False)
        return satellites["area"] / heavy.peaks["area"]


def _heaviest_channel(table: IonTable) -> int:
    return int(table.channel_masses.sum(axis=0).argmax())


def _median_of_enough(values: Floats) -> float:
    return float(np.median(values)) if len(values) >= _FEWEST_IONS else math.nan

"""From the ions of runs and channels to the peptides and proteins of samples."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.joining import intensities_by_sample
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import Measurements
from simtandem_adapter.quant.normalisation import (
    assay_factors,
    equalising_factors,
    factors_by_standards,
)
from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.quant.support import sum_by_group, supported_cells
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, count_members
from simtandem_adapter.runtime.observer import Observer, some_of

_FEWEST_PROTEINS = 20
"""Among fewer, no majority can be taken to be unchanged."""
_MANY_PROTEINS = 100


class Normalisation(NamedTuple):
    is_on: bool
    standards: tuple[int, ...] = ()
    """The groups that are known not to change. Without any, the majority is taken to be equal."""


class Grouping(NamedTuple):
    """How the accepted peptidoforms make up the accepted protein groups."""

    groups: int
    group: Ints
    """By peptidoform: the group that it counts for, or -1."""
    is_shared: Bools
    """By peptidoform: whether several groups contain it."""


class ProteinEvidence(NamedTuple):
    """What the values of the proteins rest on, by group and sample."""

    ions: Ints
    is_identified: Bools
    """Whether one of those ions has a PSM in the sample."""
    is_unsupported: Bools
    """Whether the sample has ions of the protein, but too few for a value."""
    lacks_reference: Bools
    """By group alone: whether the reference channel of a plex lacks it."""


@dataclass(frozen=True)
class Quantities:
    measurements: Measurements
    peptides: Floats
    """By peptidoform and sample. NaN where nothing was measured."""
    proteins: Floats
    """By accepted group and sample."""
    evidence: ProteinEvidence
    group_of_ion: Ints
    """The group that an ion quantifies, or -1."""
    factors: Floats
    """By assay: what normalisation has multiplied it by."""
    normalisation: Normalisation
    """As it was done."""

    @property
    def layout(self) -> Layout:
        return self.measurements.layout

    @property
    def is_identified(self) -> Bools:
        return self.measurements.is_identified

    @cached_property
    def total_intensities(self) -> Floats:
        """By sample, as measured."""
        return self._by_sample(np.ones(len(self.factors)))

    @cached_property
    def scale_factors(self) -> Floats:
        """By sample: what normalisation has multiplied its total by. NaN without any signal."""
        with np.errstate(invalid="ignore"):
            return self._by_sample(self.factors) / self.total_intensities

    def _by_sample(self, factors: Floats) -> Floats:
        totals = [measured.intensity.sum(dtype=float) for measured in self.measurements.assays]
        samples = [assay.sample for assay in self.layout.assays]
        return np.bincount(samples, factors * totals, len(self.layout.samples)).astype(float)


def quantities_of(
    measurements: Measurements, grouping: Grouping, normalisation: Normalisation, observer: Observer
) -> Quantities:
    """Scale the assays, join them into samples, roll the ions up, and scale the samples."""
    layout = measurements.layout
    samples = len(layout.samples)
    normalisation = _as_far_as_possible(normalisation, grouping, samples, observer)
    factors: Floats = np.ones(len(layout.assays))
    if normalisation.is_on and not normalisation.standards:
        factors = assay_factors(measurements)
    group_of_ion = _groups_of_ions(measurements, grouping)
    intensities, lacks_reference = intensities_by_sample(
        measurements, factors, group_of_ion, observer
    )

    is_identified = _identified_ions(measurements)
    is_unsupported = _unsupported(intensities, is_identified, group_of_ion, grouping, measurements)
    # A peptide keeps a value that rests on its own PSM, even where its protein gets none.
    intensities[:, :samples][is_unsupported & ~is_identified] = np.nan
    peptides = _peptides(intensities, measurements)
    intensities[:, :samples][is_unsupported] = np.nan
    weights = measurements.ion_weights
    proteins = roll_up(intensities, group_of_ion, grouping.groups, weights)[:, :samples]
    intensities = intensities[:, :samples]

    has_value = np.isfinite(proteins)
    is_used = np.isfinite(intensities)
    evidence = ProteinEvidence(
        ions=np.where(has_value, sum_by_group(is_used, group_of_ion, grouping.groups), 0).astype(
            np.int32
        ),
        is_identified=sum_by_group(is_used & is_identified, group_of_ion, grouping.groups) > 0,
        is_unsupported=sum_by_group(is_unsupported, group_of_ion, grouping.groups) > 0,
        lacks_reference=count_members(group_of_ion[lacks_reference], grouping.groups) > 0,
    )
    scale = _sample_factors(proteins, intensities, normalisation, layout, observer)
    peptides *= scale
    return Quantities(
        measurements=measurements,
        peptides=peptides,
        proteins=proteins * scale,
        evidence=evidence,
        group_of_ion=group_of_ion,
        factors=factors * scale[[assay.sample for assay in layout.assays]],
        normalisation=normalisation,
    )


def _as_far_as_possible(
    normalisation: Normalisation, grouping: Grouping, samples: int, observer: Observer
) -> Normalisation:
    if normalisation.standards or grouping.groups >= _FEWEST_PROTEINS:
        return normalisation
    if normalisation.is_on and samples > 1 and grouping.groups:
        observer.note(
            f"With only {grouping.groups} protein groups, the samples are not normalised."
        )
    return Normalisation(is_on=False)


def _identified_ions(measurements: Measurements) -> Bools:
    """By ion and sample: whether a PSM of that sample has led to the peak."""
    layout = measurements.layout
    is_identified = np.zeros((len(measurements.ions.mz), len(layout.samples)), np.bool_)
    for assay, measured in zip(layout.assays, measurements.assays, strict=True):
        is_identified[measured.ion[~measured.is_transferred], assay.sample] = True
    return is_identified


def _unsupported(
    intensities: Floats,
    is_identified: Bools,
    group_of_ion: Ints,
    grouping: Grouping,
    measurements: Measurements,
) -> Bools:
    """By ion and sample: the values of proteins that have too few ions in that sample."""
    is_unsupported = np.zeros_like(is_identified)
    if measurements.is_isobaric:  # All channels of a plex have the same PSMs.
        return is_unsupported
    first_roll_up = roll_up(intensities, group_of_ion, grouping.groups)
    is_supported = supported_cells(intensities, is_identified, group_of_ion, first_roll_up)
    has_group = group_of_ion >= 0
    is_unsupported[has_group] = ~is_supported[group_of_ion[has_group]]
    return is_unsupported & np.isfinite(intensities)


def _peptides(intensities: Floats, measurements: Measurements) -> Floats:
    """By peptidoform and sample. Site isomers that share a peak have the same values."""
    samples = len(measurements.layout.samples)
    owner = measurements.peak_owner
    peptidoform = measurements.ions.peptidoform
    peptides = roll_up(intensities, peptidoform, len(owner), measurements.ion_weights, np.float32)
    sharing = np.flatnonzero(owner != np.arange(len(owner)))
    peptides[sharing] = peptides[owner[sharing]]
    return peptides[:, :samples]


def _sample_factors(
    proteins: Floats,
    intensities: Floats,
    normalisation: Normalisation,
    layout: Layout,
    observer: Observer,
) -> Floats:
    if not normalisation.is_on:
        return np.ones(len(layout.samples))
    if not normalisation.standards:
        # Proteins scatter less than ions, so their unchanged majority stands out more.
        return equalising_factors(proteins if len(proteins) >= _MANY_PROTEINS else intensities)
    factors = factors_by_standards(proteins[list(normalisation.standards)])
    unscaled = [sample.name for sample in compress(layout.samples, np.isnan(factors))]
    if unscaled:
        observer.warn(
            f"{some_of(unscaled)}: no protein of -normalise_to has a value there, so nothing is "
            "scaled there. Name more proteins, or add -normalise false in its place."
        )
    return np.nan_to_num(factors, nan=1)


def _groups_of_ions(measurements: Measurements, grouping: Grouping) -> Ints:
    """A peptide of several groups would mix their ratios. It serves only a group without others."""
    group = grouping.group[measurements.ions.peptidoform]
    is_shared = grouping.is_shared[measurements.ions.peptidoform]
    has_value = np.zeros(len(group), np.bool_)
    for measured in measurements.assays:
        has_value[measured.ion] = True
    group_has_unique_ion = np.isin(group, group[has_value & ~is_shared])
    return np.where(has_value & ~(is_shared & group_has_unique_ion), group, -1)

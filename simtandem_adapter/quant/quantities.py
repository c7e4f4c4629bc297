"""From the ions of runs and channels to the peptides and proteins of samples."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import Measurements
from simtandem_adapter.quant.normalisation import log_offsets
from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.observer import Observer

_FEWEST_PROTEINS = 20
"""Among fewer, no majority can be taken to be unchanged."""
_MANY_PROTEINS = 100


class Grouping(NamedTuple):
    """How the accepted peptidoforms make up the accepted protein groups."""

    groups: int
    group: Ints
    """By peptidoform: the group that it counts for, or -1."""
    is_shared: Bools
    """By peptidoform: whether several groups contain it."""


@dataclass(frozen=True)
class Quantities:
    measurements: Measurements
    peptides: Floats
    """By peptidoform and sample. NaN where nothing was measured."""
    is_identified: Bools
    """Whether such a value rests on a PSM of that sample, and not only on transfers."""
    proteins: Floats
    """By accepted group and sample."""
    group_of_ion: Ints
    """The group that an ion quantifies, or -1."""
    factors: Floats
    """By assay: what normalisation has multiplied it by."""
    is_normalised: bool

    @property
    def layout(self) -> Layout:
        return self.measurements.layout


def quantities_of(
    measurements: Measurements, grouping: Grouping, normalise: bool, observer: Observer
) -> Quantities:
    """Scale the assays, join them into samples, roll the ions up, and scale the samples."""
    layout = measurements.layout
    samples = len(layout.samples)
    if normalise and grouping.groups < _FEWEST_PROTEINS:
        normalise = False
        if samples > 1 and grouping.groups:
            observer.note(
                f"With only {grouping.groups} protein groups, the samples are not normalised."
            )
    factors = _assay_factors(measurements) if normalise else np.ones(len(layout.assays))
    intensities = _intensities_by_sample(measurements, factors, observer)

    group_of_ion = _groups_of_ions(measurements, grouping)
    weights = measurements.ion_weights
    peptidoforms = len(grouping.group)
    proteins = roll_up(intensities, group_of_ion, grouping.groups, weights)[:, :samples]
    peptides = roll_up(intensities, measurements.ions.peptidoform, peptidoforms, weights)
    peptides = peptides[:, :samples]

    if normalise:
        # Proteins scatter less than ions, so their unchanged majority stands out more.
        basis = proteins if grouping.groups >= _MANY_PROTEINS else intensities[:, :samples]
        scale = _equalising_factors(basis)
        proteins = proteins * scale
        peptides = peptides * scale
        factors = factors * scale[[assay.sample for assay in layout.assays]]
    is_identified = _identified_in_samples(measurements, peptidoforms)
    return Quantities(
        measurements, peptides, is_identified, proteins, group_of_ion, factors, normalise
    )


def _equalising_factors(intensities: Floats) -> Floats:
    return np.exp2(-log_offsets(np.log2(intensities)))


def _identified_in_samples(measurements: Measurements, peptidoforms: int) -> Bools:
    layout = measurements.layout
    is_identified = np.zeros((peptidoforms, len(layout.samples)), np.bool_)
    for assay, measured in zip(layout.assays, measurements.assays, strict=True):
        identified_ions = measured.ion[~measured.is_transferred]
        is_identified[measurements.ions.peptidoform[identified_ions], assay.sample] = True
    return is_identified


def _groups_of_ions(measurements: Measurements, grouping: Grouping) -> Ints:
    """A peptide of several groups would mix their ratios. It serves only a group without others."""
    group = grouping.group[measurements.ions.peptidoform]
    is_shared = grouping.is_shared[measurements.ions.peptidoform]
    has_value = np.zeros(len(group), np.bool_)
    for measured in measurements.assays:
        has_value[measured.ion] = True
    group_has_unique_ion = np.isin(group, group[has_value & ~is_shared])
    return np.where(has_value & ~(is_shared & group_has_unique_ion), group, -1)


def _comparable_assays(measurements: Measurements) -> list[list[int]]:
    """Assays that hold the same ions: the channels of one plex, or the runs of one fraction."""
    layout = measurements.layout
    set_of_run = layout.plexes if measurements.is_isobaric else layout.fractions
    assays_by_set: defaultdict[object, list[int]] = defaultdict(list)
    for number, assay in enumerate(layout.assays):
        assays_by_set[set_of_run[assay.run]].append(number)
    return list(assays_by_set.values())


def _assay_factors(measurements: Measurements) -> Floats:
    """By assay: the factor that makes most ions equal to those of the comparable assays."""
    factors = np.ones(len(measurements.assays))
    for assays in _comparable_assays(measurements):
        if measurements.is_isobaric:  # A channel was loaded once, for all its fractions.
            sample_of_assay = [measurements.layout.assays[number].sample for number in assays]
            samples, column_of_assay = np.unique(sample_of_assay, return_inverse=True)
            intensities = _joined(measurements, np.ones(len(factors)), assays)[:, samples]
            factors[assays] = _equalising_factors(intensities)[column_of_assay]
        else:
            intensities = np.full((len(measurements.ions.mz), len(assays)), np.nan, np.float32)
            for column, number in enumerate(assays):
                measured = measurements.assays[number]
                intensities[measured.ion, column] = measured.intensity
            factors[assays] = _equalising_factors(intensities)
    return factors


def _intensities_by_sample(
    measurements: Measurements, factors: Floats, observer: Observer
) -> Floats:
    """By ion and sample. Several plexes add a last column, which is no sample."""
    plexes = _comparable_assays(measurements)
    if measurements.is_isobaric and len(plexes) > 1:
        return _joined_plexes(measurements, factors, plexes, observer)
    return _joined(measurements, factors, range(len(factors)))


def _joined(measurements: Measurements, factors: Floats, assays: Iterable[int]) -> Floats:
    """By ion and sample. Fractions add up, and repeated runs of one fraction are averaged."""
    layout = measurements.layout
    repeats: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
    for number in assays:
        run, _, sample = layout.assays[number]
        # Reporter ions depend on when a spectrum was taken, so their repeats add up too.
        fraction = str(run) if measurements.is_isobaric else layout.fractions[run]
        repeats[sample, fraction].append(number)
    ions = len(measurements.ions.mz)
    table = np.zeros((ions, len(layout.samples)), np.float32)
    for (sample, _), numbers in repeats.items():
        ion = np.concatenate([measurements.assays[number].ion for number in numbers])
        scaled = [measurements.assays[number].intensity * factors[number] for number in numbers]
        times_seen = np.maximum(np.bincount(ion, minlength=ions), 1)
        table[:, sample] += np.bincount(ion, np.concatenate(scaled), ions) / times_seen
    return np.where(table > 0, table, np.nan)


def _joined_plexes(
    measurements: Measurements, factors: Floats, plexes: list[list[int]], observer: Observer
) -> Floats:
    """Reporter ions compare only within a plex, so each ion is made equal in the references.

    The last column holds that common level. It links the ions that no two plexes share.
    """
    layout = measurements.layout
    samples_by_plex = [sorted({layout.assays[number].sample for number in plex}) for plex in plexes]
    references_by_plex = _references(samples_by_plex, layout, observer)
    shape = (len(measurements.ions.mz), len(layout.samples))
    ratio_sums = np.zeros(shape, np.float32)
    ratio_counts = np.zeros(shape, np.float32)
    reference_levels = []
    with np.errstate(all="ignore"):
        for plex, samples, references in zip(
            plexes, samples_by_plex, references_by_plex, strict=True
        ):
            intensities = _joined(measurements, factors, plex)
            level = _mean_of_known(intensities[:, references], axis=1)
            ratios = intensities[:, samples] / level[:, None]
            ratio_sums[:, samples] += np.nan_to_num(ratios)
            ratio_counts[:, samples] += np.isfinite(ratios)
            reference_levels.append(level)
        common_level = np.exp(_mean_of_known(np.log(reference_levels), axis=0))
        return np.column_stack([ratio_sums / ratio_counts * common_level[:, None], common_level])


def _references(
    samples_by_plex: list[list[int]], layout: Layout, observer: Observer
) -> list[list[int]]:
    """By plex: the samples that the design calls references, and those that all plexes have."""
    in_all = set(samples_by_plex[0]).intersection(*samples_by_plex)
    references = [
        [sample for sample in samples if layout.samples[sample].is_reference or sample in in_all]
        for samples in samples_by_plex
    ]
    if all(references):
        return references
    observer.warn(
        f"The {len(samples_by_plex)} plexes have no reference channel, so each one's average "
        "stands in. That holds only if all have the same mix of samples. -design can name a "
        "reference, or make the runs fractions of one plex."
    )
    return samples_by_plex


def _mean_of_known(values: Floats, axis: int) -> Floats:
    return np.nansum(values, axis) / np.isfinite(values).sum(axis)

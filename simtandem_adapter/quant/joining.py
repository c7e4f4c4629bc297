"""From assays to samples: fractions add up, repeats are averaged, and plexes are bridged."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simtandem_adapter.quant.layout import REFERENCE, Layout
from simtandem_adapter.quant.measurements import Measurements
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, mean_of_known
from simtandem_adapter.runtime.observer import Observer


class SampleIntensities(NamedTuple):
    values: Floats
    """By ion and sample. Several plexes add a last column, which is no sample."""
    lacks_reference: Bools
    """By ion: whether a plex's average had to stand in for its reference channel."""


def intensities_by_sample(
    measurements: Measurements, factors: Floats, group_of_ion: Ints, observer: Observer
) -> SampleIntensities:
    """`factors` are by assay."""
    plexes = comparable_assays(measurements)
    if measurements.is_isobaric and len(plexes) > 1:
        return _joined_plexes(measurements, factors, plexes, group_of_ion, observer)
    values = joined_assays(measurements, factors, range(len(factors)))
    return SampleIntensities(values, np.zeros(len(values), np.bool_))


def comparable_assays(measurements: Measurements) -> list[list[int]]:
    """Assays that hold the same ions: the channels of one plex, or the runs of one fraction."""
    layout = measurements.layout
    set_of_run = layout.plexes if measurements.is_isobaric else layout.fractions
    assays_by_set: defaultdict[object, list[int]] = defaultdict(list)
    for number, assay in enumerate(layout.assays):
        assays_by_set[set_of_run[assay.run]].append(number)
    return list(assays_by_set.values())


def joined_assays(measurements: Measurements, factors: Floats, assays: Iterable[int]) -> Floats:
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
    table[~(table > 0)] = np.nan
    return table


def _references(
    samples_by_plex: list[list[int]], layout: Layout, observer: Observer
) -> list[list[int]]:
    """By plex: the samples that the design calls references, and those that all plexes have."""
    in_all = set(samples_by_plex[0]).intersection(*samples_by_plex)
    references = [
        [
            sample
            for sample in samples
            if layout.samples[sample].role == REFERENCE or sample in in_all
        ]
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


def _joined_plexes(
    measurements: Measurements,
    factors: Floats,
    plexes: list[list[int]],
    group_of_ion: Ints,
    observer: Observer,
) -> SampleIntensities:
    """Reporter ions compare only within a plex, so each ion is made equal in the references.

    The last column holds that common level. It links the ions that no two plexes share.
    """
    layout = measurements.layout
    samples_by_plex = [sorted({layout.assays[number].sample for number in plex}) for plex in plexes]
    references_by_plex = _references(samples_by_plex, layout, observer)
    by_plex = []
    references = []
    for plex, samples, reference in zip(plexes, samples_by_plex, references_by_plex, strict=True):
        intensities = joined_assays(measurements, factors, plex)
        by_plex.append(intensities[:, samples])
        references.append(mean_of_known(intensities[:, reference], axis=1))
    averages = np.array([mean_of_known(intensities, axis=1) for intensities in by_plex])
    levels = _with_stand_ins(np.array(references), averages, _proteins(measurements, group_of_ion))

    shape = (len(measurements.ions.mz), len(layout.samples))
    ratio_sums = np.zeros(shape, np.float32)
    ratio_counts = np.zeros(shape, np.float32)
    for intensities, samples, level in zip(by_plex, samples_by_plex, levels, strict=True):
        ratios = intensities / level[:, None]
        ratio_sums[:, samples] += np.nan_to_num(ratios)
        ratio_counts[:, samples] += np.isfinite(ratios)
    common_level = np.exp(mean_of_known(np.log(levels), axis=0))
    with np.errstate(invalid="ignore"):
        values = np.column_stack([ratio_sums / ratio_counts * common_level[:, None], common_level])
    return SampleIntensities(values, np.any(np.isfinite(levels) & np.isnan(references), axis=0))


def _proteins(measurements: Measurements, group_of_ion: Ints) -> Ints:
    """By ion: its group. A peptidoform that quantifies none gets a number of its own."""
    first_free = group_of_ion.max(initial=0) + 1
    return np.where(group_of_ion >= 0, group_of_ion, first_free + measurements.ions.peptidoform)


def _with_stand_ins(references: Floats, averages: Floats, protein: Ints) -> Floats:
    """The reference levels by plex and ion, filled in where a plex's reference lacks a protein.

    The plex's average then stands in, so that the ratios within the plex are kept. It is put on
    the level that the protein's average has in the plexes whose reference does hold it.
    """
    proteins = protein.max(initial=0) + 1
    logs = np.log(averages / references)
    log_sums = np.bincount(protein, np.nansum(logs, axis=0), proteins)
    counts = np.bincount(protein, np.isfinite(logs).sum(axis=0), proteins)
    average_over_reference = np.exp(log_sums / np.maximum(counts, 1))[protein]
    levels = references.copy()
    for plex, reference in enumerate(references):
        is_lacking = ~np.isin(protein, protein[np.isfinite(reference)])
        levels[plex, is_lacking] = (averages[plex] / average_over_reference)[is_lacking]
    return levels

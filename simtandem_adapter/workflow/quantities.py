"""From the ions of runs and channels to the peptides and proteins of samples."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simtandem_adapter.quant.normalisation import log_offsets
from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.measurements import Measurements
from simtandem_adapter.workflow.pool import Pool

_FEWEST_PROTEINS, _MANY_PROTEINS = 20, 100
"""Among fewer, no majority can be taken to be unchanged."""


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


def quantities_of(
    measured: Measurements, pool: Pool, normalises: bool, observer: Observer
) -> Quantities:
    layout, ions = measured.layout, measured.ions
    group, groups = _groups_of_ions(measured, pool), len(pool.inference.accepted_groups)
    if normalises and len(layout.samples) > 1 and 0 < groups < _FEWEST_PROTEINS:
        observer.note(f"With only {groups} protein groups, the samples are not normalised.")
    normalises = normalises and groups >= _FEWEST_PROTEINS
    sample_of = np.array([assay.sample for assay in layout.assays])
    factors = _factors(measured) if normalises else np.ones(len(sample_of))
    if measured.is_isobaric:
        table, anchor = _joined_plexes(measured, factors, observer)
    else:
        table, anchor = _joined(measured, factors, range(len(factors))), None

    def rolled_up(owner: Ints, owners: int) -> Floats:
        columns = table if anchor is None else np.column_stack([table, anchor])
        return roll_up(columns, owner, owners, measured.trust)[:, : len(layout.samples)]

    proteins = rolled_up(group, groups)
    peptides = rolled_up(ions.peptidoform, len(pool.peptidoforms))
    if normalises:  # Proteins scatter less than ions, so their unchanged majority stands out more.
        scale = np.exp2(-log_offsets(np.log2(proteins if groups >= _MANY_PROTEINS else table)))
        proteins, peptides, factors = proteins * scale, peptides * scale, factors * scale[sample_of]
    is_identified = np.zeros(peptides.shape, np.bool_)
    for sample, (ion, _, is_transferred) in zip(sample_of, measured.assays, strict=True):
        is_identified[ions.peptidoform[ion[~is_transferred]], sample] = True
    return Quantities(measured, peptides, is_identified, proteins, group, factors, normalises)


def _groups_of_ions(measured: Measurements, pool: Pool) -> Ints:
    """A peptide of several groups would mix their ratios. It serves only a group without others."""
    form = measured.ions.peptidoform
    group = pool.group_of_peptide[pool.peptide_of_peptidoform][form]
    has_value = np.zeros(len(form), np.bool_)
    for assay in measured.assays:
        has_value[assay.ion] = True
    has_own = np.isin(group, group[has_value & ~pool.is_shared[form]])
    return np.where(has_value & ~(pool.is_shared[form] & has_own), group, -1)


def _sets_to_normalise(measured: Measurements) -> list[list[int]]:
    """Assays that hold the same ions: the channels of one plex, or the runs of one fraction."""
    layout, sets = measured.layout, dict[object, list[int]]()
    keys = layout.plexes if measured.is_isobaric else layout.fractions
    for number, assay in enumerate(layout.assays):
        sets.setdefault(keys[assay.run], []).append(number)
    return list(sets.values())


def _factors(measured: Measurements) -> Floats:
    factors = np.ones(len(measured.assays))
    for members in _sets_to_normalise(measured):
        if measured.is_isobaric:  # A channel was loaded once, for all its fractions.
            samples = [measured.layout.assays[n].sample for n in members]
            present, column = np.unique(samples, return_inverse=True)
            table = _joined(measured, np.ones(len(factors)), members)[:, present]
        else:
            column = np.arange(len(members))
            table = np.full((len(measured.ions.mz), len(members)), np.nan, np.float32)
            for at, number in enumerate(members):
                table[measured.assays[number].ion, at] = measured.assays[number].intensity
        factors[members] = np.exp2(-log_offsets(np.log2(table)))[column]
    return factors


def _joined(measured: Measurements, factors: Floats, members: Iterable[int]) -> Floats:
    """By ion and sample. Fractions add up, and repeated runs of one fraction are averaged."""
    layout, count = measured.layout, len(measured.ions.mz)
    repeats: dict[tuple[int, str], list[int]] = {}
    for number in members:
        run, _, sample = layout.assays[number]
        # Reporter ions depend on when a spectrum was taken, so their repeats add up too.
        fraction = str(run) if measured.is_isobaric else layout.fractions[run]
        repeats.setdefault((sample, fraction), []).append(number)
    table = np.zeros((count, len(layout.samples)), np.float32)
    for (sample, _), numbers in repeats.items():
        ion = np.concatenate([measured.assays[n].ion for n in numbers])
        values = np.concatenate([measured.assays[n].intensity * factors[n] for n in numbers])
        times_seen = np.maximum(np.bincount(ion, minlength=count), 1)
        table[:, sample] += np.bincount(ion, values, count) / times_seen
    return np.where(table > 0, table, np.nan)


def _joined_plexes(
    measured: Measurements, factors: Floats, observer: Observer
) -> tuple[Floats, Floats | None]:
    """Reporter ions compare only within a plex, so each ion is scaled to be equal in the plexes'
    references. Also returns that level, which links ions that no two plexes share."""
    layout, plexes = measured.layout, _sets_to_normalise(measured)
    if len(plexes) == 1:
        return _joined(measured, factors, plexes[0]), None
    held = [sorted({layout.assays[n].sample for n in members}) for members in plexes]
    in_all = set(held[0]).intersection(*held)
    references = [
        [s for s in samples if layout.samples[s].is_reference or s in in_all] for samples in held
    ]
    if not all(references):
        observer.warn(
            f"The {len(plexes)} plexes have no reference channel, so each one's average stands in. "
            "That holds only if all have the same mix of samples. -design can name a reference, or "
            "make the runs fractions of one plex."
        )
        references = held
    parts, levels = [], []
    with np.errstate(all="ignore"):
        for members, samples, own in zip(plexes, held, references, strict=True):
            table = _joined(measured, factors, members)
            levels.append(_mean(table[:, own], 1))
            parts.append(table[:, samples] / levels[-1][:, None])
        anchor = np.exp(_mean(np.log(levels), 0))
        sums, counts = np.zeros((2, len(anchor), len(layout.samples)), np.float32)
        for samples, ratios in zip(held, parts, strict=True):
            sums[:, samples] += np.nan_to_num(ratios)
            counts[:, samples] += np.isfinite(ratios)
        return sums / counts * anchor[:, None], anchor


def _mean(values: Floats, axis: int) -> Floats:
    return np.nansum(values, axis) / np.isfinite(values).sum(axis)

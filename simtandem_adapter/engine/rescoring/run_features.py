"""What a run's confident matches have in common: mass errors, retention times, kinds of peptide.

Each finding is a log likelihood ratio of confident against runner-up matches. A peptide gets the
ratio learned from the other folds, so it never vouches for itself.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.properties import Properties, compositions, sum_by_residue
from simtandem_adapter.peptides.chemistry.masses import ALPHABET, flags_of
from simtandem_adapter.peptides.peptidoforms import FOLDS, FULLY_SPECIFIC
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, sample_by, take_rows
from simtandem_adapter.runtime.regression import (
    category_log_ratios,
    residual_log_ratios,
    robust_ridge,
)
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.calibration import fit_drift
from simtandem_adapter.spectra.surveys import SUPPORTS

FEWEST_TRAINING = 15
_MOST_TRAINING = 6000
_ROWS_PER_TASK = 1 << 17
_SHIFT_REGION = 5.0
_LABELLED = flags_of("K").astype(float)
"""Tags such as TMT, which the network knows nothing of, sit there."""


@dataclass(frozen=True)
class RunContext:
    """By match."""

    peptidoforms: Records
    properties: Properties
    charge: Ints
    mz: Floats
    elution: Floats
    """The share of the run's spectra that came earlier; NaN without a retention time."""
    hydrophobicity: Floats
    mass_tolerance: float
    order: Ints
    """For samples that do not depend on the order of the file."""
    ms1_support: Ints | None
    residues: Ints

    @cached_property
    def kinds(self) -> list[tuple[Ints, int]]:
        return [(kind.astype(np.int8), count) for kind, count in _kinds(self)]

    @cached_property
    def is_unshifted(self) -> Bools:
        return self.peptidoforms["shift"] == 0

    @cached_property
    def modification_bits(self) -> Ints:
        return np.arange(int(self.properties.variable_modifications.max(initial=0)).bit_length())

    def carried(self, rows: Ints) -> Ints:
        """A column for each variable modification."""
        return (self.properties.variable_modifications[rows, None] >> self.modification_bits) & 1


class _Training(NamedTuple):
    """Rows of the other folds."""

    confident: Ints
    random: Ints


def fill_log_ratios(
    context: RunContext,
    is_confident: Bools,
    is_random: Bools,
    columns: Mapping[str, Floats],
    workers: Workers,
) -> None:
    """`columns` are the features' by name, with a 0 for each match."""

    def training_for(fold: int) -> _Training:
        is_other_fold = context.properties.fold != fold
        return _Training(
            sample_by(context.order, np.flatnonzero(is_confident & is_other_fold), _MOST_TRAINING),
            sample_by(context.order, np.flatnonzero(is_random & is_other_fold), _MOST_TRAINING),
        )

    def fill(task: tuple[str, _Training, Ints]) -> None:
        name, training, rows = task
        columns[name][rows] = _RATIOS[name](context, training.confident, training.random, rows)

    tasks = []
    for fold, training in enumerate(workers.map(training_for, range(FOLDS))):
        if min(map(len, training)) < FEWEST_TRAINING:
            continue
        rows = np.flatnonzero(context.properties.fold == fold)
        for first in range(0, len(rows), _ROWS_PER_TASK):
            tasks += [(name, training, rows[first : first + _ROWS_PER_TASK]) for name in columns]
    workers.map(fill, tasks)


def _ms1_ratios(context: RunContext, confident: Ints, random: Ints, rows: Ints) -> Floats:
    support = context.ms1_support
    if support is None:
        return np.zeros(len(rows))
    return category_log_ratios(support[confident], support[random], len(SUPPORTS))[support[rows]]


def _kind_ratios(context: RunContext, confident: Ints, random: Ints, rows: Ints) -> Floats:
    ratios = np.zeros(len(rows))
    for kind, count in context.kinds:
        ratios += category_log_ratios(kind[confident], kind[random], count)[kind[rows]]
    return ratios


def _kinds(context: RunContext) -> Iterator[tuple[Ints, int]]:
    """Each way to sort matches into categories, and the number of these."""
    peptidoforms = context.peptidoforms
    properties = context.properties
    yield np.minimum(properties.missed_cleavages, 3), 4
    yield np.minimum(peptidoforms["isotope"], 3) + 1, 5
    yield ((peptidoforms["context"] & FULLY_SPECIFIC) > 0).astype(np.int8), 2
    spare_protons = np.clip(context.charge - properties.basic_residues, -1, 3) + 1
    yield np.minimum(context.charge, 4) * 5 + spare_protons, 25
    if channels := int(peptidoforms["channel"].max(initial=0)):
        yield peptidoforms["channel"], channels + 1
    if peptidoforms["has_shed"].any():
        yield peptidoforms["has_shed"].astype(np.int8), 2
    for bit in context.modification_bits.tolist():
        yield (properties.variable_modifications >> bit) & 1, 2


def _precursor_ratios(context: RunContext, confident: Ints, random: Ints, rows: Ints) -> Floats:
    """The error is recalibrated along m/z and time first."""
    error = context.properties.precursor_error
    is_exact = context.is_unshifted
    confident = confident[is_exact[confident]]
    random = random[is_exact[random]]
    if min(len(confident), len(random)) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    drift, residuals_of_confident = fit_drift(
        context.elution[confident], error[confident], context.mz[confident]
    )
    residuals = (
        error[matches] - drift.at(context.elution[matches], context.mz[matches])
        for matches in (random, rows)
    )
    return residual_log_ratios(residuals_of_confident, *residuals) * is_exact[rows]


def _shift_ratios(context: RunContext, confident: Ints, random: Ints, rows: Ints) -> Floats:
    """A shift that other peptides have too, or nearly, is likelier than one that stands alone."""
    shift = context.peptidoforms["shift"]
    exact = max(context.mass_tolerance / 2, 0.005)
    confident = confident[shift[confident] != 0]
    random = random[shift[random] != 0]
    if min(len(confident), len(random)) < FEWEST_TRAINING:
        return np.zeros(len(rows))
    kinds = np.column_stack(
        [context.properties.sequence[confident], shift[confident].round().astype(np.int64)]
    )
    confident_shifts = np.sort(shift[confident[np.unique(kinds, axis=0, return_index=True)[1]]])
    random_shifts = np.sort(shift[random])

    def near(values: Floats, shifts: Floats, reach: float) -> Ints:
        return np.searchsorted(values, shifts + reach, "right") - np.searchsorted(
            values, shifts - reach
        )

    def excess(reach: float) -> Floats:
        """How many right shifts there would be in all, were they everywhere as dense as here."""
        # Wrong shifts gather near whole numbers, on about a quarter of the axis.
        even = min((2 * reach + min(6 * reach, 0.75)) / (np.ptp(random_shifts) + 2 * reach), 1)
        chance = np.maximum(
            (near(random_shifts, shift[rows], reach) - 1) / len(random_shifts), even
        )
        return np.maximum(near(confident_shifts, shift[rows], reach) - 0.5, 0) / chance

    total = len(confident_shifts) + FEWEST_TRAINING
    lonely = np.sum(near(confident_shifts, confident_shifts, exact) == 1) + FEWEST_TRAINING
    region = (excess(_SHIFT_REGION) + FEWEST_TRAINING) / total
    return np.log((excess(exact) + lonely * region) / total) * (shift[rows] != 0)


def _retention_ratios(context: RunContext, confident: Ints, random: Ints, rows: Ints) -> Floats:
    """The predicted hydrophobicity, which each residue and modification may amend."""
    elution = context.elution
    residues = context.residues
    is_timed = ~np.isnan(elution) & context.is_unshifted
    confident = confident[is_timed[confident]]
    random = random[is_timed[random]]
    confident = confident[np.unique(context.properties.sequence[confident], return_index=True)[1]]
    if min(len(confident), len(random)) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    def general(matches: Ints) -> Floats:
        scale = context.hydrophobicity[matches] / 2
        length = np.log(context.peptidoforms["length"][matches] / 12)
        return np.column_stack(
            [
                np.ones(len(matches)),
                scale,
                np.tanh(2 * scale),
                scale**2,
                length,
                context.carried(matches),
            ]
        )

    counts = compositions(context.peptidoforms[confident], residues)
    ridge = np.concatenate(
        [
            [0.01, 0.1, 0.3, 0.5, 1.0],
            np.full(len(context.modification_bits), 1),
            np.full(ALPHABET, 30),
        ]
    )
    design = np.hstack([general(confident), counts])
    fitted = robust_ridge(design, elution[confident], ridge)

    def residual(matches: Ints) -> Floats:
        by_residue = sum_by_residue(
            take_rows(context.peptidoforms, matches), residues, fitted[-ALPHABET:]
        )
        predicted = general(matches) @ fitted[:-ALPHABET] + by_residue
        return np.nan_to_num(elution[matches]) - np.clip(predicted, 0, 1)

    # The fit flatters its own peptides: their residuals are those of leaving each one out.
    leverage = np.sum(design @ np.linalg.inv(design.T @ design + np.diag(ridge)) * design, axis=1)
    ratios = residual_log_ratios(
        residual(confident) / (1 - leverage), residual(random), residual(rows)
    )
    return ratios * is_timed[rows]


def _hydrophobicity_ratios(
    context: RunContext, confident: Ints, random: Ints, rows: Ints
) -> Floats:
    """The other way round: what elutes at this time. That holds in a slice of a gradient too."""
    confident = confident[np.unique(context.properties.sequence[confident], return_index=True)[1]]
    if len(confident) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    def design(matches: Ints) -> Floats:
        time = np.nan_to_num(2 * context.elution[matches] - 1)
        lysines = sum_by_residue(
            take_rows(context.peptidoforms, matches), context.residues, _LABELLED
        )
        return np.column_stack(
            [np.vander(time, 4, increasing=True), lysines - 0.5, context.carried(matches)]
        )

    ridge = np.append([0.01, 0.1, 0.5, 0.5], np.full(len(context.modification_bits) + 1, 3))
    fitted = robust_ridge(design(confident), context.hydrophobicity[confident], ridge)
    residuals = (
        context.hydrophobicity[matches] - design(matches) @ fitted
        for matches in (confident, random, rows)
    )
    return residual_log_ratios(*residuals) * context.is_unshifted[rows]


_RATIOS = {
    "run_retention_fit": _retention_ratios,
    "run_hydrophobicity_fit": _hydrophobicity_ratios,
    "run_precursor_fit": _precursor_ratios,
    "run_peptide_fit": _kind_ratios,
    "run_shift_fit": _shift_ratios,
    "run_ms1_fit": _ms1_ratios,
}

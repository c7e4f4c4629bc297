"""What a run's confident matches have in common: mass errors, retention times, kinds of peptide.

Each finding is a log likelihood ratio of confident against runner-up matches. A peptide gets the
ratio learned from the other folds, so it never vouches for itself.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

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
        return self.properties.variable_modifications[rows, None] >> self.modification_bits & 1


def fill_log_ratios(
    known: RunContext, right: Bools, wrong: Bools, columns: Mapping[str, Floats], workers: Workers
) -> None:
    """`columns` are the features' by name, with a 0 for each match."""

    def split(fold: int) -> tuple[Ints, ...]:
        held_out = known.properties.fold == fold
        training = (np.flatnonzero(each & ~held_out) for each in (right, wrong))
        good, bad = (sample_by(known.order, rows, _MOST_TRAINING) for rows in training)
        return good, bad, np.flatnonzero(held_out)

    def fill(task: tuple[str, tuple[Ints, ...]]) -> None:
        name, (good, bad, rows) = task
        columns[name][rows] = _RATIOS[name](known, good, bad, rows)

    folds = workers.map(split, range(FOLDS))
    tasks = [
        (name, (good, bad, rows[first : first + _ROWS_PER_TASK]))
        for name in columns
        for good, bad, rows in folds
        if min(len(good), len(bad)) >= FEWEST_TRAINING
        for first in range(0, len(rows), _ROWS_PER_TASK)
    ]
    workers.map(fill, tasks)


def _ms1_ratios(known: RunContext, good: Ints, bad: Ints, rows: Ints) -> Floats:
    if (support := known.ms1_support) is None:
        return np.zeros(len(rows))
    return category_log_ratios(support[good], support[bad], len(SUPPORTS))[support[rows]]


def _kind_ratios(known: RunContext, good: Ints, bad: Ints, rows: Ints) -> Floats:
    ratios = np.zeros(len(rows))
    for kind, count in known.kinds:
        ratios += category_log_ratios(kind[good], kind[bad], count)[kind[rows]]
    return ratios


def _kinds(known: RunContext) -> Iterator[tuple[Ints, int]]:
    """Each way to sort matches into categories, and the number of these."""
    peptidoforms = known.peptidoforms
    properties = known.properties
    yield np.minimum(properties.missed_cleavages, 3), 4
    yield np.minimum(peptidoforms["isotope"], 3) + 1, 5
    yield (peptidoforms["context"] & FULLY_SPECIFIC > 0).astype(np.int8), 2
    spare_protons = np.clip(known.charge - properties.basic_residues, -1, 3) + 1
    yield np.minimum(known.charge, 4) * 5 + spare_protons, 25
    if channels := int(peptidoforms["channel"].max(initial=0)):
        yield peptidoforms["channel"], channels + 1
    if peptidoforms["has_shed"].any():
        yield peptidoforms["has_shed"].astype(np.int8), 2
    for bit in known.modification_bits.tolist():
        yield properties.variable_modifications >> bit & 1, 2


def _precursor_ratios(known: RunContext, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """The error is recalibrated along m/z and time first."""
    error = known.properties.precursor_error
    is_exact = known.is_unshifted
    good = good[is_exact[good]]
    bad = bad[is_exact[bad]]
    if min(len(good), len(bad)) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    drift, left = fit_drift(known.elution[good], error[good], known.mz[good])
    residuals = (
        error[some] - drift.at(known.elution[some], known.mz[some]) for some in (bad, rows)
    )
    return residual_log_ratios(left, *residuals) * is_exact[rows]


def _shift_ratios(known: RunContext, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """A shift that other peptides have too, or nearly, is likelier than one that stands alone."""
    shift = known.peptidoforms["shift"]
    exact = max(known.mass_tolerance / 2, 0.005)
    good = good[shift[good] != 0]
    bad = bad[shift[bad] != 0]
    if min(len(good), len(bad)) < FEWEST_TRAINING:
        return np.zeros(len(rows))
    kinds = np.column_stack([known.properties.sequence[good], shift[good].round().astype(np.int64)])
    right = np.sort(shift[good[np.unique(kinds, axis=0, return_index=True)[1]]])
    wrong = np.sort(shift[bad])

    def near(values: Floats, at: Floats, reach: float) -> Ints:
        return np.searchsorted(values, at + reach, "right") - np.searchsorted(values, at - reach)

    def excess(reach: float) -> Floats:
        """How many right shifts there would be in all, were they everywhere as dense as here."""
        # Wrong shifts gather near whole numbers, on about a quarter of the axis.
        even = min((2 * reach + min(6 * reach, 0.75)) / (np.ptp(wrong) + 2 * reach), 1)
        chance = np.maximum((near(wrong, shift[rows], reach) - 1) / len(wrong), even)
        return np.maximum(near(right, shift[rows], reach) - 0.5, 0) / chance

    total = len(right) + FEWEST_TRAINING
    lonely = np.sum(near(right, right, exact) == 1) + FEWEST_TRAINING
    region = (excess(_SHIFT_REGION) + FEWEST_TRAINING) / total
    return np.log((excess(exact) + lonely * region) / total) * (shift[rows] != 0)


def _retention_ratios(known: RunContext, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """The predicted hydrophobicity, which each residue and modification may amend."""
    elution = known.elution
    residues = known.residues
    is_timed = ~np.isnan(elution) & known.is_unshifted
    good = good[is_timed[good]]
    bad = bad[is_timed[bad]]
    good = good[np.unique(known.properties.sequence[good], return_index=True)[1]]
    if min(len(good), len(bad)) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    def general(some: Ints) -> Floats:
        scale = known.hydrophobicity[some] / 2
        length = np.log(known.peptidoforms["length"][some] / 12)
        return np.column_stack(
            [np.ones(len(some)), scale, np.tanh(2 * scale), scale**2, length, known.carried(some)]
        )

    counts = compositions(known.peptidoforms[good], residues)
    ridge = np.concatenate(
        [
            [0.01, 0.1, 0.3, 0.5, 1.0],
            np.full(len(known.modification_bits), 1),
            np.full(ALPHABET, 30),
        ]
    )
    design = np.hstack([general(good), counts])
    fitted = robust_ridge(design, elution[good], ridge)

    def residual(some: Ints) -> Floats:
        by_residue = sum_by_residue(
            take_rows(known.peptidoforms, some), residues, fitted[-ALPHABET:]
        )
        predicted = general(some) @ fitted[:-ALPHABET] + by_residue
        return np.nan_to_num(elution[some]) - np.clip(predicted, 0, 1)

    # The fit flatters its own peptides: their residuals are those of leaving each one out.
    leverage = np.sum(design @ np.linalg.inv(design.T @ design + np.diag(ridge)) * design, axis=1)
    ratios = residual_log_ratios(residual(good) / (1 - leverage), residual(bad), residual(rows))
    return ratios * is_timed[rows]


def _hydrophobicity_ratios(known: RunContext, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """The other way round: what elutes at this time. That holds in a slice of a gradient too."""
    good = good[np.unique(known.properties.sequence[good], return_index=True)[1]]
    if len(good) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    def design(some: Ints) -> Floats:
        time = np.nan_to_num(2 * known.elution[some] - 1)
        lysines = sum_by_residue(take_rows(known.peptidoforms, some), known.residues, _LABELLED)
        return np.column_stack(
            [np.vander(time, 4, increasing=True), lysines - 0.5, known.carried(some)]
        )

    ridge = np.append([0.01, 0.1, 0.5, 0.5], np.full(len(known.modification_bits) + 1, 3))
    fitted = robust_ridge(design(good), known.hydrophobicity[good], ridge)
    residuals = (known.hydrophobicity[some] - design(some) @ fitted for some in (good, bad, rows))
    return residual_log_ratios(*residuals) * known.is_unshifted[rows]


_RATIOS = {
    "run_retention_fit": _retention_ratios,
    "run_hydrophobicity_fit": _hydrophobicity_ratios,
    "run_precursor_fit": _precursor_ratios,
    "run_peptide_fit": _kind_ratios,
    "run_shift_fit": _shift_ratios,
    "run_ms1_fit": _ms1_ratios,
}

"""What a run's confident matches have in common: mass errors, retention times, kinds of peptide.

Each finding is a log likelihood ratio of confident against runner-up matches. A peptide gets the
ratio learned from the other folds, so it never vouches for itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simtandem_adapter.chemistry.masses import ALPHABET, flags_of
from simtandem_adapter.peptides.peptidoforms import FOLDS, FULLY_SPECIFIC
from simtandem_adapter.rescoring.regression import (
    category_log_ratios,
    residual_log_ratios,
    robust_ridge,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records, sample_by
from simtandem_adapter.scoring.properties import Properties, compositions, sum_by_residue
from simtandem_adapter.spectra.surveys import SUPPORTS

FEWEST_TRAINING = 15
_MOST_TRAINING = 6000
_SHIFT_REGION = 5.0
_LABELLED = flags_of("K").astype(float)
"""Tags such as TMT, which the network knows nothing of, sit there."""


@dataclass(frozen=True)
class Context:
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


def run_log_ratios(known: Context, residues: Ints, right: Bools, wrong: Bools) -> Floats:
    """Rows for the precursor's error, time, kind of peptide, hydrophobicity, shift and MS1."""
    ratios = np.zeros((6, len(right)), np.float32)
    kinds = list(_kinds(known))
    for fold in range(FOLDS):
        held_out = known.properties.fold == fold
        training = [np.flatnonzero(each & ~held_out) for each in (right, wrong)]
        good, bad = (sample_by(known.order, rows, _MOST_TRAINING) for rows in training)
        if min(len(good), len(bad)) < FEWEST_TRAINING:
            continue
        rows = np.flatnonzero(held_out)
        ratios[0, rows] = _precursor_ratios(known, good, bad, rows)
        ratios[1, rows] = _retention_ratios(known, residues, good, bad, rows)
        ratios[3, rows] = _hydrophobicity_ratios(known, residues, good, bad, rows)
        ratios[4, rows] = _shift_ratios(known, good, bad, rows)
        if (support := known.ms1_support) is not None:
            ratios[5, rows] = category_log_ratios(support[good], support[bad], len(SUPPORTS))[
                support[rows]
            ]
        for kind, count in kinds:
            ratios[2, rows] += category_log_ratios(kind[good], kind[bad], count)[kind[rows]]
    return ratios


def _kinds(known: Context) -> Iterator[tuple[Ints, int]]:
    """Each way to sort matches into categories, and the number of these."""
    peptidoforms, properties = known.peptidoforms, known.properties
    yield np.minimum(properties.missed_cleavages, 3), 4
    yield peptidoforms["isotope"] + 1, 5
    yield (peptidoforms["context"] & FULLY_SPECIFIC > 0).astype(np.int8), 2
    spare_protons = np.clip(known.charge - properties.basic_residues, -1, 3) + 1
    yield np.minimum(known.charge, 4) * 5 + spare_protons, 25
    if channels := int(peptidoforms["channel"].max(initial=0)):
        yield peptidoforms["channel"], channels + 1
    if peptidoforms["has_shed"].any():
        yield peptidoforms["has_shed"].astype(np.int8), 2
    for bit in range(int(properties.variable_modifications.max(initial=0)).bit_length()):
        yield properties.variable_modifications >> bit & 1, 2


def _precursor_ratios(known: Context, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """The error is recalibrated along m/z and time first."""
    error, is_exact = known.properties.precursor_error, known.peptidoforms["shift"] == 0
    good, bad = good[is_exact[good]], bad[is_exact[bad]]
    if min(len(good), len(bad)) < FEWEST_TRAINING:
        return np.zeros(len(rows))

    def design(some: Ints) -> Floats:
        time = np.nan_to_num(known.elution[some] - 0.5)
        mz = np.clip((known.mz[some] - 700) / 500, -1, 1)
        return np.column_stack([np.ones(len(some)), mz, time, time**2])

    drift = robust_ridge(design(good), error[good], np.array([0.01, 2.0, 1.0, 1.0]))
    residuals = (error[some] - design(some) @ drift for some in (good, bad, rows))
    return residual_log_ratios(*residuals) * is_exact[rows]


def _shift_ratios(known: Context, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """A shift that other peptides have too, or nearly, is likelier than one that stands alone."""
    shift, exact = known.peptidoforms["shift"], max(known.mass_tolerance / 2, 0.005)
    good, bad = good[shift[good] != 0], bad[shift[bad] != 0]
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


def _retention_ratios(known: Context, residues: Ints, good: Ints, bad: Ints, rows: Ints) -> Floats:
    """The predicted hydrophobicity, which each residue and modification may amend."""
    elution = known.elution
    is_timed = ~np.isnan(elution) & (known.peptidoforms["shift"] == 0)
    good, bad = good[is_timed[good]], bad[is_timed[bad]]
    good = good[np.unique(known.properties.sequence[good], return_index=True)[1]]
    if min(len(good), len(bad)) < FEWEST_TRAINING:
        return np.zeros(len(rows))
    bits = np.arange(int(known.properties.variable_modifications.max()).bit_length())

    def general(some: Ints) -> Floats:
        peptidoforms = known.peptidoforms[some]
        scale = known.hydrophobicity[some] / 2
        carried = known.properties.variable_modifications[some, None] >> bits & 1
        length = np.log(peptidoforms["length"] / 12)
        return np.column_stack(
            [np.ones(len(some)), scale, np.tanh(2 * scale), scale**2, length, carried]
        )

    counts = compositions(known.peptidoforms[good], residues)
    ridge = np.concatenate(
        [[0.01, 0.1, 0.3, 0.5, 1.0], np.full(len(bits), 1), np.full(ALPHABET, 30)]
    )
    design = np.hstack([general(good), counts])
    fitted = robust_ridge(design, elution[good], ridge)

    def residual(some: Ints) -> Floats:
        by_residue = sum_by_residue(known.peptidoforms[some], residues, fitted[-ALPHABET:])
        predicted = general(some) @ fitted[:-ALPHABET] + by_residue
        return np.nan_to_num(elution[some]) - np.clip(predicted, 0, 1)

    # The fit flatters its own peptides: their residuals are those of leaving each one out.
    leverage = np.sum(design @ np.linalg.inv(design.T @ design + np.diag(ridge)) * design, axis=1)
    ratios = residual_log_ratios(residual(good) / (1 - leverage), residual(bad), residual(rows))
    return ratios * is_timed[rows]


def _hydrophobicity_ratios(
    known: Context, residues: Ints, good: Ints, bad: Ints, rows: Ints
) -> Floats:
    """The other way round: what elutes at this time. That holds in a slice of a gradient too."""
    good = good[np.unique(known.properties.sequence[good], return_index=True)[1]]
    if len(good) < FEWEST_TRAINING:
        return np.zeros(len(rows))
    bits = np.arange(int(known.properties.variable_modifications.max()).bit_length())

    def design(some: Ints) -> Floats:
        time = np.nan_to_num(2 * known.elution[some] - 1)
        carried = known.properties.variable_modifications[some, None] >> bits & 1
        lysines = sum_by_residue(known.peptidoforms[some], residues, _LABELLED)
        return np.column_stack([np.vander(time, 4, increasing=True), lysines - 0.5, carried])

    ridge = np.append([0.01, 0.1, 0.5, 0.5], np.full(len(bits) + 1, 3))
    fitted = robust_ridge(design(good), known.hydrophobicity[good], ridge)
    residuals = (known.hydrophobicity[some] - design(some) @ fitted for some in (good, bad, rows))
    return residual_log_ratios(*residuals) * (known.peptidoforms["shift"][rows] == 0)

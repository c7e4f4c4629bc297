"""The second stage: what a spectrum says for and against each of its best candidates."""

import math

import numpy as np

from simtandem_adapter.engine.prediction.intensities import IMPOSSIBLE
from simtandem_adapter.engine.scoring.refined.annotation import (
    TRAIT_COUNT,
    Annotator,
    annotate,
    index_peaks,
    strongest_near,
)
from simtandem_adapter.engine.scoring.refined.grading import LEVEL_RANKS, level_of
from simtandem_adapter.engine.scoring.refined.ion_model import (
    LEVEL_SHARES,
    PARENTS,
    SERIES,
    expected_height,
    occupancy,
    step_of,
)
from simtandem_adapter.peptides.chemistry.masses import PROTON, code_of
from simtandem_adapter.peptides.peptidoforms import fetch_ahead, fold_of, sequence_hash
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, kernel, routine

FEATURES = (
    "ions_found",  # Log-likelihood ratio that the found ions gain.
    "ions_expected",  # Log-likelihood ratio if none had been found.
    "short_ions",  # The part of ions_found from ions of one or two residues.
    "weaker_half",  # The part from the peptide's less supported half. A relative fits one only.
    "matched_ions",
    "credible_ions",  # Each counts by its chance of not being noise.
    "complementary_ions",
    "broken_bonds",
    "cosine",  # Between the found and the expected intensities.
    "predicted_cosine",  # The same with the network's intensities, as they are.
    "explained_intensity",
    "strong_peaks_left",
    "internal_ions",  # Log-likelihood ratio of the fragments that lack both termini.
)
_FOUND = FEATURES.index("ions_found")
_EXPECTED = FEATURES.index("ions_expected")
_SHORT = FEATURES.index("short_ions")
_WEAKER_HALF = FEATURES.index("weaker_half")
_MATCHED = FEATURES.index("matched_ions")
_CREDIBLE = FEATURES.index("credible_ions")
_COMPLEMENTARY = FEATURES.index("complementary_ions")
_BROKEN = FEATURES.index("broken_bonds")
_COSINE = FEATURES.index("cosine")
_PREDICTED_COSINE = FEATURES.index("predicted_cosine")
_EXPLAINED = FEATURES.index("explained_intensity")
_STRONG_LEFT = FEATURES.index("strong_peaks_left")
_INTERNAL = FEATURES.index("internal_ions")
_PREFIX_FOUND = 1
_SUFFIX_FOUND = 2
_STRONG_LEVELS = 2
_LONGEST_INTERNAL = 4
_PROLINE = code_of("P")
_INTERNAL_ODDS = 0.15
_INTERNAL_ODDS_FROM_PROLINE = 0.6
_INTERNAL_REACH = 0.7
"""Of the tolerance."""


@kernel
def weigh(annotator: Annotator, peptidoforms: Records, features: Floats, listed: Records) -> Ints:
    """Fill one row of `features` for each peptidoform. Those of one query should be neighbours.

    Unless `listed` is empty, it gets the main ions, found or not. Returns the number of each one's.
    """
    counts = np.zeros(len(peptidoforms), np.int64)
    sides = np.zeros(len(annotator.ladder), np.int64)
    _weigh_all(annotator, peptidoforms, features, listed, counts, sides)
    return counts


@routine
def _weigh_all(
    annotator: Annotator,
    peptidoforms: Records,
    features: Floats,
    listed: Records,
    counts: Ints,
    sides: Ints,
) -> None:
    query = -1
    total_height = 0.0
    filled = 0
    offsets = annotator.peaks.offsets
    for row in range(len(peptidoforms)):
        fetch_ahead(peptidoforms, row, annotator.residues)
        peptidoform = peptidoforms[row]
        out = features[row]
        if peptidoform.query != query:
            query = peptidoform.query
            total_height = 1e-9
            index_peaks(annotator, query)
            for peak in range(offsets[query], offsets[query + 1]):
                total_height += math.sqrt(annotator.peaks.intensity[peak])
        out[:] = 0
        if offsets[query] < offsets[query + 1]:
            ions = annotator.ions[: annotate(annotator, peptidoform)]
            _weigh_ions(annotator, peptidoform, ions, out)
            out[_PREDICTED_COSINE] = _predicted_cosine(annotator, ions, out[_COSINE])
            _weigh_coverage(annotator, peptidoform, ions, out, sides)
            out[_EXPLAINED] /= total_height
            out[_INTERNAL] = _weigh_internal_ions(annotator, peptidoform)
            if len(listed):
                counts[row] = _copy_main_ions(ions, listed[filled:])
                filled += counts[row]


@inline
def _copy_main_ions(ions: Records, out: Records) -> int:
    count = 0
    for index in range(len(ions)):
        if PARENTS[ions[index].series] < 0:
            out[count] = ions[index]
            count += 1
    return count


@inline
def _weigh_ions(annotator: Annotator, peptidoform: Record, ions: Records, out: Floats) -> None:
    """The main ions against what the ion model expects of them."""
    peaks = annotator.peaks
    reached = annotator.model.reached
    weights = annotator.model.weights[fold_of(sequence_hash(peptidoform, annotator.residues))]
    # An ion weaker than the spectrum's weakest level counts as absent.
    deepest = level_of(peaks.offsets[peptidoform.query + 1] - peaks.offsets[peptidoform.query] - 1)
    all_absent = 1.0
    first_half = 0.0
    product = 0.0
    expected_norm = 1e-9
    found_norm = 1e-9
    for ion in ions:
        if PARENTS[ion.series] >= 0:
            continue
        strength = 0.0
        for trait in range(TRAIT_COUNT):
            strength += weights[ion.traits[trait]]
        step = step_of(strength)
        absent = 1 - reached[step, deepest + 1]
        height = expected_height(reached, step)
        all_absent *= absent
        expected_norm += height * height
        if all_absent < 1e-200:
            out[_EXPECTED] += math.log(all_absent)
            all_absent = 1.0
        if ion.peak >= 0:
            chance = reached[step, ion.level + 1] - reached[step, ion.level]
            odds = chance * ion.contrast / absent
            gain = math.log(1 + odds)
            out[_CREDIBLE] += odds / (1 + odds)
            size = peptidoform.length - ion.bond if SERIES[ion.series].is_suffix else ion.bond
            out[_FOUND] += gain
            out[_SHORT] += gain * (size <= 2)
            # The middle bond counts half for each side.
            first_half += gain * (np.sign(peptidoform.length - 2 * ion.bond) + 1) / 2
            product += height * math.sqrt(peaks.intensity[ion.peak])
            found_norm += peaks.intensity[ion.peak]
    out[_EXPECTED] += math.log(all_absent)
    out[_WEAKER_HALF] = min(first_half, out[_FOUND] - first_half)
    out[_COSINE] = product / math.sqrt(expected_norm * found_norm)


@inline
def _predicted_cosine(annotator: Annotator, ions: Records, otherwise: float) -> float:
    product = 0.0
    predicted_norm = 0.0
    found_norm = 1e-9
    for ion in ions:
        if PARENTS[ion.series] < 0 and ion.log_height > IMPOSSIBLE / 2:
            height = math.exp(ion.log_height)
            predicted_norm += height * height
            if ion.peak >= 0:
                product += height * math.sqrt(annotator.peaks.intensity[ion.peak])
                found_norm += annotator.peaks.intensity[ion.peak]
    return product / math.sqrt(predicted_norm * found_norm) if predicted_norm else otherwise


@inline
def _weigh_coverage(
    annotator: Annotator, peptidoform: Record, ions: Records, out: Floats, sides: Ints
) -> None:
    """How much of the spectrum and of the peptide the found ions cover."""
    peaks = annotator.peaks
    peak_count = peaks.offsets[peptidoform.query + 1] - peaks.offsets[peptidoform.query]
    out[_STRONG_LEFT] = min(LEVEL_RANKS[_STRONG_LEVELS - 1], peak_count)
    sides[: peptidoform.length] = 0
    for ion in ions:
        if ion.peak >= 0:
            out[_EXPLAINED] += math.sqrt(peaks.intensity[ion.peak])
            out[_STRONG_LEFT] -= ion.level < _STRONG_LEVELS
            if PARENTS[ion.series] < 0:
                out[_MATCHED] += 1
                sides[ion.bond] |= _SUFFIX_FOUND if SERIES[ion.series].is_suffix else _PREFIX_FOUND
    for bond in range(1, peptidoform.length):
        out[_BROKEN] += sides[bond] > 0
        out[_COMPLEMENTARY] += sides[bond] == (_PREFIX_FOUND | _SUFFIX_FOUND)


@inline
def _weigh_internal_ions(annotator: Annotator, peptidoform: Record) -> float:
    peaks = annotator.peaks
    ladder = annotator.ladder
    tolerance = annotator.tolerance
    lowest = peaks.mz[peaks.offsets[peptidoform.query]]
    total = 0.0
    for first in range(1, peptidoform.length - 2):
        is_proline = annotator.residues[peptidoform.start + first] == _PROLINE
        odds = _INTERNAL_ODDS_FROM_PROLINE if is_proline else _INTERNAL_ODDS
        ratio = 1.0
        for stop in range(first + 2, min(first + _LONGEST_INTERNAL + 1, peptidoform.length)):
            mz = ladder[stop] - ladder[first] + PROTON
            if mz > lowest:
                ratio *= 1 / (1 + odds)
                peak = strongest_near(annotator, peptidoform.query, mz, _INTERNAL_REACH)
                if peak >= 0:
                    window = 2 * _INTERNAL_REACH * (tolerance.da + tolerance.fraction * mz)
                    chance = peaks.density[peak] * window / occupancy(mz, 1, window)
                    ratio *= 1 + odds * LEVEL_SHARES[peaks.level[peak]] / chance
        total += math.log(np.float32(ratio))
    return total

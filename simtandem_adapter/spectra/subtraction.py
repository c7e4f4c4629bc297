"""What is left of a spectrum once a peptide has explained its part."""

import numpy as np

from simtandem_adapter.peptides.chemistry.fragments import COLLISION, ELECTRON, ion_mz, series_of
from simtandem_adapter.peptides.chemistry.masses import (
    ALPHABET,
    ISOTOPE_STEP,
    MAX_LENGTH,
    PROTON,
    WATER,
    Tolerance,
    code_of,
)
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import fetch_ahead, fill_ladder
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import bisect, inline, kernel
from simtandem_adapter.spectra.peaks import Peaks

_BY_COLLISION = ["b", "y", "b-H2O", "y-H2O", "b-NH3", "y-NH3", "b++", "y++", "b+++", "y+++"]
_BY_ELECTRONS = ["c", "z", "z+H", "c++", "z++"]
_SERIES = series_of(_BY_COLLISION + _BY_ELECTRONS)
_FOREIGN = np.array([ELECTRON] * len(_BY_COLLISION) + [COLLISION] * len(_BY_ELECTRONS))
"""By series: the fragmentation that does not make it."""
_SAME_MASS = 0.02
_TOKENS = np.random.default_rng(0).integers(1 << 54, size=ALPHABET)
"""By residue. Their sum stands for a peptide's composition."""
_TOKENS[code_of("I")] = _TOKENS[code_of("L")]


@kernel
def unexplained(
    peaks: Peaks,
    peptidoforms: Records,
    spectrum: Ints,
    charge: Ints,
    fragmentation: Ints,
    residues: Ints,
    chemistry: Chemistry,
    tolerance: Tolerance,
) -> Bools:
    """The peaks that are neither an ion of their spectrum's hit, nor such an ion's isotope."""
    kept = np.ones(len(peaks.mz), np.bool_)
    ladder = np.zeros(MAX_LENGTH + 1)
    for hit, peptidoform in enumerate(peptidoforms):
        first = peaks.offsets[spectrum[hit]]
        end = peaks.offsets[spectrum[hit] + 1]
        fill_ladder(peptidoform, residues, chemistry, ladder)
        for number, series in enumerate(_SERIES):
            if series.charge > charge[hit] or _FOREIGN[number] == fragmentation[hit]:
                continue
            for bond in range(1, peptidoform.length):
                piece = (
                    ladder[peptidoform.length] - ladder[bond] if series.is_suffix else ladder[bond]
                )
                _drop_ion(peaks.mz[first:end], kept[first:end], series, piece, tolerance)
    return kept


@inline
def _drop_ion(mzs: Floats, kept: Bools, series: Record, piece: float, tolerance: Tolerance) -> None:
    """Its peaks, and those of its isotopes as far as none is missing."""
    first = 0
    for isotope in range(3):
        mz = ion_mz(series, piece + isotope * ISOTOPE_STEP)
        reach = tolerance.da + tolerance.fraction * mz
        first += bisect(mzs[first:], mz - reach)
        peak = first
        while peak < len(mzs) and mzs[peak] < mz + reach:
            kept[peak] = False
            peak += 1
        if peak == first:
            return


@kernel
def shares_of_ions_found(
    peaks: Peaks,
    peptidoforms: Records,
    spectrum: Ints,
    residues: Ints,
    chemistry: Chemistry,
    tolerance: Tolerance,
) -> Floats:
    """For each peptidoform: the share of its singly charged b and y ions that have a peak."""
    shares = np.zeros(len(peptidoforms))
    ladder = np.zeros(MAX_LENGTH + 1)
    for row, peptidoform in enumerate(peptidoforms):
        mzs = peaks.mz[peaks.offsets[spectrum[row]] : peaks.offsets[spectrum[row] + 1]]
        fill_ladder(peptidoform, residues, chemistry, ladder)
        total = ladder[peptidoform.length]
        for prefix in ladder[1 : peptidoform.length]:
            for mz in (prefix + PROTON, total - prefix + WATER + PROTON):
                reach = tolerance.da + tolerance.fraction * mz
                peak = bisect(mzs, mz - reach)
                shares[row] += peak < len(mzs) and mzs[peak] <= mz + reach
        shares[row] /= 2 * (peptidoform.length - 1)
    return shares


@kernel
def are_variants(
    peptidoforms: Records, others: Records, other_of: Ints, residues: Ints, chemistry: Chemistry
) -> Bools:
    """Whether each peptidoform is a mere variant of the one of `others` that it is paired with.

    It is if both have the same residues, or the same prefix or suffix mass at half of the bonds. A
    peptide's internal and rearranged ions fit its residues in another order, above all reversed.
    """
    is_variant = np.zeros(len(peptidoforms), np.bool_)
    filled_other = -1
    ladder = np.zeros(MAX_LENGTH + 1)
    other_ladder = np.zeros(MAX_LENGTH + 1)
    for row in range(len(peptidoforms)):
        peptidoform = peptidoforms[row]
        other = others[other_of[row]]
        fetch_ahead(peptidoforms, row, residues)
        fill_ladder(peptidoform, residues, chemistry, ladder)
        if other_of[row] != filled_other:
            fill_ladder(other, residues, chemistry, other_ladder)
            filled_other = other_of[row]
        shared = _shared_bonds(ladder[: peptidoform.length + 1], other_ladder[: other.length + 1])
        is_anagram = _composition(peptidoform, residues) == _composition(other, residues)
        is_variant[row] = is_anagram or 2 * shared >= min(peptidoform.length, other.length)
    return is_variant


@inline
def _composition(peptidoform: Record, residues: Ints) -> int:
    total = 0
    for code in residues[peptidoform.start : peptidoform.start + peptidoform.length]:
        total += _TOKENS[code]
    return total


@inline
def _shared_bonds(ladder: Floats, other_ladder: Floats) -> int:
    """Both ladders ascend, so one walk along them finds all."""
    difference = ladder[-1] - other_ladder[-1]
    last = len(other_ladder) - 2
    shared = 0
    by_prefix = 0
    by_suffix = 0
    for prefix in ladder[1:-1]:
        while by_prefix < last and other_ladder[by_prefix] < prefix - _SAME_MASS:
            by_prefix += 1
        while by_suffix < last and other_ladder[by_suffix] < prefix - difference - _SAME_MASS:
            by_suffix += 1
        gap = min(
            abs(other_ladder[by_prefix] - prefix),
            abs(other_ladder[by_suffix] - prefix + difference),
        )
        shared += gap <= _SAME_MASS
    return shared

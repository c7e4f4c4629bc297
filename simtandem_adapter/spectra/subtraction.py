"""What is left of a spectrum once a peptide has explained its part."""

import numpy as np

from simtandem_adapter.chemistry.fragments import COLLISION, ELECTRON, ion_mz, series_of
from simtandem_adapter.chemistry.masses import ISOTOPE_STEP, MAX_LENGTH, Tolerance
from simtandem_adapter.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import fill_ladder, sequence_hash
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records
from simtandem_adapter.runtime.compiled import bisect, kernel
from simtandem_adapter.spectra.peaks import Peaks

_BY_COLLISION = ["b", "y", "b-H2O", "y-H2O", "b-NH3", "y-NH3", "b++", "y++", "b+++", "y+++"]
_BY_ELECTRONS = ["c", "z", "z+H", "c++", "z++"]
_SERIES = series_of(_BY_COLLISION + _BY_ELECTRONS)
_FOREIGN = np.array([ELECTRON] * len(_BY_COLLISION) + [COLLISION] * len(_BY_ELECTRONS))
"""By series: the fragmentation that does not make it."""
_SAME_MASS = 0.02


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
    kept, ladder = np.ones(len(peaks.mz), np.bool_), np.zeros(MAX_LENGTH + 1)
    for hit, peptidoform in enumerate(peptidoforms):
        first, end = peaks.offsets[spectrum[hit]], peaks.offsets[spectrum[hit] + 1]
        fill_ladder(peptidoform, residues, chemistry, ladder)
        for s, series in enumerate(_SERIES):
            if series.charge > charge[hit] or _FOREIGN[s] == fragmentation[hit]:
                continue
            for bond in range(1, peptidoform.length):
                piece = (
                    ladder[peptidoform.length] - ladder[bond] if series.is_suffix else ladder[bond]
                )
                for isotope in range(3):
                    mz = ion_mz(series, piece + isotope * ISOTOPE_STEP)
                    reach = tolerance.da + tolerance.fraction * mz
                    low = first + bisect(peaks.mz[first:end], mz - reach)
                    high = first + bisect(peaks.mz[first:end], mz + reach)
                    kept[low:high] = False
                    if low == high:
                        break
    return kept


@kernel
def are_variants(
    peptidoforms: Records, others: Records, residues: Ints, chemistry: Chemistry
) -> Bools:
    """Whether each has the other's sequence, or its prefix or suffix mass at half the bonds."""
    found = np.zeros(len(peptidoforms), np.bool_)
    own, theirs = np.zeros(MAX_LENGTH + 1), np.zeros(MAX_LENGTH + 1)
    for row in range(len(peptidoforms)):
        peptidoform, other = peptidoforms[row], others[row]
        fill_ladder(peptidoform, residues, chemistry, own)
        fill_ladder(other, residues, chemistry, theirs)
        difference, shared = own[peptidoform.length] - theirs[other.length], 0
        for bond in range(1, peptidoform.length):
            shared += _has(theirs[: other.length], own[bond]) or _has(
                theirs[: other.length], own[bond] - difference
            )
        is_same = sequence_hash(peptidoform, residues) == sequence_hash(other, residues)
        found[row] = is_same or 2 * shared >= min(peptidoform.length, other.length)
    return found


@kernel
def _has(ladder: Floats, mass: float) -> bool:
    at = bisect(ladder, mass - _SAME_MASS)
    return at < len(ladder) and ladder[at] <= mass + _SAME_MASS

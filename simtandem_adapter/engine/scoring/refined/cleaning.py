"""Removing the peaks that say nothing of a sequence: precursors, reporter ions and isotopes."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.fragments import COLLISION
from simtandem_adapter.peptides.chemistry.masses import (
    AMMONIA,
    ISOTOPE_STEP,
    PROTON,
    WATER,
    Tolerance,
)
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import inline, routine
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.queries import Queries

RESOLVED = 0.1
"""Up to this tolerance in Da, isotope peaks tell a fragment's charge."""
_ELECTRON_LOSSES = 60.0
"""A precursor that took up an electron sheds side chains of up to this mass."""
_REPORTERS = {"TMT": (125.5, 136.0), "iTRAQ": (112.5, 122.0)}
_HEAVY_ATOMS_PER_DA = 0.00055


class Cleaning(NamedTuple):
    cleared: Floats
    """Rows of m/z ranges to drop."""
    losses: Floats
    """Neutral masses that a precursor may shed, ascending."""

    @classmethod
    def of(cls, modifications: Modifications, cleared: tuple[float, float]) -> "Cleaning":
        """Reporter ions go too, and what the precursor is without a modification's loss."""
        searched = modifications.fixed + modifications.variable
        reporters = [
            mzs
            for tag, mzs in _REPORTERS.items()
            if any(tag in modification.title for modification in searched)
        ]
        losses = {
            WATER,
            AMMONIA,
            *(modification.neutral_loss for modification in searched if modification.neutral_loss),
        }
        return cls(np.array([cleared, *reporters]), np.array(sorted(losses)))


@routine
def copy_without_precursor(
    peaks: Peaks,
    queries: Queries,
    query: int,
    cleaning: Cleaning,
    tolerance: Tolerance,
    mz: Floats,
    intensity: Floats,
) -> int:
    """Copy the query's other peaks to `mz` and `intensity`, and count them."""
    spectrum = queries.spectrum[query]
    mass = queries.mass[query]
    charge = queries.charge[query]
    precursor = mass / charge + PROTON
    reach = tolerance.da + tolerance.fraction * precursor
    has_electrons = queries.fragmentation[query] != COLLISION
    count = 0
    farthest = reach * charge + 1
    for peak in range(peaks.offsets[spectrum], peaks.offsets[spectrum + 1]):
        peak_mz = peaks.mz[np.uint64(peak)]
        below = (precursor - peak_mz) * charge
        is_noise = (-3.1 - reach * charge <= below) & (below <= 1.1 + reach * charge)
        if cleaning.losses[0] - farthest <= below <= cleaning.losses[-1] + farthest:
            for loss in cleaning.losses:
                is_noise |= abs(below - loss) <= reach * charge
        for row in range(len(cleaning.cleared)):
            is_noise |= (cleaning.cleared[row, 0] <= peak_mz) & (
                peak_mz <= cleaning.cleared[row, 1]
            )
        if has_electrons:
            for charge_left in range(1, charge):
                is_noise |= -5 <= precursor * charge - peak_mz * charge_left <= _ELECTRON_LOSSES
        mz[np.uint64(count)] = peak_mz
        intensity[np.uint64(count)] = peaks.intensity[np.uint64(peak)]
        count += not is_noise
    return count


@routine
def deisotope(
    mz: Floats,
    intensity: Floats,
    charge: Ints,
    count: int,
    precursor_charge: int,
    tolerance: Tolerance,
) -> int:
    """Keep the first peak of each isotope pattern, with its charge; count those kept."""
    charge[:count] = 0
    kept = 0
    for peak in range(count):
        if charge[peak] < 0:
            continue
        reach = tolerance.da + tolerance.fraction * mz[peak]
        found_charge = 0
        if peak + 1 < count and mz[peak + 1] - mz[peak] < ISOTOPE_STEP + reach:
            is_resolved = reach <= RESOLVED
            highest_charge = min(precursor_charge, 4) if is_resolved else 1
            for tried_charge in range(highest_charge, 0, -1):
                if _drop_isotopes(
                    mz, intensity, charge, count, peak, tried_charge, min(reach, 0.25)
                ):
                    found_charge = tried_charge if is_resolved else 0
                    break
        mz[kept] = mz[peak]
        intensity[kept] = intensity[peak]
        charge[kept] = found_charge
        kept += 1
    return kept


@inline
def _drop_isotopes(
    mz: Floats,
    intensity: Floats,
    charge: Ints,
    count: int,
    first: int,
    tried_charge: int,
    reach: float,
) -> bool:
    last = first
    heavier = 1
    for peak in range(first + 1, count):
        error = mz[peak] - mz[last] - ISOTOPE_STEP / tried_charge
        if error > reach:
            break
        ceiling = intensity[last] * (
            0.4 + 2 * _HEAVY_ATOMS_PER_DA * mz[first] * tried_charge / heavier
        )
        if error >= -reach and charge[peak] == 0 and intensity[peak] <= ceiling:
            charge[peak] = -1
            last = peak
            heavier += 1
    return last != first

"""A query is a spectrum with one precursor mass and charge, or with a window of such masses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.spectrum import MAX_CHARGE


class Queries(NamedTuple):
    spectrum: Ints
    """Ascending."""
    charge: Ints
    mass: Floats
    """The precursor's neutral mass, or that of a window's middle."""
    slack: Floats
    """Da to add to the precursor tolerance: half a window, or 0 for a measured precursor."""
    fragmentation: Ints
    mz: Floats
    """As the file states it. NaN for a window."""

    def take(self, rows: slice | Ints | Bools) -> "Queries":
        return Queries._make(column[rows] for column in self)

    def of_spectra(self, spectra: Ints) -> "Queries":
        return self.take(np.isin(self.spectrum, spectra))

    def recalibrated(self, ppm: Floats) -> "Queries":
        """With each spectrum's error taken off its precursors' m/z."""
        error = (self.mass + PROTON * self.charge) * (1 - 1 / (1 + ppm[self.spectrum] * 1e-6))
        is_measured = self.slack == 0
        return self._replace(mass=self.mass - np.where(is_measured, error, 0))

    def joined(self, other: "Queries") -> "Queries":
        both = Queries._make(map(np.append, self, other))
        return both.take(np.argsort(both.spectrum, kind="stable"))


def make_queries(
    precursor_mz: Floats, charges: Sequence[Sequence[int]], fragmentation: Ints
) -> Queries:
    spectrum = np.repeat(np.arange(len(charges)), [len(of_spectrum) for of_spectrum in charges])
    charge = np.array([charge for of_spectrum in charges for charge in of_spectrum], np.int64)
    mz = precursor_mz[spectrum]
    mass = (mz - PROTON) * charge
    return Queries(spectrum, charge, mass, np.zeros(len(mass)), fragmentation[spectrum], mz)


def precursor_queries(
    run: Run, fragmentation: Ints, unknown: Sequence[int], trusts_charges: bool
) -> Queries:
    """Each precursor of each spectrum, at its stated charges or else at the `unknown` ones."""

    def tried(stated: Sequence[int]) -> Sequence[int]:
        sound = sorted({charge for charge in stated if 0 < charge <= MAX_CHARGE})
        return sound if sound and trusts_charges else unknown

    known = {stated: tried(stated) for stated in set(run.charges)}
    first = make_queries(run.precursor_mz, [known[stated] for stated in run.charges], fragmentation)
    others = [
        (spectrum, ion.mz, tried(ion.charges))
        for spectrum, ions in enumerate(run.other_precursors)
        for ion in ions
        if 0 < ion.mz < np.inf
    ]
    if not others:
        return first
    spectra, mzs, charges = zip(*others, strict=True)
    more = make_queries(np.array(mzs), charges, fragmentation[list(spectra)])
    return first.joined(more._replace(spectrum=np.array(spectra)[more.spectrum]))


def window_queries(spectrum: Ints, charge: Ints, windows: Floats, fragmentation: Ints) -> Queries:
    """`windows` and `fragmentation` are by spectrum."""
    low, high = windows[spectrum].T
    mass = ((low + high) / 2 - PROTON) * charge
    slack = np.maximum(high - low, 1e-9) / 2 * charge
    return Queries(
        spectrum, charge, mass, slack, fragmentation[spectrum], np.full(len(mass), np.nan)
    )

"""The scan types of a run. Each gets a fragment tolerance and an ion model of its own."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.accuracy import RESOLVING_SCATTER, have_exact_gaps, relative_scatter
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.run import Run

_FEWEST_FOR_ACTIVATION = 100
"""With fewer spectra, an activation learns more from the others of its analyser than alone."""
_FEWEST_FOR_RESOLUTION = 10
_FEWEST_NEAR = 8
_CLOSEST_IN_ION_TRAP = 0.25
"""An ion trap cannot part two peaks that are nearer than this."""


class ScanType(NamedTuple):
    """The spectra of one analyser and activation."""

    name: str
    spectra: Ints
    fragment_tolerance: Tolerance


def scan_types_of(run: Run) -> dict[str, Ints]:
    """The spectra of each type in the order of their elution, by a name such as 'FT HCD'."""
    spectra_by_type = {}
    in_order = np.argsort(run.elution_rank)
    analysers = np.array(run.analysers, object)[in_order]
    for analyser in sorted(set(run.analysers)):
        for resolution, of_resolution in _by_resolution(run.peaks, in_order[analysers == analyser]):
            for activation, spectra in _by_activation(run, of_resolution):
                name = " ".join(filter(None, (resolution, analyser, activation)))
                spectra_by_type[name] = spectra
    return spectra_by_type or {"": in_order}


def _by_activation(run: Run, spectra: Ints) -> list[tuple[str, Ints]]:
    names = np.array(run.activations, object)[spectra]
    counts = Counter(names.tolist())
    usual = max(sorted(counts), key=counts.__getitem__)
    for name, count in counts.items():
        if count < _FEWEST_FOR_ACTIVATION:
            names[names == name] = usual
    return [(name, spectra[names == name]) for name in sorted(set(names.tolist()))]


def _by_resolution(peaks: Peaks, spectra: Ints) -> list[tuple[str, Ints]]:
    """Where the file does not tell the analysers apart, the peaks may."""
    all_alike = [("", spectra)]
    close, near = _count_neighbours(peaks.offsets, peaks.mz, spectra)
    # A sparse spectrum has no close peaks whatever its resolution.
    is_resolved = close > 0
    is_unresolved = (close == 0) & (near >= _FEWEST_NEAR)
    if min(is_resolved.sum(), is_unresolved.sum()) < _FEWEST_FOR_RESOLUTION:
        return all_alike
    coarse = relative_scatter(peaks, spectra[is_unresolved])
    fine = relative_scatter(peaks, spectra[is_resolved])
    if not (coarse and fine and fine < RESOLVING_SCATTER < coarse):
        return all_alike
    is_undecided = ~is_resolved & ~is_unresolved
    is_resolved[is_undecided] = have_exact_gaps(peaks, spectra[is_undecided], 2 * fine)
    return [("unresolved", spectra[~is_resolved]), ("resolved", spectra[is_resolved])]


@kernel
def _count_neighbours(offsets: Ints, mz: Floats, spectra: Ints) -> Ints:
    """By spectrum: the gaps that no ion trap resolves, and the short ones that are no isotope's."""
    counts = np.zeros((2, len(spectra)), np.int64)
    for row, spectrum in enumerate(spectra):
        for peak in range(offsets[spectrum] + 1, offsets[spectrum + 1]):
            gap = mz[peak] - mz[peak - 1]
            counts[0, row] += gap < _CLOSEST_IN_ION_TRAP
            counts[1, row] += (0.55 < gap < 0.9) | (1.1 < gap < 1.9)
    return counts

"""The kinds of spectrum in a run. Each gets a fragment tolerance and an ion model of its own."""

from collections import Counter

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.accuracy import RESOLVING_SCATTER, have_exact_gaps, relative_scatter
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.run import Run

_FEWEST_FOR_ACTIVATION = 100
"""With fewer spectra, an activation learns more from the others of its analyser than alone."""
_FEWEST_FOR_RESOLUTION = 10
_CLOSEST_IN_ION_TRAP = 0.25
"""An ion trap cannot part two peaks that are nearer than this."""


def kinds_of(run: Run) -> dict[str, Ints]:
    """The spectra of each kind in the order of their elution, by a name such as 'FT HCD'."""
    kinds = {}
    in_order, analysers = np.argsort(run.elution_rank), np.array(run.analysers, object)
    for analyser in sorted(set(run.analysers)):
        for resolution, spectra in _by_resolution(
            run.peaks, in_order[analysers[in_order] == analyser]
        ):
            for activation, some in _by_activation(run, spectra):
                kinds[" ".join(filter(None, (resolution, analyser, activation)))] = some
    return kinds or {"": in_order}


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
    is_resolved = _have_close_peaks(peaks.offsets, peaks.mz, spectra)
    if min(is_resolved.sum(), (~is_resolved).sum()) >= _FEWEST_FOR_RESOLUTION:
        coarse, fine = (relative_scatter(peaks, spectra[s]) for s in (~is_resolved, is_resolved))
        if coarse and fine and fine < RESOLVING_SCATTER < coarse:
            is_resolved[~is_resolved] = have_exact_gaps(peaks, spectra[~is_resolved], 2 * fine)
            parts = ("unresolved", spectra[~is_resolved]), ("resolved", spectra[is_resolved])
            return [part for part in parts if len(part[1])]
    return [("", spectra)]


@kernel
def _have_close_peaks(offsets: Ints, mz: Floats, spectra: Ints) -> Bools:
    found = np.zeros(len(spectra), np.bool_)
    for row, spectrum in enumerate(spectra):
        for peak in range(offsets[spectrum] + 1, offsets[spectrum + 1]):
            if mz[peak] - mz[peak - 1] < _CLOSEST_IN_ION_TRAP:
                found[row] = True
                break
    return found

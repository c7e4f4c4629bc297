"""The spectra on which settings are tried: those that look most like a peptide's."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Ints, evenly_spaced
from simtandem_adapter.spectra.accuracy import count_residue_gaps, relative_scatter
from simtandem_adapter.spectra.run import Run

FEWEST_SPECTRA = 15
_JUDGED = 2000
SAMPLED = 800
_ION_TRAP_SCATTER = 400e-6
_CLEAR_SHARE = 0.15
_FEWEST_CLEAR = 30
_MOST_CLEAR = 150


class SpectrumSample(NamedTuple):
    spectra: Ints
    """The best first."""
    scatter: float | None

    @property
    def clear(self) -> int:
        """How many of them lead the run so clearly that fitting settings identify most."""
        return min(
            max(round(_CLEAR_SHARE * len(self.spectra)), _FEWEST_CLEAR),
            _MOST_CLEAR,
            len(self.spectra),
        )


def draw_sample(run: Run, spectra: Ints, most: int = SAMPLED) -> SpectrumSample:
    """`spectra` are those of one kind, in the order of their elution."""
    scatter = relative_scatter(run.peaks, spectra)
    judged = spectra[evenly_spaced(len(spectra), _JUDGED)]
    quality = count_residue_gaps(run.peaks, judged, scatter or _ION_TRAP_SCATTER)
    return SpectrumSample(judged[np.argsort(-quality, kind="stable")[:most]], scatter)

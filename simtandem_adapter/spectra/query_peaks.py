"""The peaks that a score and a candidate filter look up."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.spectra.peaks import Peaks


class QueryPeaks(NamedTuple):
    """By query."""

    offsets: Ints
    mz: Floats
    intensity: Floats
    weight: Floats
    charge: Ints
    """0 where it is unknown."""
    series_weight: Floats
    """By query and series, added to a peak's weight."""

    @classmethod
    def counting(cls, peaks: Peaks, series: Records, low: float, high: float) -> "QueryPeaks":
        """Each peak from `low` to `high` counts 1 in each series."""
        weight = ((low <= peaks.mz) & (peaks.mz <= high)).astype(np.float32)
        charge = np.zeros(len(peaks.mz), np.int8)
        return cls(*peaks, weight, charge, np.zeros((len(peaks.offsets) - 1, len(series))))

    @property
    def peaks(self) -> Peaks:
        return Peaks(self.offsets, self.mz, self.intensity)

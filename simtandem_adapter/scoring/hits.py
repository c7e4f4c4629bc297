"""What a score reports, as columns with one row for each hit."""

from dataclasses import dataclass, fields, replace

import numpy as np

from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Records

SMALLEST_E_VALUE = 1e-300


@dataclass(frozen=True)
class Hits:
    """In the order of spectrum, chimeric_rank and rank."""

    peptidoforms: Records
    spectrum: Ints
    chimeric_rank: Ints
    """0 for a spectrum's first peptide, 1 for the next one in a chimeric spectrum, and so on."""
    rank: Ints
    """From 0."""
    charge: Ints
    precursor_mz: Floats
    """NaN if the peptide was looked for in a window, without a measured precursor."""
    mass_error: Floats
    """Observed minus expected, in Da."""
    score: Floats
    """Higher is better, so a distance is negated."""
    e_value: Floats
    features: Floats
    site_probabilities: Floats
    """For each modification, and last for its shift. NaN where the score gives none."""

    def __len__(self) -> int:
        return len(self.peptidoforms)

    def take(self, rows: Ints | Bools) -> "Hits":
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})

    @classmethod
    def join(cls, parts: list["Hits"]) -> "Hits":
        names = [field.name for field in fields(cls)]
        joined = cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))
        return joined.take(np.lexsort((joined.rank, joined.chimeric_rank, joined.spectrum)))

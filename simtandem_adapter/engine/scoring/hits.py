"""What a score reports, as columns with one row for each hit."""

from dataclasses import dataclass, fields

import numpy as np

from simtandem_adapter.engine.scoring.ambiguity import Ambiguity
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.modifications import MAX_PER_PEPTIDE
from simtandem_adapter.runtime.arrays import (
    Bools,
    Floats,
    Ints,
    Records,
    join_rows,
    ranks_of,
    take_rows,
)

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
    chance_of_another: Floats
    alternatives: Records
    """As in `Ambiguity`."""

    def __len__(self) -> int:
        return len(self.peptidoforms)

    @property
    def mz_error_ppm(self) -> Floats:
        """The error of the m/z, which calibration works on. Users see that of the neutral mass."""
        return 1e6 * self.mass_error / (self.peptidoforms["mass"] + PROTON * self.charge)

    def all_alternatives(self) -> tuple[Records, Ints]:
        """The peptidoforms of all hits' alternatives, and the hit of each."""
        hits = [
            hit
            for hit, alternatives in enumerate(self.alternatives.tolist())
            if alternatives is not None
        ]
        parts = self.alternatives[hits]
        hit_of_alternative = np.repeat(hits, list(map(len, parts))).astype(np.int64)
        return join_rows([self.peptidoforms[:0], *parts]), hit_of_alternative

    def take(self, rows: Ints | Bools | slice) -> "Hits":
        columns = {column.name: getattr(self, column.name) for column in fields(self)}
        if isinstance(rows, slice):
            return Hits(**{name: column[rows] for name, column in columns.items()})
        numbers = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
        peptidoforms = take_rows(columns.pop("peptidoforms"), numbers)
        return Hits(peptidoforms, *(column.take(numbers, axis=0) for column in columns.values()))

    @classmethod
    def of(
        cls,
        best: Matches,
        score: Floats,
        e_value: Floats,
        features: Floats,
        ambiguity: Ambiguity,
        sites: Floats | None = None,
    ) -> "Hits":
        """`best` are in the order of spectrum and rank."""
        if sites is None:
            sites = np.full((len(best), MAX_PER_PEPTIDE + 1), np.nan, np.float32)
        return cls(
            best.peptidoforms,
            best.spectrum,
            np.zeros(len(best), np.int64),
            ranks_of(best.spectrum),
            best.charge,
            best.queries.mz[best.peptidoforms["query"]],
            best.mass_error,
            score,
            e_value,
            features,
            sites,
            *ambiguity,
        )

    @classmethod
    def join(cls, parts: list["Hits"]) -> "Hits":
        if len(parts) == 1:
            return parts[0]
        _, *names = (column.name for column in fields(cls))
        joined = cls(
            join_rows([part.peptidoforms for part in parts]),
            *(np.concatenate([getattr(part, name) for part in parts]) for name in names),
        )
        return joined.take(np.lexsort((joined.rank, joined.chimeric_rank, joined.spectrum)))

"""What every candidate filter returns: stretches of the peptide table, by query."""

from typing import NamedTuple, Protocol

import numpy as np

from simtandem_adapter.runtime.arrays import Ints, Records, owners_of
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

SPAN = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),  # Exclusive.
        ("low", "f8"),  # Only the span's peptides of these masses count.
        ("high", "f8"),
        ("combination", "i4"),  # The variable modifications to place on them.
        ("isotope", "i1"),
        ("is_shifted", "?"),  # Whether a mass shift makes up the rest of the precursor's mass.
    ],
    align=True,
)


class Candidates(NamedTuple):
    offsets: Ints
    spans: Records
    comparisons: int = 0
    """The distances that the filter itself computed."""


def merged(first: Candidates, second: Candidates) -> Candidates:
    """Each query's spans of both."""
    query = np.concatenate([owners_of(first.offsets), owners_of(second.offsets)])
    spans = np.concatenate([first.spans, second.spans], dtype=SPAN)
    return Candidates(first.offsets + second.offsets, spans[np.argsort(query, kind="stable")])


class SomMap(NamedTuple):
    """A self-organising map, as counts on its grid."""

    peptides: Ints
    spectra: Ints


class CandidateFilter(Protocol):
    """Built for one peptide table. Several threads may call it at once."""

    @property
    def queries_at_once(self) -> int:
        """As many as keep their candidates within a few MiB."""

    def select(self, queries: Queries, query_peaks: QueryPeaks) -> Candidates:
        """The peptides that are worth comparing with each query."""

"""What a search needs of a score."""

from typing import Any, Protocol

from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks
from simtandem_adapter.spectra.run import Run

SCORE_VERSION = 1
"""Raise this with any change that gives the same match another score. An experiment's stored
searches are then made again, since scores on two scales cannot be pooled."""


class Score(Protocol):
    @property
    def feature_names(self) -> tuple[str, ...]: ...

    @property
    def tolerance(self) -> Tolerance:
        """Of the fragments."""

    @property
    def sheds(self) -> bool:
        """Whether fragments are also tried without their labile modifications."""

    @property
    def is_log_odds(self) -> bool: ...

    def depth(self, is_wide: bool) -> int:
        """How many matches the first stage keeps for a query."""

    def prepare(self, run: Run, queries: Queries) -> tuple[Any, QueryPeaks]:
        """The first stage's measure, and the peaks that it looks up."""

    def contenders(self, scores: Floats, candidates: Ints) -> Bools:
        """Which of the first stage's best, by query and rank, are worth a closer look.

        `candidates` counts those that each query was compared with.
        """

    def hits(self, matches: Matches, workers: Workers) -> Hits:
        """What to report of the first stage's best."""

"""The features of many matches, computed piece by piece on all threads."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined import fragment_features, odds
from simtandem_adapter.engine.scoring.refined.annotation import Annotator
from simtandem_adapter.engine.scoring.refined.cleaning import Cleaning
from simtandem_adapter.engine.scoring.refined.grading import LEVEL_RANKS, grade_peaks
from simtandem_adapter.engine.scoring.refined.ion_model import IONS, IonModel
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import (
    Bools,
    Floats,
    Ints,
    Records,
    offsets_of,
    owners_of,
    take_rows,
)
from simtandem_adapter.runtime.workers import Workers

Result = TypeVar("Result")

_MATCHES_PER_TASK = 4096


class ObservedIons(NamedTuple):
    """The expected ions of some matches, and for each what its match says of it."""

    ions: Records
    deepest: Ints
    fold: Ints
    spectrum: Ints

    @classmethod
    def join(cls, parts: list["ObservedIons"]) -> "ObservedIons":
        columns = zip(*parts, strict=True)
        return cls._make(np.concatenate(column, dtype=column[0].dtype) for column in columns)


@dataclass(frozen=True)
class IonMatcher:
    """How a match's ions are looked for in its spectrum."""

    tolerance: Tolerance
    cleaning: Cleaning
    expected: Bools
    """By fragmentation, precursor charge and ion."""

    def features(self, matches: Matches, model: IonModel, workers: Workers) -> Floats:
        """One row of odds.FEATURES for each match, with 0 for what only the run can tell."""
        table = np.zeros((len(matches), len(odds.FEATURES)), np.float32)

        is_beside = odds.is_beside_precursor(matches.queries)[matches.peptidoforms["query"]]

        def weigh(annotator: Annotator, peptidoforms: Records, rows: slice) -> None:
            fragment_features.weigh(annotator, peptidoforms, table[rows], annotator.ions[:0])
            piece_of_matches = replace(
                matches, peptidoforms=peptidoforms, queries=annotator.queries
            )
            for name, values in odds.prior_features(piece_of_matches, is_beside[rows]).items():
                table[rows, odds.FEATURES.index(name)] = values

        self._in_pieces(matches, model, workers, weigh)
        return table

    def ions(self, matches: Matches, model: IonModel, workers: Workers) -> ObservedIons:
        """The main ions that all matches expect."""
        folds = matches.properties.fold

        def observe(annotator: Annotator, peptidoforms: Records, rows: slice) -> ObservedIons:
            ions = np.zeros(peptidoforms["length"].sum() * len(IONS), annotator.ions.dtype)
            unused = np.zeros((len(peptidoforms), len(odds.FEATURES)), np.float32)
            counts = fragment_features.weigh(annotator, peptidoforms, unused, ions)
            ions = ions[: counts.sum()].copy()
            match_of_ion = owners_of(offsets_of(counts))
            peak_counts = np.diff(annotator.peaks.offsets)[peptidoforms["query"][match_of_ion]]
            deepest = np.searchsorted(LEVEL_RANKS, peak_counts - 1, "right")
            return ObservedIons(
                ions, deepest, folds[rows][match_of_ion], matches.spectrum[rows][match_of_ion]
            )

        return ObservedIons.join(self._in_pieces(matches, model, workers, observe))

    def _in_pieces(
        self,
        matches: Matches,
        model: IonModel,
        workers: Workers,
        work: Callable[[Annotator, Records, slice], Result],
    ) -> list[Result]:
        """Peaks are graded anew for each piece: for a whole run they would double the memory."""

        def piece(rows: slice) -> Result:
            peptidoforms = take_rows(matches.peptidoforms, np.arange(rows.start, rows.stop))
            used, peptidoforms["query"] = np.unique(peptidoforms["query"], return_inverse=True)
            queries = matches.queries.take(used)
            annotator = Annotator.of(
                grade_peaks(matches.run.peaks, queries, self.cleaning, self.tolerance),
                queries,
                matches.residues,
                matches.space.chemistry,
                self.tolerance,
                model,
                self.expected,
            )
            return work(annotator, peptidoforms, rows)

        return workers.split(piece, len(matches), _MATCHES_PER_TASK)

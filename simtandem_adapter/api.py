"""What `simtandem_adapter` exports, apart from the settings and the error."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.engine.inputs import Source
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.files.writing import Outputs
from simtandem_adapter.pipeline import identify
from simtandem_adapter.results.identifications import Psm, identifications_of, psms_of
from simtandem_adapter.results.search import Results
from simtandem_adapter.results.summary import summary_of
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.scoring.published.distances import Formula, distance_between
from simtandem_adapter.settings import Settings
from simtandem_adapter.writers.identifications import as_openms
from simtandem_adapter.writers.idxml import idxml_pieces
from simtandem_adapter.writers.tsv import psm_lines


class SearchResult:
    """What `search` returns."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self.summary: dict[str, int] = summary_of(results)
        self.notes: list[str] = results.notes
        self.warnings: list[str] = results.warnings

    @cached_property
    def psms(self) -> list[Psm]:
        """One record for each hit, with the columns of -out_tsv as attributes."""
        return psms_of(identifications_of(self._results))

    def write_idxml(self, path: str | os.PathLike[str]) -> None:
        with Outputs() as outputs:
            outputs.write(Path(path), idxml_pieces(self._results))

    def write_tsv(self, path: str | os.PathLike[str]) -> None:
        with Outputs() as outputs:
            outputs.write(Path(path), psm_lines(self._results))

    def to_openms(self) -> tuple[list[Any], Any]:
        """The ProteinIdentifications and the PeptideIdentificationList of pyOpenMS."""
        return as_openms(idxml_pieces(self._results))


def search(spectra: Source, database: Source, settings: Settings | None = None) -> SearchResult:
    """Search a spectrum file or an MSExperiment against a FASTA file or a list of FASTAEntry.

    Prints nothing. Raises SimTandemError for an input with which no search is possible.
    """
    return SearchResult(identify(spectra, database, settings or Settings(), Observer()))


def hausdorff_match(
    query: ArrayLike,
    theoretical: ArrayLike,
    tolerance: float = 0.5,
    root: float = 30,
    unit: str = "Da",
) -> float:
    """The parameterised Hausdorff distance, each way divided by its matched peaks plus one."""
    return _distance("hausdorff_match", query, theoretical, tolerance, root, unit)


def hausdorff(
    query: ArrayLike,
    theoretical: ArrayLike,
    tolerance: float = 0.5,
    root: float = 30,
    unit: str = "Da",
) -> float:
    """The parameterised Hausdorff distance of two lists of m/z. `root` may be infinite."""
    return _distance("hausdorff", query, theoretical, tolerance, root, unit)


def angle(
    query: ArrayLike, theoretical: ArrayLike, tolerance: float = 0.5, unit: str = "Da"
) -> float:
    """The angle between two lists of m/z, in radians."""
    return _distance("angle", query, theoretical, tolerance, 1, unit)


def _distance(
    kind: str, query: ArrayLike, theoretical: ArrayLike, tolerance: float, root: float, unit: str
) -> float:
    lists = [np.sort(np.asarray(each, float), axis=None) for each in (query, theoretical)]
    if not all(len(each) and np.isfinite(each).all() for each in lists):
        raise IllegalParameter("A distance needs two lists of finite m/z, neither of them empty.")
    if unit not in ("Da", "ppm") or not tolerance >= 0:
        raise IllegalParameter(
            f"The tolerance must be at least 0 Da or ppm, not {tolerance} {unit}."
        )
    if not (root >= 1 or root == 0):
        raise IllegalParameter(f"The root must be at least 1, or 0 for infinity, not {root}.")
    return distance_between(Formula.of(kind, Tolerance.of(tolerance, unit), root), *lists)

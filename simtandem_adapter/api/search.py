"""One run's search as a function."""

import operator
import os
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from simtandem_adapter.api.records import data_frame, records, records_of_type
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.identifications import as_openms
from simtandem_adapter.formats.idxml.writer import idxml_pieces
from simtandem_adapter.formats.tsv import psm_lines
from simtandem_adapter.results.proteins import proteins_of_run
from simtandem_adapter.results.psms import peptides_of_run, psms_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.results.summary import summary_of, verdict_of
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.schema import RUN_PSMS, Columns, ProteinRow, Psm
from simtandem_adapter.settings import Settings
from simtandem_adapter.workflow.inputs import Source
from simtandem_adapter.workflow.pipeline import identify

_KEY = operator.attrgetter("native_id", "peptide", "chimeric_rank", "rank")


class SearchResult:
    """What `search` returns. Its records include decoys and rejected hits, with their q-values."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self.summary: dict[str, int] = summary_of(results)
        self.notes: list[str] = results.notes
        self.warnings: list[str] = results.warnings

    def __repr__(self) -> str:
        return f"<SearchResult: {verdict_of(self._results)}>"

    @cached_property
    def psms(self) -> list[Psm]:
        """One record for each hit, with the columns of -out_tsv as attributes."""
        return records_of_type(Psm, self._psm_columns())

    @cached_property
    def peptides(self) -> list[Any]:
        """One record for each sequence, from its best hit. The best comes first."""
        return records("Peptide", peptides_of_run(self._results))

    @cached_property
    def proteins(self) -> list[ProteinRow]:
        """One record for each protein group, with the columns of -out_proteins as attributes."""
        return records_of_type(ProteinRow, proteins_of_run(self._results))

    def to_pandas(self, level: str = "psms") -> Any:
        """The "psms", "peptides" or "proteins" as a data frame."""
        tables: dict[str, Callable[[], Columns]] = {
            "psms": self._psm_columns,
            "peptides": partial(peptides_of_run, self._results),
            "proteins": partial(proteins_of_run, self._results),
        }
        return data_frame(level, tables)

    def plot_spectrum(self, psm: Psm) -> Any:
        """One of `psms` in its annotated spectrum, as a Matplotlib figure."""
        from simtandem_adapter.report.spectrum_figure import spectrum_figure

        keys = list(map(_KEY, self.psms))
        if _KEY(psm) not in keys:
            raise IllegalParameter("plot_spectrum takes one of this result's psms.")
        results = self._results
        spectrum = results.hits.spectrum[keys.index(_KEY(psm))]
        scan_type = results.scan_types[results.scan_type_of_spectrum[spectrum]]
        mz, intensity = results.run.peaks.of(spectrum)
        fragmentation = int(results.run.fragmentation[spectrum])
        return spectrum_figure(psm, mz, intensity, fragmentation, scan_type.fragment_tolerance)

    def write_idxml(self, path: str | os.PathLike[str]) -> None:
        with Outputs() as outputs:
            outputs.write(Path(path), idxml_pieces(self._results))

    def write_tsv(self, path: str | os.PathLike[str]) -> None:
        with Outputs() as outputs:
            outputs.write(Path(path), psm_lines(self._results))

    def write_report(self, path: str | os.PathLike[str]) -> None:
        from simtandem_adapter.report.search_page import search_page

        with Outputs() as outputs:
            outputs.write(Path(path), [search_page(self._results)])

    def to_openms(self) -> tuple[list[Any], Any]:
        """The ProteinIdentifications and the PeptideIdentificationList of pyOpenMS."""
        return as_openms(idxml_pieces(self._results))

    def _psm_columns(self) -> Columns:
        return RUN_PSMS.select(psms_of_run(self._results))


def search(spectra: Source, database: Source, settings: Settings | None = None) -> SearchResult:
    """Search a spectrum file or an MSExperiment against a FASTA file or a list of FASTAEntry.

    Prints nothing. Raises SimTandemError for an input with which no search is possible.
    """
    if _names_files(spectra):
        raise IllegalParameter(
            "search takes one run. For several, call search_experiment(runs, database)."
        )
    if _names_files(database):
        raise IllegalParameter(
            "search takes one database. Give the others as Settings(extra_databases=[...])."
        )
    return SearchResult(identify(spectra, database, settings or Settings(), Observer()))


def _names_files(source: Source) -> bool:
    return isinstance(source, list | tuple | set) and any(
        isinstance(item, str | os.PathLike) for item in source
    )

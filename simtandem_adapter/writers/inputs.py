"""What a search or a comparison reads again: proteins, and true peptides."""

from collections.abc import Iterable, Iterator

from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.spectra.spectrum import Spectrum
from simtandem_adapter.writers.tsv import tsv_lines


def fasta_lines(proteome: Proteome) -> Iterator[str]:
    for header, sequence in zip(proteome.headers, proteome.sequences(), strict=True):
        yield f">{header}\n{sequence.decode()}\n"


def truth_lines(spectra: Iterable[tuple[Spectrum, list[str]]]) -> Iterator[str]:
    rows = (
        (each.native_id, peptide, each.charges[0], each.seconds, each.precursor_mz)
        for each, peptides in spectra
        for peptide in peptides
    )
    return tsv_lines(("native_id", "peptide", "charge", "rt", "precursor_mz"), rows)

"""Percolator's input table, which mokapot reads too."""

import re
from collections.abc import Iterator

import numpy as np

from simtandem_adapter.chemistry.masses import END, PROTON
from simtandem_adapter.confidence.proteins import DECOY
from simtandem_adapter.results.annotations import precursor_mzs
from simtandem_adapter.results.search import Results
from simtandem_adapter.writers.tsv import cell

_CHARGES = (1, 2, 3, 4)


def pin_lines(results: Results) -> Iterator[str]:
    """Percolator keeps one hit for each ScanNr and ExpMass, so further peptides have their own."""
    hits, run, confidence = results.hits, results.run, results.confidence
    charges = np.minimum(hits.charge, _CHARGES[-1])[:, None] == _CHARGES
    features = np.column_stack([hits.features, charges, hits.chimeric_rank > 0]).tolist()
    names = [*results.feature_names, *(f"charge_{z}" for z in _CHARGES), "is_further"]
    scans = _scan_numbers(run.native_ids)
    leaders = np.flatnonzero(hits.rank == 0)[np.cumsum(hits.rank == 0) - 1]
    measured = ((precursor_mzs(results) - PROTON) * hits.charge + PROTON)[leaders].tolist()
    calculated = (hits.peptidoforms["mass"] + hits.peptidoforms["shift"] + PROTON).tolist()
    yield (
        "\t".join(
            ["SpecId", "Label", "ScanNr", "ExpMass", "CalcMass", *names, "Peptide", "Proteins"]
        )
        + "\n"
    )
    for hit, spectrum in enumerate(hits.spectrum.tolist()):
        label = -1 if confidence.label[hit] == DECOY else 1
        name = f"{scans[spectrum]}_{hits.chimeric_rank[hit] + 1}_{hits.rank[hit] + 1}"
        numbers = "\t".join(f"{value:.6g}" for value in features[hit])
        proteins = "\t".join(map(cell, confidence.accessions[confidence.peptide[hit]]))
        yield (
            f"psm_{name}\t{label}\t{scans[spectrum]}\t{measured[hit]:.6f}\t{calculated[hit]:.6f}\t"
            f"{numbers}\t{_flanked(results, hit)}\t{proteins}\n"
        )


def _scan_numbers(native_ids: list[str]) -> list[int]:
    """The file's own, if they tell its spectra apart; else counted from 1."""
    found = [re.search(r"(?:scan|scanId|index|spectrum)=(\d{1,9})\b", each) for each in native_ids]
    numbers = [int(match[1]) for match in found if match]
    return numbers if len(set(numbers)) == len(found) else list(range(1, len(found) + 1))


def _flanked(results: Results, hit: int) -> str:
    """Such as K.PEPM[Oxidation]K.A, where a terminus is written n[Acetyl]."""
    peptide, residues = results.peptides[hit], results.database.proteome.residues
    at = results.proteins[results.confidence.peptide[hit]][0][2]
    before, after = (
        "-" if code == END else chr(64 + code)
        for code in residues[[at - 1, at + len(peptide.bare)]].tolist()
    )
    text = re.sub(r"\(((?:[^()]|\([^()]*\))*)\)", r"[\1]", peptide.sequence)
    text = re.sub(r"^\.", "n", text).replace(".[", "c[")
    return f"{before}.{text}.{after}"

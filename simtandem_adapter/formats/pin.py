"""Percolator's input table, which mokapot reads too."""

import re
from collections.abc import Iterator

import numpy as np

from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.tsv import cell
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.results.annotations import precursor_mzs
from simtandem_adapter.results.search import Results

_CHARGES = (1, 2, 3, 4)


def pin_lines(results: Results) -> Iterator[str]:
    """The lines of the table, with a row for each hit."""
    hits = results.hits
    confidence = results.confidence
    names, features = _features(results)
    scans = _distinct_scan_numbers(results)
    measured = _measured_masses(results)
    calculated = (hits.peptidoforms["mass"] + hits.peptidoforms["shift"] + PROTON).tolist()
    prefix = re.sub(r"\s", "_", run_name(results.source))

    header = ["SpecId", "Label", "ScanNr", "ExpMass", "CalcMass", *names, "Peptide", "Proteins"]
    yield "\t".join(header) + "\n"
    for hit, spectrum in enumerate(hits.spectrum.tolist()):
        scan = scans[spectrum]
        accessions = confidence.accessions[confidence.peptide[hit]]
        cells = [
            cell(f"{prefix}_{scan}_{hits.chimeric_rank[hit] + 1}_{hits.rank[hit] + 1}"),
            "-1" if confidence.label[hit] == DECOY else "1",
            str(scan),
            f"{measured[hit]:.6f}",
            f"{calculated[hit]:.6f}",
            *(f"{value:.6g}" for value in features[hit]),
            _flanked(results, hit),
            "\t".join(map(cell, accessions)),
        ]
        yield "\t".join(cells) + "\n"


def _features(results: Results) -> tuple[list[str], list[list[float]]]:
    """The names of the features, and their values by hit."""
    hits = results.hits
    has_charge = np.minimum(hits.charge, _CHARGES[-1])[:, None] == _CHARGES
    names = [*results.feature_names, *(f"charge_{charge}" for charge in _CHARGES), "is_further"]
    return names, np.column_stack([hits.features, has_charge, hits.chimeric_rank > 0]).tolist()


def _distinct_scan_numbers(results: Results) -> list[int]:
    """The scan numbers if they tell the spectra apart, and else a count from 1."""
    scans: list[int] = results.run.scan_numbers.tolist()
    if len(set(scans) - {0}) < len(scans):
        return list(range(1, len(scans) + 1))
    return scans


def _measured_masses(results: Results) -> list[float]:
    """MH+ by hit. Percolator keeps one hit per ScanNr and ExpMass, so competitors share one."""
    hits = results.hits
    is_top = hits.rank == 0
    top_hit = np.flatnonzero(is_top)[np.cumsum(is_top) - 1]
    masses = (precursor_mzs(results) - PROTON) * hits.charge + PROTON
    return masses[top_hit].tolist()


def _flanked(results: Results, hit: int) -> str:
    """A hit's peptide in Percolator's notation: K.PEPM[Oxidation]K.A, or K.n[Acetyl]PEPK.A."""
    peptide = results.peptides[hit]
    start = results.first_places[results.confidence.peptide[hit]]
    before, after = results.database.proteome.flanks(start, len(peptide.unmodified))
    text = re.sub(r"\(((?:[^()]|\([^()]*\))*)\)", r"[\1]", peptide.sequence)
    text = re.sub(r"^\.", "n", text).replace(".[", "c[")
    return f"{before}.{text}.{after}"

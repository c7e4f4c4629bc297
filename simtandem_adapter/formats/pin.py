"""Percolator's input table, which mokapot reads too."""

import re
from collections.abc import Iterator

import numpy as np

from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.tsv import cell
from simtandem_adapter.peptides.chemistry.masses import END, PROTON
from simtandem_adapter.results.annotations import precursor_mzs
from simtandem_adapter.results.search import Results

_CHARGES = (1, 2, 3, 4)


def pin_lines(results: Results) -> Iterator[str]:
    """Percolator keeps one hit for each ScanNr and ExpMass, so further peptides have their own."""
    hits = results.hits
    run = results.run
    confidence = results.confidence
    charges = np.minimum(hits.charge, _CHARGES[-1])[:, None] == _CHARGES
    features = np.column_stack([hits.features, charges, hits.chimeric_rank > 0]).tolist()
    names = [*results.feature_names, *(f"charge_{z}" for z in _CHARGES), "is_further"]
    scans = run.scan_numbers.tolist()
    prefix = re.sub(r"\s", "_", run_name(results.source))
    if len(set(scans) - {0}) < len(scans):  # They must tell the spectra apart.
        scans = list(range(1, len(scans) + 1))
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
            f"{cell(f'{prefix}_{name}')}\t{label}\t{scans[spectrum]}\t{measured[hit]:.6f}\t{calculated[hit]:.6f}\t"
            f"{numbers}\t{_flanked(results, hit)}\t{proteins}\n"
        )


def _flanked(results: Results, hit: int) -> str:
    """Such as K.PEPM[Oxidation]K.A, where a terminus is written n[Acetyl]."""
    peptide = results.peptides[hit]
    residues = results.residues
    at = results.first_places[results.confidence.peptide[hit]]
    before, after = (
        "-" if code == END else chr(64 + code)
        for code in residues[[at - 1, at + len(peptide.unmodified)]].tolist()
    )
    text = re.sub(r"\(((?:[^()]|\([^()]*\))*)\)", r"[\1]", peptide.sequence)
    text = re.sub(r"^\.", "n", text).replace(".[", "c[")
    return f"{before}.{text}.{after}"

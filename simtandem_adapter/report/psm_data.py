"""The PSMs, proteins and spectra that the scripts of the adapter's report show."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from simtandem_adapter.engine.prediction.intensities import predicted_heights
from simtandem_adapter.fdr.inference import USUAL_FDR
from simtandem_adapter.peptides.chemistry.fragments import COLLISION
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.notation import parse
from simtandem_adapter.report.charts import rounded
from simtandem_adapter.report.pages import as_base64
from simtandem_adapter.results.fragment_ions import (
    ION_OFFSETS,
    SERIES_BY_FRAGMENTATION,
    residue_masses_of_hit,
)
from simtandem_adapter.results.proteins import proteins_of_run
from simtandem_adapter.results.psms import psms_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.schema import ProteinRow
from simtandem_adapter.spectra.peaks import Selection, select_peaks

_MOST_SPECTRA = 5000
_SHOWN_PEAKS = Selection(100.0, 12, 120)
_MOST_PROTEINS = 3


@dataclass
class _Group:
    proteins: str
    about: str
    searched: str
    """All its accessions and genes, of which the table shows only the first."""
    q_value: float
    peptides: int
    psms: int
    coverage: float
    rows: list[int]
    """Of its PSMs."""


@dataclass
class _Spectrum:
    """Its arrays are in base64, and its heights go from 0 to 255."""

    letters: str
    masses: str
    modifications: dict[int, str]
    series: str
    mz: str
    heights: str
    base_peak: float
    predicted: str
    tolerance: Tolerance


def psm_data(results: Results) -> dict[str, Any]:
    """The table has a row for each top hit, the best first."""
    top_hits = np.flatnonzero(results.hits.rank == 0)
    hit_of_row = top_hits[np.argsort(-results.hits.score[top_hits], kind="stable")]
    return {
        "columns": _columns(results, hit_of_row),
        "groups": _groups(results, hit_of_row),
        "spectra": _spectra(results, hit_of_row),
        "offsets": ION_OFFSETS,
        "most_spectra": _MOST_SPECTRA,
    }


def _columns(results: Results, hit_of_row: Ints) -> dict[str, list[Any]]:
    psms = psms_of_run(results)[hit_of_row]
    return {
        "spectrum": psms["native_id"].tolist(),
        "title": psms["title"].tolist(),
        "peptide": psms["peptide"].tolist(),
        "minutes": rounded((psms["rt"] / 60).round(2), 9),
        "mz": rounded(psms["precursor_mz"].round(4), 12),
        "error": rounded(psms["error_ppm"].round(1), 9),
        "charge": psms["charge"].tolist(),
        "score": rounded(psms["score"], 5),
        "e_value": rounded(psms["e_value"], 2),
        "q_value": rounded(psms["q_value"], 3),
        "shift": rounded(psms["mass_shift"].round(4), 9),
        "cause": [causes.split("; ")[0] for causes in psms["shift_explanations"]],
        "proteins": list(map(_first_few, psms["proteins"])),
        "more_proteins": [" ".join(proteins[_MOST_PROTEINS:]) for proteins in psms["proteins"]],
        "decoy": (psms["target_decoy"] == "decoy").astype(int).tolist(),
    }


def _groups(results: Results, hit_of_row: Ints) -> list[_Group]:
    """The accepted ones."""
    inference = results.confidence.inference
    rows_by_peptide: defaultdict[int, list[int]] = defaultdict(list)
    peptide_of_row = inference.peptide[np.searchsorted(results.confidence.top, hit_of_row)]
    for row, peptide in enumerate(peptide_of_row.tolist()):
        rows_by_peptide[peptide].append(row)
    columns = (column.tolist() for column in proteins_of_run(results).values())
    listed = []
    for group, protein in zip(inference.groups, map(ProteinRow, *columns), strict=True):
        if group.is_decoy or not protein.q_value <= USUAL_FDR:
            continue
        genes = " ".join(protein.genes[:_MOST_PROTEINS])
        listed.append(
            _Group(
                proteins=_first_few(group.proteins),
                about=": ".join(filter(None, (genes, protein.description))),
                searched=" ".join((*group.proteins, *protein.genes)),
                q_value=float(f"{protein.q_value:.3g}"),
                peptides=protein.peptides,
                psms=protein.psms,
                coverage=protein.coverage,
                rows=sorted(row for peptide in group.peptides for row in rows_by_peptide[peptide]),
            )
        )
    return listed


def _spectra(results: Results, hit_of_row: Ints) -> dict[int, _Spectrum]:
    """By row, as far as there is room."""
    rows = _rows_with_spectra(results, hit_of_row)
    hits = results.hits.take(hit_of_row[rows])
    peaks = select_peaks(results.run.peaks.take(hits.spectrum), _SHOWN_PEAKS)
    predicted = predicted_heights(
        hits.peptidoforms, hits.charge, results.residues, results.space.chemistry
    )
    spectra = {}
    for index, row in enumerate(rows.tolist()):
        hit = hit_of_row[row]
        spectrum = hits.spectrum[index]
        mz, intensity = peaks.of(index)
        fragmentation = results.run.fragmentation[spectrum]
        scan_type = results.scan_types[results.scan_type_of_spectrum[spectrum]]
        spectra[row] = _Spectrum(
            letters=results.peptides[hit].unmodified,
            masses=as_base64(residue_masses_of_hit(results, hit), "<f4"),
            modifications=_modifications_by_residue(results, hit),
            series=SERIES_BY_FRAGMENTATION[fragmentation],
            mz=as_base64(mz, "<f4"),
            heights=as_base64(np.ceil(intensity / intensity.max() * 255), "u1"),
            base_peak=float(f"{intensity.max():.3g}"),
            predicted=as_base64(predicted[index] ** 2 * 255, "u1")
            if fragmentation == COLLISION
            else "",
            tolerance=scan_type.fragment_tolerance,
        )
    return spectra


def _rows_with_spectra(results: Results, hit_of_row: Ints) -> Ints:
    """The accepted hits come first, and among them the best of each peptide."""
    _, best_of_peptides = np.unique(results.confidence.peptide[hit_of_row], return_index=True)
    is_repeat = np.ones(len(hit_of_row), np.bool_)
    is_repeat[best_of_peptides] = False
    is_rejected = ~results.accepted()[hit_of_row]
    return np.lexsort((is_repeat, is_rejected))[:_MOST_SPECTRA]


def _modifications_by_residue(results: Results, hit: int) -> dict[int, str]:
    """Their names. A terminus's and a mass shift count for their residue."""
    residues, n_term, c_term = parse(results.peptides[hit].sequence)
    in_brackets = [(0, n_term)]
    in_brackets += [(place, written) for place, (_, written) in enumerate(residues)]
    in_brackets.append((len(residues) - 1, c_term))
    peptidoform = results.hits.peptidoforms[hit]
    if peptidoform["shifted_residue"] >= 0:
        in_brackets.append((int(peptidoform["shifted_residue"]), f"[{peptidoform['shift']:+.3f}]"))
    names: defaultdict[int, list[str]] = defaultdict(list)
    for place, written in in_brackets:
        if written:
            names[place].append(written[1:-1])
    return {place: " ".join(of_residue) for place, of_residue in names.items()}


def _first_few(accessions: tuple[str, ...]) -> str:
    named = " ".join(accessions[:_MOST_PROTEINS])
    others = len(accessions) - _MOST_PROTEINS
    return f"{named} and {others} more" if others > 0 else named

"""The PSMs and spectra that the report's script shows, packed to open quickly."""

import base64
import math
from collections import defaultdict
from typing import Any

import numpy as np

from simtandem_adapter.engine.prediction.intensities import predicted_heights
from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.fdr.inference import USUAL_FDR
from simtandem_adapter.peptides.chemistry.fragments import COLLISION, ELECTRON, series_of
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.notation import parse, residue_masses
from simtandem_adapter.results.annotations import precursor_mzs
from simtandem_adapter.results.proteins import proteins_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, Ints, evenly_spaced, owners_of
from simtandem_adapter.schema import ProteinRow
from simtandem_adapter.spectra.peaks import Selection, select_peaks
from simtandem_adapter.spectra.scan_types import ScanType

MOST_SPECTRA = 5000
_SHOWN_PEAKS = Selection(100.0, 12, 120)
_MOST_PROTEINS = 3
_SAMPLED_PSMS = 1000
SERIES = dict(zip("bycz", series_of(list("bycz"))["offset"].tolist(), strict=True))
SERIES_BY_FRAGMENTATION = ("by", "cz", "bycz")


def psm_data(results: Results) -> dict[str, Any]:
    hits, confidence = results.hits, results.confidence
    rows = np.flatnonzero(hits.rank == 0)
    rows = rows[np.argsort(-hits.score[rows], kind="stable")]
    causes = {hit: found[0].name for hit, found in results.shift_causes.items() if found}
    names = list(map(_some, confidence.accessions))
    return {
        "columns": {
            "spectrum": [results.run.native_ids[each] for each in hits.spectrum[rows].tolist()],
            "title": [results.run.titles[each] for each in hits.spectrum[rows].tolist()],
            "peptide": [results.peptides[hit].sequence for hit in rows.tolist()],
            "minutes": _rounded((results.run.seconds[hits.spectrum[rows]] / 60).round(2), 9),
            "mz": _rounded(precursor_mzs(results)[rows].round(4), 12),
            "error": _rounded(results.errors_in_ppm[rows].round(1), 9),
            "charge": hits.charge[rows].tolist(),
            "score": _rounded(results.scores[rows], 5),
            "e_value": _rounded(hits.e_value[rows], 2),
            "q_value": _rounded(confidence.q_value[rows], 3),
            "shift": _rounded(hits.peptidoforms["shift"][rows].round(4), 9),
            "cause": [causes.get(hit, "") for hit in rows.tolist()],
            "proteins": [names[peptide] for peptide in confidence.peptide[rows].tolist()],
            "decoy": (confidence.label[rows] == DECOY).astype(int).tolist(),
        },
        "groups": _groups(results, rows),
        "spectra": _spectra(results, rows),
        "offsets": SERIES,
        "most_spectra": MOST_SPECTRA,
    }


def _groups(results: Results, rows: Ints) -> list[list[Any]]:
    """The accepted protein groups, each with the rows of its PSMs."""
    inference = results.confidence.inference
    rows_by_peptide: defaultdict[int, list[int]] = defaultdict(list)
    peptides = inference.peptide[np.searchsorted(results.confidence.top, rows)]
    for row, peptide in enumerate(peptides.tolist()):
        rows_by_peptide[peptide].append(row)
    columns = (column.tolist() for column in proteins_of_run(results).values())
    listed = []
    for group, protein in zip(inference.groups, map(ProteinRow, *columns), strict=True):
        if protein.q_value <= USUAL_FDR and not group.is_decoy:
            psm_rows = sorted(row for peptide in group.peptides for row in rows_by_peptide[peptide])
            q_value = float(f"{protein.q_value:.3g}")
            listed.append(
                [
                    _some(group.proteins),
                    _about(protein),
                    q_value,
                    protein.peptides,
                    protein.psms,
                    protein.coverage,
                    psm_rows,
                ]
            )
    return listed


def _about(protein: ProteinRow) -> str:
    genes = " ".join(protein.genes[:_MOST_PROTEINS])
    return ": ".join(filter(None, (genes, protein.description)))


def _marks(results: Results, hit: int) -> dict[int, str]:
    """By residue: its fixed and variable modifications, its terminus's, and a mass shift."""
    residues, n_term, c_term = parse(results.peptides[hit].sequence)
    placed = [
        (0, n_term),
        *enumerate(written for _, written in residues),
        (len(residues) - 1, c_term),
    ]
    if (found := results.hits.peptidoforms[hit])["shifted_residue"] >= 0:
        placed.append((int(found["shifted_residue"]), f"[{found['shift']:+.3f}]"))
    marks: dict[int, str] = {}
    for at, written in (each for each in placed if each[1]):
        marks[at] = f"{marks.get(at, '')} {written[1:-1]}".strip()
    return marks


def fragment_errors(results: Results, kind: ScanType) -> Floats:
    """In the tolerance's unit: from each ion of some accepted PSMs to its nearest peak."""
    is_of_kind = np.isin(results.hits.spectrum, kind.spectra)
    accepted, errors = np.flatnonzero(results.accepted() & is_of_kind), [np.zeros(0)]
    for hit in accepted[evenly_spaced(len(accepted), _SAMPLED_PSMS)]:
        spectrum, masses = results.hits.spectrum[hit], _masses(results, hit)
        first, second = "cz" if results.run.fragmentation[spectrum] == ELECTRON else "by"
        prefixes = np.cumsum(masses)[:-1]
        pieces = [prefixes + SERIES[first], masses.sum() - prefixes + SERIES[second]]
        ions, mz = np.concatenate(pieces) + PROTON, results.run.peaks.of(spectrum)[0]
        gaps = mz[np.abs(mz - ions[:, None]).argmin(axis=1)] - ions
        errors.append(1e6 * gaps / ions if kind.fragment_tolerance.unit == "ppm" else gaps)
    return np.concatenate(errors)


def _masses(results: Results, hit: int) -> Floats:
    masses, peptidoform = (
        residue_masses(results.peptides[hit].sequence),
        results.hits.peptidoforms[hit],
    )
    if peptidoform["shifted_residue"] >= 0:
        masses[peptidoform["shifted_residue"]] += peptidoform["shift"]
    return masses


def _spectra(results: Results, rows: Ints) -> dict[int, list[Any]]:
    """By row: letters, residue masses, ion series, m/z, intensities as bytes, tolerance, the
    predicted intensities likewise, and the modifications."""
    is_repeat = np.ones(len(rows), np.bool_)
    is_repeat[np.unique(results.confidence.peptide[rows], return_index=True)[1]] = False
    chosen = np.lexsort((is_repeat, ~results.accepted()[rows]))[:MOST_SPECTRA]
    spectra = results.hits.spectrum[rows[chosen]]
    peaks = select_peaks(results.run.peaks.take(spectra), _SHOWN_PEAKS)
    tops = np.zeros(len(spectra))
    np.maximum.at(tops, owners_of(peaks.offsets), peaks.intensity)
    hits = results.hits.take(rows[chosen])
    residues, chemistry = results.residues, results.space.chemistry
    predicted = predicted_heights(hits.peptidoforms, hits.charge, residues, chemistry)
    packed = {}
    for index, row in enumerate(chosen.tolist()):
        (mz, intensity), hit = peaks.of(index), rows[row]
        fragmentation = int(results.run.fragmentation[spectra[index]])
        packed[row] = [
            results.peptides[hit].bare,
            _packed(_masses(results, hit), "<f4"),
            SERIES_BY_FRAGMENTATION[fragmentation],
            _packed(mz, "<f4"),
            _packed(np.ceil(intensity / tops[index] * 255), "u1"),
            results.scan_types[results.scan_type_of_spectrum[spectra[index]]].fragment_tolerance,
            _packed(predicted[index] ** 2 * 255, "u1") * (fragmentation == COLLISION),
            _marks(results, hit),
        ]
    return packed


def _packed(values: Floats, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def _rounded(values: Floats, digits: int) -> list[float | None]:
    return [None if math.isnan(v) else float(f"{v:.{digits}g}") for v in values.tolist()]


def _some(accessions: tuple[str, ...]) -> str:
    more = len(accessions) - _MOST_PROTEINS
    return " ".join(accessions[:_MOST_PROTEINS]) + (f" and {more} more" if more > 0 else "")

"""The PeptideIdentification elements of idXML, which are nearly all of the file."""

import math
import string
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from simtandem_adapter.engine.protein_mapping import LABELS
from simtandem_adapter.formats.idxml.reader import FDR_CLASS, RANDOM_MATCH
from simtandem_adapter.formats.idxml.user_params import ENGINE, user_param
from simtandem_adapter.formats.text_rows import Column, Numbers, text_rows
from simtandem_adapter.formats.xml_text import all_escaped
from simtandem_adapter.results.annotations import Annotations, annotations_of, precursor_mzs
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, Records, objects
from simtandem_adapter.runtime.workers import map_ahead
from simtandem_adapter.runtime.writing import Piece
from simtandem_adapter.settings.parameters import as_text
from simtandem_adapter.spectra.run import Run

_PSM_E_VALUE = "MS:1002353"
"""IDFileConverter writes a score into mzIdentML only under its PSI-MS accession."""
_HITS_PER_PIECE = 2048
_DIGITS = 6
_LARGEST = 1e300
_PLACES = ' aa_before="{}" aa_after="{}" start="{}" end="{}" protein_refs="{}"'
_LETTER_BEFORE = objects(list("[" + string.ascii_uppercase))
_LETTER_AFTER = objects(list("]" + string.ascii_uppercase))
"""By residue code. OpenMS writes a bracket for the end of a protein."""


def peptide_identifications(
    results: Results, protein_ids: Mapping[str, str], threads: int
) -> Iterator[Piece]:
    """Piece by piece, so that the file is being written meanwhile."""
    count = len(results.hits)
    firsts = range(0, count, _HITS_PER_PIECE)
    pieces = (slice(first, min(first + _HITS_PER_PIECE, count)) for first in firsts)
    return map_ahead(_Elements(results, protein_ids).text, pieces, threads)


class _Elements:
    """The XML of each hit, with the tags of the identification that it starts or ends."""

    def __init__(self, results: Results, protein_ids: Mapping[str, str]) -> None:
        self._results = results
        self._opening = (
            f'\t\t<PeptideIdentification score_type="{ENGINE}:{results.settings.score}" '
            f'higher_score_better="{as_text(results.higher_is_better)}" '
            'significance_threshold="0.0"'
        )
        self._evidences = _evidences(results, protein_ids)
        self._numbers = _numeric_metas(results)
        self._native_ids = objects(all_escaped(results.run.native_ids))
        self._endings = objects(_endings(results.run))
        self._mz = precursor_mzs(results)
        self._scores = results.scores
        self._is_last = np.append(results.hits.rank[1:] == 0, True)

    def text(self, rows: slice) -> Piece:
        results = self._results
        hits = results.hits
        peptides = results.peptides_of(rows)
        endings = np.where(self._is_last[rows], self._endings[hits.spectrum[rows]], "")
        columns: list[Column] = [
            self._openings(rows),
            '\t\t\t<PeptideHit score="',
            list(map(repr, self._scores[rows].tolist())),
            '" sequence="',
            all_escaped([peptide.sequence for peptide in peptides]),
            Numbers(hits.charge[rows], _DIGITS, '" charge="', '"'),
            self._evidences[results.confidence.peptide[rows]].tolist(),
            *(_numeric_meta(name, values[rows]) for name, values in self._numbers.items()),
            _text_metas(annotations_of(results, peptides, rows.start)),
            "\t\t\t</PeptideHit>\n",
            endings.tolist(),
        ]
        return text_rows(columns, len(peptides))

    def _openings(self, rows: slice) -> list[str]:
        """By hit: the tag of the identification that starts with it, if one does."""
        hits = self._results.hits
        spectra = hits.spectrum[rows]
        openings = []
        for rank, mz, seconds, native_id in zip(
            hits.rank[rows].tolist(),
            self._mz[rows].tolist(),
            self._results.run.seconds[spectra].tolist(),
            self._native_ids[spectra].tolist(),
            strict=True,
        ):
            if rank:
                openings.append("")
                continue
            time = "" if math.isnan(seconds) else f' RT="{seconds!r}"'
            openings.append(
                f'{self._opening} MZ="{mz!r}"{time} spectrum_reference="{native_id}">\n'
            )
        return openings


def _text_metas(annotations: list[Annotations]) -> list[str]:
    texts = [""] * len(annotations)
    for hit, of_hit in enumerate(annotations):
        for name, value in of_hit.items():
            texts[hit] += user_param(name, value, 4)
    return texts


def _evidences(results: Results, protein_ids: Mapping[str, str]) -> Records:
    """By distinct peptide: the end of its hit's tag, and the meta values on its proteins."""
    confidence = results.confidence
    count = len(confidence.accessions)
    if not results.settings.reindex:
        return objects([">\n"] * count)
    labels = np.zeros(count, np.int64)
    labels[confidence.peptide] = confidence.label
    marks = objects([user_param("target_decoy", label, 4) for label in LABELS])
    is_unique = [len(accessions) == 1 for accessions in confidence.accessions]
    uniqueness = objects(
        [user_param("protein_references", word, 4) for word in ("non-unique", "unique")]
    )
    metas = ">\n" + marks[:, None] + uniqueness
    return objects(_places(results, protein_ids)) + metas[labels, np.array(is_unique, np.int64)]


def _places(results: Results, protein_ids: Mapping[str, str]) -> list[str]:
    """By distinct peptide: where it lies in its proteins, as attributes."""
    proteome = results.database.proteome
    offsets, proteins, positions = results.confidence.occurrences
    lengths = results.occurrence_lengths
    starts = proteome.offset_in_protein(positions)
    accessions = proteome.accessions
    columns = (
        _LETTER_BEFORE[proteome.residues[positions - 1]].tolist(),
        _LETTER_AFTER[proteome.residues[positions + lengths]].tolist(),
        list(map(str, starts.tolist())),
        list(map(str, (starts + lengths - 1).tolist())),
        [protein_ids[accessions[protein]] for protein in proteins.tolist()],
    )
    bounds = list(pairwise(offsets.tolist()))
    by_peptide = [
        [
            column[first] if end == first + 1 else " ".join(column[first:end])
            for first, end in bounds
        ]
        for column in columns
    ]
    return list(map(_PLACES.format, *by_peptide))


def _numeric_metas(results: Results) -> dict[str, Floats]:
    """The numeric meta values of the hits, by name."""
    hits = results.hits
    confidence = results.confidence
    evidence = confidence.inference.evidence
    columns = {
        "isotope_error": hits.peptidoforms["isotope"],
        "E-Value": hits.e_value,
        _PSM_E_VALUE: hits.e_value,
        "pep": confidence.error_probability,
    }
    for column, name in enumerate(results.feature_names):
        columns[f"{ENGINE}:{name}"] = hits.features[:, column]
    columns[f"{ENGINE}:q_value"] = confidence.q_value
    columns[f"{ENGINE}:group_q_value"] = confidence.group_q_value
    columns[f"{ENGINE}:peptide_q_value"] = confidence.peptide_q_value
    columns[RANDOM_MATCH] = confidence.by_hit(evidence.random_match)
    columns[FDR_CLASS] = confidence.by_hit(evidence.fdr_class)
    return columns


def _numeric_meta(name: str, values: Floats) -> Numbers:
    kind = "int" if name in ("isotope_error", FDR_CLASS) else "float"
    before = f'\t\t\t\t<UserParam type="{kind}" name="{name}" value="'
    finite = np.clip(values.astype(float), -_LARGEST, _LARGEST)
    return Numbers(finite, _DIGITS, before, '"/>\n')


def _endings(run: Run) -> list[str]:
    """By spectrum: the meta values of its identifications, and their closing tag."""
    endings = ["\t\t</PeptideIdentification>\n"] * len(run)
    for name, column in (("FAIMS_CV", run.faims_cv), ("IM", run.ion_mobility)):
        for spectrum in np.flatnonzero(np.isfinite(column)).tolist():
            endings[spectrum] = user_param(name, float(column[spectrum]), 3) + endings[spectrum]
    return [
        user_param("spectrum_title", title, 3) + ending if title else ending
        for title, ending in zip(run.titles, endings, strict=True)
    ]

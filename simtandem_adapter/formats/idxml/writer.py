"""Writing idXML. Text templates take a tenth of the time of pyOpenMS's objects."""

import math
import string
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from simtandem_adapter.engine.protein_mapping import LABELS
from simtandem_adapter.formats.idxml.number_rows import Texts, number_rows
from simtandem_adapter.formats.idxml.parameters import SPECIFICITIES, tolerance_attributes
from simtandem_adapter.formats.idxml.reader import FDR_CLASS, RANDOM_MATCH
from simtandem_adapter.formats.xml_text import all_escaped, date_and_time, escaped
from simtandem_adapter.results.annotations import annotations_of, precursor_mzs
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.workers import ahead
from simtandem_adapter.runtime.writing import Piece
from simtandem_adapter.settings.parameters import as_text, to_values
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.version import __version__

ENGINE = "SimTandem"
_KINDS = {int: "int", float: "float", tuple: "stringList"}
_PSM_E_VALUE = "MS:1002353"
"""IDFileConverter writes a score into mzIdentML only under its PSI-MS accession."""
_HITS_PER_PIECE = 2048
_PLACES = ' aa_before="{}" aa_after="{}" start="{}" end="{}" protein_refs="{}"'
_LETTER_BEFORE = "[" + string.ascii_uppercase
_LETTER_AFTER = "]" + string.ascii_uppercase
"""By residue code. OpenMS writes a bracket for the end of a protein."""


def idxml_pieces(
    results: Results, files: Mapping[str, str] | None = None, reproducible: bool = False
) -> Iterator[Piece]:
    """The idXML of a search. `files` are recorded as parameters too.

    If `reproducible`, neither the date nor any folder is recorded.
    """

    def shown(path: str) -> str:
        return PurePath(path).name if reproducible else path

    recorded: dict[str, Any] = {name: shown(path) for name, path in (files or {}).items()}
    recorded["extra_databases"] = tuple(map(shown, results.settings.extra_databases))
    date = date_and_time(reproducible)
    proteins = _protein_numbers(results)
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<IdXML version="1.5" '
        'xsi:noNamespaceSchemaLocation="https://www.openms.de/xml-schema/IdXML_1_5.xsd" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
    )
    yield from _search_parameters(results, shown(results.database.name), recorded)
    yield (
        f'\t<IdentificationRun date="{date}" search_engine="{ENGINE}" '
        f'search_engine_version="{__version__}" search_parameters_ref="SP_0">\n'
        '\t\t<ProteinIdentification score_type="" higher_score_better="true" '
        'significance_threshold="0">\n'
    )
    yield from _protein_hits(results, proteins)
    yield _meta("spectra_data", (shown(results.source),), 3)
    yield "\t\t</ProteinIdentification>\n"
    yield from _identifications(results, proteins)
    yield "\t</IdentificationRun>\n</IdXML>\n"


def _meta(name: str, value: Any, depth: int) -> str:
    kind = _KINDS.get(type(value), "string")
    if isinstance(value, tuple):
        text = "[" + ",".join(item.replace(",", "\\|") for item in value) + "]"
    else:
        text = as_text(value)
    return "\t" * depth + f'<UserParam type="{kind}" name="{name}" value="{escaped(text)}"/>\n'


def _search_parameters(results: Results, database: str, files: dict[str, Any]) -> Iterator[str]:
    settings = results.settings
    # Not the charges found: OpenMS refuses to merge runs whose parameters differ.
    charges = results.plan.charges
    yield (
        f'\t<SearchParameters id="SP_0" db="{escaped(database)}" db_version="" taxonomy="" '
        f'mass_type="monoisotopic" charges="{charges[0]}:{charges[-1]}" '
        f'enzyme="{results.indexer_enzyme.lower()}" missed_cleavages="{settings.missed_cleavages}" '
        f'precursor_peak_tolerance="{settings.precursor_mass_tolerance}" '
        f'precursor_peak_tolerance_ppm="{as_text(settings.precursor_error_units == "ppm")}" '
        f"{tolerance_attributes(results.fragment_tolerance)}"
    )
    modifications = results.modifications
    for modification in modifications.fixed:
        yield f'\t\t<FixedModification name="{escaped(modification.openms_name)}"/>\n'
    for modification in (*modifications.variable, *modifications.of_labels):
        yield f'\t\t<VariableModification name="{escaped(modification.openms_name)}"/>\n'
    yield _meta("EnzymeTermSpecificity", SPECIFICITIES[results.indexer_termini], 2)
    yield _meta("extra_features", ",".join(f"{ENGINE}:{name}" for name in results.feature_names), 2)
    if results.tuning and settings.tune == "apply":
        chosen = (f"{choice.flags}: {choice.reason}" for choice in results.tuning.choices)
        yield _meta(f"{ENGINE}:tuned", "; ".join(chosen), 2)
    if len(results.scan_types) > 1:
        tolerances = (f"{kind.name}: {kind.fragment_tolerance}" for kind in results.scan_types)
        yield _meta(f"{ENGINE}:fragment_tolerances", "; ".join(tolerances), 2)
    for name, value in (to_values(settings) | files).items():
        yield _meta(f"SimTandemAdapter:1:{name}", value if value != math.inf else 0.0, 2)
    yield "\t</SearchParameters>\n"


def _protein_numbers(results: Results) -> dict[str, tuple[int, int]]:
    """By accession: its number in the file, and whether it is a decoy."""
    if not results.settings.reindex:
        return {}
    accessions = results.database.proteome.accessions
    is_decoy = results.database.is_decoy
    used = np.unique(results.confidence.occurrences.protein).tolist()
    labels = {accessions[protein]: int(is_decoy[protein]) for protein in used}
    return {name: (number, labels[name]) for number, name in enumerate(sorted(labels))}


def _protein_hits(results: Results, numbers: dict[str, tuple[int, int]]) -> Iterator[str]:
    """The members of a group at 1% FDR have its number and its q-value."""
    is_judged = numbers and results.database.has_decoys
    groups = results.confidence.inference.accepted_groups if is_judged else []
    group_metas = {
        accession: _meta(f"{ENGINE}:protein_group", number, 4)
        + _meta(f"{ENGINE}:q_value", group.q_value, 4)
        for number, group in enumerate(groups, 1)
        for accession in group.proteins
    }
    labels = [_meta("target_decoy", label, 4) for label in LABELS]
    for accession, (number, is_decoy) in numbers.items():
        yield (
            f'\t\t\t<ProteinHit id="PH_{number}" accession="{escaped(accession)}" score="0.0" '
            f'sequence="">\n{labels[is_decoy]}{group_metas.get(accession, "")}\t\t\t</ProteinHit>\n'
        )
    for number, group in enumerate(groups if results.settings.openms_groups else ()):
        members = ",".join(f"PH_{numbers[accession][0]}" for accession in group.proteins)
        yield _meta(f"indistinguishable_proteins_{number}", f"{group.q_value:.6g},{members}", 3)


class _Evidence(NamedTuple):
    """Where a peptide lies in its proteins, as XML."""

    attributes: str
    uniqueness: str


def _evidences(results: Results, numbers: dict[str, tuple[int, int]]) -> list[_Evidence]:
    """The evidence of each distinct peptide."""
    if not results.settings.reindex:
        return [_Evidence("", "")] * len(results.proteins)
    proteome = results.database.proteome
    residues = proteome.residues.data
    positions = results.confidence.occurrences.position
    offsets = proteome.offset_in_protein(positions)
    offset_at = dict(zip(positions.tolist(), offsets.tolist(), strict=True))
    lengths = np.zeros(len(results.proteins), np.int64)
    lengths[results.confidence.peptide] = results.hits.peptidoforms["length"]
    unique = _meta("protein_references", "unique", 4)
    shared = _meta("protein_references", "non-unique", 4)

    evidences = []
    for places, length in zip(results.proteins, lengths.tolist(), strict=True):
        rows = [
            (
                _LETTER_BEFORE[residues[position - 1]],
                _LETTER_AFTER[residues[position + length]],
                str(offset_at[position]),
                str(offset_at[position] + length - 1),
                f"PH_{numbers[accession][0]}",
            )
            for accession, _, position in places
        ]
        columns = rows[0] if len(rows) == 1 else map(" ".join, zip(*rows, strict=True))
        is_unique = places[0][0] == places[-1][0]
        evidences.append(_Evidence(_PLACES.format(*columns), unique if is_unique else shared))
    return evidences


def _identifications(results: Results, numbers: dict[str, tuple[int, int]]) -> Iterator[memoryview]:
    columns = _numeric_metas(results)
    around_numbers = []
    for name in columns:
        kind = "int" if name in ("isotope_error", FDR_CLASS) else "float"
        around_numbers.append(f'\t\t\t\t<UserParam type="{kind}" name="{name}" value="')
        around_numbers.append('"/>\n')
    around = Texts.of(around_numbers)
    for rows, texts in ahead(_around_numbers(results, numbers)):
        values = np.column_stack([column[rows] for column in columns.values()])
        yield number_rows(texts, values, around)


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


def _around_numbers(
    results: Results, numbers: dict[str, tuple[int, int]]
) -> Iterator[tuple[slice, Texts]]:
    """Some hits, and the texts that come before, between and after their numeric meta values.

    The hits come piece by piece, so that the file is being written meanwhile.
    """
    hits = results.hits
    tags = _HitTags(results, numbers)
    for first in range(0, len(hits), _HITS_PER_PIECE):
        rows = slice(first, first + _HITS_PER_PIECE)
        peptides = results.peptides_of(rows)
        sequences = all_escaped([peptide.sequence for peptide in peptides])
        texts = []
        previous_end = ""
        for row, annotations in enumerate(annotations_of(results, peptides, first)):
            texts.append(previous_end + tags.start(first + row, sequences[row]))
            previous_end = tags.end(first + row, annotations)
        texts.append(previous_end)
        yield rows, Texts.of(texts)


class _HitTags:
    """The XML before and after each hit's numbers. Lists are faster to index than arrays."""

    def __init__(self, results: Results, numbers: dict[str, tuple[int, int]]) -> None:
        hits = results.hits
        self._opening = (
            f'\t\t<PeptideIdentification score_type="{ENGINE}:{results.settings.score}" '
            f'higher_score_better="{as_text(results.higher_is_better)}" '
            'significance_threshold="0.0"'
        )
        self._marks = [""] * len(LABELS)
        if results.settings.reindex:
            self._marks = [_meta("target_decoy", label, 4) for label in LABELS]
        self._evidences = _evidences(results, numbers)
        self._endings = _endings(results.run)
        self._native_ids = all_escaped(results.run.native_ids)
        self._seconds = results.run.seconds.tolist()
        self._spectrum = hits.spectrum.tolist()
        self._is_top = [*(hits.rank == 0).tolist(), True]
        self._mz = precursor_mzs(results).tolist()
        self._score = results.scores.tolist()
        self._charge = hits.charge.tolist()
        self._peptide = results.confidence.peptide.tolist()
        self._label = results.confidence.label.tolist()

    def start(self, hit: int, sequence: str) -> str:
        evidence = self._evidences[self._peptide[hit]]
        text = (
            f'\t\t\t<PeptideHit score="{self._score[hit]!r}" sequence="{sequence}" '
            f'charge="{self._charge[hit]}"{evidence.attributes}>\n'
            f"{self._marks[self._label[hit]]}{evidence.uniqueness}"
        )
        if not self._is_top[hit]:
            return text
        spectrum = self._spectrum[hit]
        seconds = self._seconds[spectrum]
        time_attribute = "" if math.isnan(seconds) else f' RT="{seconds!r}"'
        return (
            f'{self._opening} MZ="{self._mz[hit]!r}"{time_attribute} '
            f'spectrum_reference="{self._native_ids[spectrum]}">\n{text}'
        )

    def end(self, hit: int, annotations: Mapping[str, Any]) -> str:
        text = "\t\t\t</PeptideHit>\n"
        if annotations:
            text = "".join([_meta(name, value, 4) for name, value in annotations.items()]) + text
        if self._is_top[hit + 1]:
            text += self._endings[self._spectrum[hit]]
        return text


def _endings(run: Run) -> list[str]:
    """By spectrum: the meta values of its identifications, and their closing tag."""
    endings = ["\t\t</PeptideIdentification>\n"] * len(run)
    for name, column in (("FAIMS_CV", run.faims_cv), ("IM", run.ion_mobility)):
        for spectrum in np.flatnonzero(np.isfinite(column)).tolist():
            endings[spectrum] = _meta(name, float(column[spectrum]), 3) + endings[spectrum]
    return [
        _meta("spectrum_title", title, 3) + ending if title else ending
        for title, ending in zip(run.titles, endings, strict=True)
    ]

"""Writing idXML. Text templates take a tenth of the time of pyOpenMS's objects."""

import math
import re
import time
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from simtandem_adapter.engine.protein_mapping import LABELS
from simtandem_adapter.formats.idxml.number_rows import Texts, number_rows
from simtandem_adapter.formats.idxml.reader import FDR_CLASS, RANDOM_MATCH
from simtandem_adapter.peptides.chemistry.masses import END
from simtandem_adapter.peptides.naming import describe
from simtandem_adapter.results.annotations import annotations_of, precursor_mzs
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.workers import ahead
from simtandem_adapter.runtime.writing import Piece
from simtandem_adapter.settings.parameters import as_text, to_values
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.version import __version__

ENGINE = "SimTandem"
_SPECIFICITIES = ("none", "semi", "full")
_KINDS = {int: "int", float: "float", tuple: "stringList"}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;"}
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_PSM_E_VALUE = "MS:1002353"
"""IDFileConverter writes a score into mzIdentML only under its PSI-MS accession."""
_HITS_PER_PIECE = 2048


def idxml_pieces(
    results: Results, files: Mapping[str, str] | None = None, reproducible: bool = False
) -> Iterator[Piece]:
    """`files` are further parameters to record. If `reproducible`, no date or folder is."""

    def shown(path: str) -> str:
        return PurePath(path).name if reproducible else path

    recorded: dict[str, Any] = {name: shown(path) for name, path in (files or {}).items()}
    recorded["extra_databases"] = tuple(map(shown, results.settings.extra_databases))
    date = "2000-01-01T00:00:00" if reproducible else time.strftime("%Y-%m-%dT%H:%M:%S")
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


def escaped(text: str) -> str:
    """For an attribute. What XML cannot hold at all becomes U+FFFD."""
    if not _SPECIAL.search(text):
        return text
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], "\ufffd"), text)


def _all_escaped(texts: list[str]) -> list[str]:
    return list(map(escaped, texts)) if _SPECIAL.search("".join(texts)) else texts


def _meta(name: str, value: Any, depth: int) -> str:
    kind = _KINDS.get(type(value), "string")
    if isinstance(value, tuple):
        text = "[" + ",".join(item.replace(",", "\\|") for item in value) + "]"
    else:
        text = as_text(value)
    return "\t" * depth + f'<UserParam type="{kind}" name="{name}" value="{escaped(text)}"/>\n'


def _search_parameters(results: Results, database: str, files: dict[str, Any]) -> Iterator[str]:
    settings = results.settings
    fragment = results.fragment_tolerance
    # Not the charges found: OpenMS refuses to merge runs whose parameters differ.
    charges = results.plan.charges
    yield (
        f'\t<SearchParameters id="SP_0" db="{escaped(database)}" db_version="" taxonomy="" '
        f'mass_type="monoisotopic" charges="{charges[0]}:{charges[-1]}" '
        f'enzyme="{results.indexer_enzyme.lower()}" missed_cleavages="{settings.missed_cleavages}" '
        f'precursor_peak_tolerance="{settings.precursor_mass_tolerance}" '
        f'precursor_peak_tolerance_ppm="{as_text(settings.precursor_error_units == "ppm")}" '
        f'peak_mass_tolerance="{fragment.value}" '
        f'peak_mass_tolerance_ppm="{as_text(fragment.unit == "ppm")}">\n'
    )
    modifications = results.modifications
    for modification in modifications.fixed:
        yield f'\t\t<FixedModification name="{escaped(modification.openms_name)}"/>\n'
    for modification in (*modifications.variable, *modifications.of_labels):
        yield f'\t\t<VariableModification name="{escaped(modification.openms_name)}"/>\n'
    yield _meta("EnzymeTermSpecificity", _SPECIFICITIES[results.indexer_termini], 2)
    yield _meta("extra_features", ",".join(f"{ENGINE}:{n}" for n in results.feature_names), 2)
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
    said = {
        accession: _meta(f"{ENGINE}:protein_group", number, 4)
        + _meta(f"{ENGINE}:q_value", group.q_value, 4)
        for number, group in enumerate(groups, 1)
        for accession in group.proteins
    }
    labels = [_meta("target_decoy", label, 4) for label in LABELS]
    for accession, (number, is_decoy) in numbers.items():
        yield (
            f'\t\t\t<ProteinHit id="PH_{number}" accession="{escaped(accession)}" score="0.0" '
            f'sequence="">\n{labels[is_decoy]}{said.get(accession, "")}\t\t\t</ProteinHit>\n'
        )
    for number, group in enumerate(groups if results.settings.openms_groups else ()):
        members = ",".join(f"PH_{numbers[accession][0]}" for accession in group.proteins)
        yield _meta(f"indistinguishable_proteins_{number}", f"{group.q_value:.6g},{members}", 3)


def _evidences(results: Results, numbers: dict[str, tuple[int, int]]) -> list[tuple[str, str]]:
    """For each distinct peptide: the attributes that place it, and its `protein_references`."""
    if not results.settings.reindex:
        return [("", "")] * len(results.proteins)
    proteome = results.database.proteome
    residues = proteome.residues.data
    positions = results.confidence.occurrences.position
    inside = dict(
        zip(positions.tolist(), proteome.offset_in_protein(positions).tolist(), strict=True)
    )
    lengths = np.zeros(len(results.proteins), np.int64)
    lengths[results.confidence.peptide] = results.hits.peptidoforms["length"]
    before, after = ({c: chr(64 + c) for c in range(1, 27)} | {END: end} for end in "[]")
    uniqueness = [_meta("protein_references", word, 4) for word in ("unique", "non-unique")]
    evidences = []
    for places, length in zip(results.proteins, lengths.tolist(), strict=True):
        rows = [
            (
                before[residues[at - 1]],
                after[residues[at + length]],
                str(inside[at]),
                str(inside[at] + length - 1),
                f"PH_{numbers[accession][0]}",
            )
            for accession, _, at in places
        ]
        text = ' aa_before="{}" aa_after="{}" start="{}" end="{}" protein_refs="{}"'
        columns = rows[0] if len(rows) == 1 else map(" ".join, zip(*rows, strict=True))
        evidences.append((text.format(*columns), uniqueness[places[0][0] != places[-1][0]]))
    return evidences


def _identifications(results: Results, numbers: dict[str, tuple[int, int]]) -> Iterator[memoryview]:
    hits = results.hits
    confidence = results.confidence
    columns = {
        "isotope_error": hits.peptidoforms["isotope"],
        **dict.fromkeys(("E-Value", _PSM_E_VALUE), hits.e_value),
        "pep": confidence.error_probability,
        **{f"{ENGINE}:{name}": hits.features[:, i] for i, name in enumerate(results.feature_names)},
        f"{ENGINE}:q_value": confidence.q_value,
        f"{ENGINE}:group_q_value": confidence.group_q_value,
        f"{ENGINE}:peptide_q_value": confidence.peptide_q_value,
        RANDOM_MATCH: confidence.by_hit(confidence.inference.evidence.random_match),
        FDR_CLASS: confidence.by_hit(confidence.inference.evidence.fdr_class),
    }
    metas = (_meta(name, 0 if name in ("isotope_error", FDR_CLASS) else 0.0, 4) for name in columns)
    around = Texts.of([part for meta in metas for part in re.split(r'(?<=value=")[0.]+', meta)])
    for rows, texts in ahead(_around_numbers(results, numbers)):
        yield number_rows(texts, np.column_stack([each[rows] for each in columns.values()]), around)


def _around_numbers(
    results: Results, numbers: dict[str, tuple[int, int]]
) -> Iterator[tuple[slice, Texts]]:
    """Some hits, and the texts that come before, between and after their numeric meta values."""
    hits = results.hits
    run = results.run
    confidence = results.confidence
    opening = (
        f'\t\t<PeptideIdentification score_type="{ENGINE}:{results.settings.score}" '
        f'higher_score_better="{as_text(results.higher_is_better)}" significance_threshold="0.0"'
    )
    labels = [_meta("target_decoy", label, 4) * results.settings.reindex for label in LABELS]
    evidences = _evidences(results, numbers)
    endings = _endings(run)
    names = _all_escaped(run.native_ids)
    columns = (
        *(hits.spectrum, hits.rank == 0, np.append(hits.rank[1:], 0)[: len(hits)] == 0),
        *(precursor_mzs(results), run.seconds[hits.spectrum], results.scores, hits.charge),
        *(confidence.peptide, confidence.label),
    )
    residues = results.residues
    for first in range(0, len(hits), _HITS_PER_PIECE):
        rows = slice(first, first + _HITS_PER_PIECE)
        texts = []
        text = ""
        # Piece by piece, so that the file is being written meanwhile.
        peptides = describe(hits.peptidoforms[rows], residues, results.modifications)
        for spectrum, opens, closes, mz, seconds, score, charge, peptide, label, name, said in zip(
            *(column[rows].tolist() for column in columns),
            _all_escaped([each.sequence for each in peptides]),
            annotations_of(results, peptides, first),
            strict=True,
        ):
            if opens:
                when = "" if math.isnan(seconds) else f' RT="{seconds!r}"'
                text = (
                    f'{text}{opening} MZ="{mz!r}"{when} spectrum_reference="{names[spectrum]}">\n'
                )
            places, references = evidences[peptide]
            texts.append(
                f'{text}\t\t\t<PeptideHit score="{score!r}" sequence="{name}" charge="{charge}"'
                f"{places}>\n{labels[label]}{references}"
            )
            text = "".join([_meta(key, value, 4) for key, value in said.items()]) if said else ""
            text = f"{text}\t\t\t</PeptideHit>\n{endings[spectrum] if closes else ''}"
        yield rows, Texts.of([*texts, text])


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

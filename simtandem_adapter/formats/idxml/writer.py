"""Writing idXML. Text templates take a tenth of the time of pyOpenMS's objects."""

import math
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from simtandem_adapter.engine.protein_mapping import LABELS
from simtandem_adapter.formats.idxml.parameters import SPECIFICITIES, tolerance_attributes
from simtandem_adapter.formats.idxml.peptide_hits import peptide_identifications
from simtandem_adapter.formats.idxml.user_params import ENGINE, user_param
from simtandem_adapter.formats.xml_text import date_and_time, escaped
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.workers import usable_cores
from simtandem_adapter.runtime.writing import Piece
from simtandem_adapter.settings.parameters import as_text, to_values
from simtandem_adapter.version import __version__


def idxml_pieces(
    results: Results,
    files: Mapping[str, str] | None = None,
    reproducible: bool = False,
    threads: int = 0,
) -> Iterator[Piece]:
    """The idXML of a search. `files` are recorded as parameters too.

    If `reproducible`, neither the date nor any folder is recorded. `threads` = 0 takes those of
    the search.
    """

    def shown(path: str) -> str:
        return PurePath(path).name if reproducible else path

    recorded: dict[str, Any] = {name: shown(path) for name, path in (files or {}).items()}
    recorded["extra_databases"] = tuple(map(shown, results.settings.extra_databases))
    date = date_and_time(reproducible)
    proteins = _protein_numbers(results)
    threads = threads or results.settings.threads or usable_cores()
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
    yield user_param("spectra_data", (shown(results.source),), 3)
    yield "\t\t</ProteinIdentification>\n"
    protein_ids = {accession: f"PH_{number}" for accession, (number, _) in proteins.items()}
    yield from peptide_identifications(results, protein_ids, threads)
    yield "\t</IdentificationRun>\n</IdXML>\n"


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
    yield user_param("EnzymeTermSpecificity", SPECIFICITIES[results.indexer_termini], 2)
    yield user_param(
        "extra_features", ",".join(f"{ENGINE}:{name}" for name in results.feature_names), 2
    )
    if results.tuning and settings.tune == "apply":
        chosen = (f"{choice.flags}: {choice.reason}" for choice in results.tuning.choices)
        yield user_param(f"{ENGINE}:tuned", "; ".join(chosen), 2)
    if len(results.scan_types) > 1:
        tolerances = (f"{kind.name}: {kind.fragment_tolerance}" for kind in results.scan_types)
        yield user_param(f"{ENGINE}:fragment_tolerances", "; ".join(tolerances), 2)
    for name, value in (to_values(settings) | files).items():
        yield user_param(f"SimTandemAdapter:1:{name}", value if value != math.inf else 0.0, 2)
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
        accession: user_param(f"{ENGINE}:protein_group", number, 4)
        + user_param(f"{ENGINE}:q_value", group.q_value, 4)
        for number, group in enumerate(groups, 1)
        for accession in group.proteins
    }
    labels = [user_param("target_decoy", label, 4) for label in LABELS]
    for accession, (number, is_decoy) in numbers.items():
        yield (
            f'\t\t\t<ProteinHit id="PH_{number}" accession="{escaped(accession)}" score="0.0" '
            f'sequence="">\n{labels[is_decoy]}{group_metas.get(accession, "")}\t\t\t</ProteinHit>\n'
        )
    for number, group in enumerate(groups if results.settings.openms_groups else ()):
        members = ",".join(f"PH_{numbers[accession][0]}" for accession in group.proteins)
        yield user_param(
            f"indistinguishable_proteins_{number}", f"{group.q_value:.6g},{members}", 3
        )

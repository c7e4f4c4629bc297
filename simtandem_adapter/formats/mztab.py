"""mzTab 1.0, as a summary of identification or quantification."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.formats.tsv import CONTROL, joined_rows, numbers
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.sites import Modification
from simtandem_adapter.peptides.chemistry.unimod import placed_modifications, unimod_number
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.runtime.arrays import Floats, Records
from simtandem_adapter.schema import Columns
from simtandem_adapter.version import __version__

_ENGINE = "[MS, MS:1001456, analysis software, SimTandem]"
_SCORES = {
    "protein": "[MS, MS:1002373, protein group-level q-value, ]",
    "peptide": "[MS, MS:1001868, distinct peptide-level q-value, ]",
    "psm": "[MS, MS:1002354, PSM-level q-value, ]",
}
_NONE_SEARCHED = {
    "fixed": "[MS, MS:1002453, No fixed modifications searched, ]",
    "variable": "[MS, MS:1002454, No variable modifications searched, ]",
}
_UNIT = "[PRIDE, PRIDE:0000393, Relative quantification unit, ]"

Metadata = Iterator[tuple[str, str]]


def mztab_lines(experiment: Experiment) -> Iterator[str]:
    for name, value in _metadata(experiment):
        yield f"MTD\t{name}\t{CONTROL.sub(' ', value)}\n"
    modifications_of = cache(_written_modifications)
    yield from _section("PRH", "PRT", [_proteins(experiment)])
    if experiment.quantities:
        peptides = _peptides(experiment, modifications_of)
        peptides |= _abundances("peptide", experiment.quantities.peptides)
        yield from _section("PEH", "PEP", [peptides])
    psms = (_psms(experiment, run, modifications_of) for run in range(len(experiment.runs)))
    yield from _section("PSH", "PSM", psms)


def _metadata(experiment: Experiment) -> Metadata:
    yield "mzTab-version", "1.0.0"
    yield "mzTab-mode", "Summary"
    yield "mzTab-type", "Quantification" if experiment.quantities else "Identification"
    yield "description", f"SimTandem {__version__}, at an FDR of {experiment.options.fdr:g}"
    yield "software[1]", _ENGINE
    for level, term in _SCORES.items():
        yield f"{level}_search_engine_score[1]", term
    modifications = experiment.plan.space.modifications
    yield from _searched_modifications("fixed", modifications.fixed)
    yield from _searched_modifications(
        "variable", (*modifications.variable, *modifications.of_labels)
    )
    for number, run in enumerate(experiment.runs, 1):
        yield f"ms_run[{number}]-location", Path(run.path).absolute().as_uri()
    if experiment.quantities:
        yield "protein-quantification_unit", _UNIT
        yield "peptide-quantification_unit", _UNIT
        for number, sample in enumerate(experiment.layout.samples, 1):
            yield f"study_variable[{number}]-description", sample.name


def _searched_modifications(kind: str, modifications: Sequence[Modification]) -> Metadata:
    if not modifications:
        yield f"{kind}_mod[1]", _NONE_SEARCHED[kind]
    for number, modification in enumerate(modifications, 1):
        if modification.title:
            term = f"UNIMOD, UNIMOD:{unimod_number(modification.title)}, {modification.title}"
        else:
            term = f"CHEMMOD, CHEMMOD:{modification.mass:+.6f}, unknown modification"
        yield f"{kind}_mod[{number}]", f"[{term}, ]"
        terminus = modification.name.split()[-1].strip("()")  # As in 'Acetyl (Protein N-term)'.
        yield f"{kind}_mod[{number}]-site", modification.residue or terminus


def _proteins(experiment: Experiment) -> Columns:
    proteins = experiment.proteins
    columns = {
        "accession": [accessions[0] for accessions in proteins["proteins"]],
        "description": proteins["description"],
        "taxid": "",
        "species": "",
        **_search_columns(experiment),
        "best_search_engine_score[1]": proteins["q_value"],
        "ambiguity_members": [",".join(accessions[1:]) for accessions in proteins["proteins"]],
        "modifications": "",
        "protein_coverage": proteins["coverage"] / 100,
    }
    if experiment.quantities:
        columns |= _abundances("protein", experiment.quantities.proteins)
    return columns


def _peptides(experiment: Experiment, modifications_of: Callable[[str], str]) -> Columns:
    peptides = experiment.peptides
    return {
        "sequence": peptides["sequence"],
        **_accession_columns(peptides["proteins"]),
        **_search_columns(experiment),
        "best_search_engine_score[1]": peptides["q_value"],
        "modifications": list(map(modifications_of, peptides["identified_as"])),
        "retention_time": peptides["rt"],
        "retention_time_window": "",
        "charge": peptides["charge"],
        "mass_to_charge": peptides["mass"] / peptides["charge"] + PROTON,
    }


def _psms(experiment: Experiment, run: int, modifications_of: Callable[[str], str]) -> Columns:
    psms = experiment.psms_of(run)
    lengths = np.array([len(sequence) for sequence in psms["sequence"]], np.int64)
    return {
        "sequence": psms["sequence"],
        "PSM_ID": psms["hit"] + 1,
        **_accession_columns(psms["proteins"]),
        **_search_columns(experiment),
        "search_engine_score[1]": psms["q_value"],
        "modifications": list(map(modifications_of, psms["peptide"])),
        "retention_time": psms["rt"],
        "charge": psms["charge"],
        "exp_mass_to_charge": psms["precursor_mz"],
        "calc_mass_to_charge": psms["mass"] / psms["charge"] + PROTON,
        "spectra_ref": f"ms_run[{run + 1}]:" + psms["native_id"],
        "pre": "",
        "post": "",
        "start": psms["start"],
        "end": psms["start"] + lengths - 1,
    }


def _accession_columns(proteins_by_row: Records) -> Columns:
    return {
        "accession": [accessions[0] for accessions in proteins_by_row],
        "unique": ["1" if len(accessions) == 1 else "0" for accessions in proteins_by_row],
    }


def _search_columns(experiment: Experiment) -> Columns:
    return {"database": experiment.database.name, "database_version": "", "search_engine": _ENGINE}


def _abundances(level: str, quantities: Floats) -> Columns:
    """Each sample is a study variable of one assay or a few, so none has a standard deviation."""
    columns: Columns = {}
    for number, of_sample in enumerate(quantities.T, 1):
        columns[f"{level}_abundance_study_variable[{number}]"] = of_sample.astype(np.float32)
        columns[f"{level}_abundance_stdev_study_variable[{number}]"] = ""
        columns[f"{level}_abundance_std_error_study_variable[{number}]"] = ""
    return columns


def _written_modifications(peptide: str) -> str:
    return ",".join(
        f"{slot}-UNIMOD:{unimod_number(title)}" if title else f"{slot}-CHEMMOD:{mass:+.6f}"
        for slot, title, mass in placed_modifications(peptide)
    )


def _section(header_prefix: str, row_prefix: str, parts: Iterable[Columns]) -> Iterator[str]:
    """A text in place of a column holds for all rows. A section without rows is left out."""
    has_header = False
    for columns in parts:
        rows = len(columns["accession"])
        if not rows:
            continue
        if not has_header:
            yield "\n" + "\t".join([header_prefix, *columns]) + "\n"
            has_header = True
        yield joined_rows(
            [_cells(column, rows) for column in (row_prefix, *columns.values())], "\t"
        )


def _cells(column: Any, rows: int) -> list[str]:
    if isinstance(column, str):
        return [CONTROL.sub(" ", column) or "null"] * rows
    if isinstance(column, np.ndarray) and not column.dtype.hasobject:
        return numbers(column, "null")
    texts = [text or "null" for text in column]
    if "".join(texts).isprintable():
        return texts
    return [CONTROL.sub(" ", text) for text in texts]

"""mzTab 1.0, as a summary of identification or quantification."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.formats.mzid.terms import TERMS, format_terms
from simtandem_adapter.formats.text_rows import Column
from simtandem_adapter.formats.tsv import CONTROL, joined_rows, numbers
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.sites import Modification
from simtandem_adapter.peptides.chemistry.unimod import (
    UNKNOWN_SLOT,
    placed_modifications,
    placed_shift,
    unimod_number,
)
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.runtime.arrays import Floats, Records, objects, row_blocks
from simtandem_adapter.runtime.writing import Piece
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


class _Naming:
    """The accessions and modifications of peptides, each worked out once."""

    def __init__(self, groups: Records) -> None:
        self._row_of_protein = {protein: group[0] for group in groups for protein in group}
        self._accession_of = cache(self._accession)
        self._modifications_of = cache(_written_modifications)

    def accession_columns(self, proteins_by_row: Records) -> Columns:
        return {
            "accession": list(map(self._accession_of, proteins_by_row)),
            "unique": ["1" if len(proteins) == 1 else "0" for proteins in proteins_by_row],
        }

    def modifications(self, peptides: Records, table: Columns) -> list[str]:
        shifts = table["mass_shift"].tolist()
        return list(map(self._modifications_of, peptides, shifts, table["shift_site"]))

    def _accession(self, proteins: tuple[str, ...]) -> str:
        """That of a row of the protein section. Empty if none of the proteins is accepted."""
        rows = (self._row_of_protein.get(protein) for protein in proteins)
        return next(filter(None, rows), "")


def mztab_lines(experiment: Experiment, runs: range) -> Iterator[Piece]:
    """The part of the file with these runs' PSMs. The first part also has all before them."""
    naming = _Naming(experiment.proteins["proteins"])
    if runs.start == 0:
        for name, value in _metadata(experiment):
            yield f"MTD\t{name}\t{CONTROL.sub(' ', value)}\n"
        yield from _section("PRH", "PRT", _proteins(experiment))
        if experiment.quantities:
            peptides = _peptides(experiment, naming)
            peptides |= _abundances("peptide", experiment.quantities.peptides)
            yield from _section("PEH", "PEP", peptides)
    has_psms = experiment.counts.psms or experiment.counts.co_isolated_psms
    for run in runs:
        psms = _psms(experiment, run, naming)
        if run == 0 and has_psms:
            yield _header("PSH", psms)
        yield from _rows("PSM", psms)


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
        file_format, id_format = format_terms(Path(run.path))
        yield f"ms_run[{number}]-format", _term(file_format)
        yield f"ms_run[{number}]-id_format", _term(id_format)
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
    columns["opt_global_contaminant"] = proteins["contaminant"].astype(np.int64)
    return columns


def _peptides(experiment: Experiment, naming: _Naming) -> Columns:
    peptides = experiment.peptides
    return {
        "sequence": peptides["sequence"],
        **naming.accession_columns(peptides["proteins"]),
        **_search_columns(experiment),
        "best_search_engine_score[1]": peptides["q_value"],
        "modifications": naming.modifications(peptides["identified_as"], peptides),
        "retention_time": peptides["rt"],
        "retention_time_window": "",
        "charge": peptides["charge"],
        "mass_to_charge": peptides["mass"] / peptides["charge"] + PROTON,
    }


def _psms(experiment: Experiment, run: int, naming: _Naming) -> Columns:
    psms = experiment.psms_of(run)
    lengths = np.array([len(sequence) for sequence in psms["sequence"]], np.int64)
    accessions = naming.accession_columns(psms["proteins"])
    # The place is known in the first protein only.
    first_proteins = objects([proteins[0] for proteins in psms["proteins"]])
    start = np.where(objects(accessions["accession"]) == first_proteins, psms["start"], np.nan)
    return {
        "sequence": psms["sequence"],
        "PSM_ID": psms["hit"] + 1,
        **accessions,
        **_search_columns(experiment),
        "search_engine_score[1]": psms["q_value"],
        "modifications": naming.modifications(psms["peptide"], psms),
        "retention_time": psms["rt"],
        "charge": psms["charge"],
        "exp_mass_to_charge": psms["precursor_mz"],
        "calc_mass_to_charge": psms["mass"] / psms["charge"] + PROTON,
        "spectra_ref": f"ms_run[{run + 1}]:" + psms["native_id"],
        "pre": "",
        "post": "",
        "start": start,
        "end": start + lengths - 1,
    }


def _search_columns(experiment: Experiment) -> Columns:
    return {"database": experiment.database.name, "database_version": "", "search_engine": _ENGINE}


def _abundances(level: str, quantities: Floats) -> Columns:
    """Each sample is a study variable of one assay or a few, so none has a standard deviation."""
    columns: Columns = {}
    for number, of_sample in enumerate(quantities.T, 1):
        columns[f"{level}_abundance_study_variable[{number}]"] = np.asarray(of_sample, np.float32)
        columns[f"{level}_abundance_stdev_study_variable[{number}]"] = ""
        columns[f"{level}_abundance_std_error_study_variable[{number}]"] = ""
    return columns


def _term(name: str) -> str:
    return f"[MS, MS:{TERMS[name]}, {name}, ]"


def _written_modifications(peptide: str, mass_shift: float, shift_site: str) -> str:
    written = []
    for slot, title, mass in placed_modifications(peptide) + placed_shift(mass_shift, shift_site):
        position = "null" if slot == UNKNOWN_SLOT else slot
        name = f"UNIMOD:{unimod_number(title)}" if title else f"CHEMMOD:{mass:+.6f}"
        written.append(f"{position}-{name}")
    return ",".join(written)


def _section(header_prefix: str, row_prefix: str, columns: Columns) -> Iterator[Piece]:
    """A section without rows is left out."""
    if len(columns["accession"]):
        yield _header(header_prefix, columns)
        yield from _rows(row_prefix, columns)


def _header(prefix: str, columns: Columns) -> str:
    return "\n" + "\t".join([prefix, *columns]) + "\n"


def _rows(prefix: str, columns: Columns) -> Iterator[Piece]:
    """A text in place of a column holds for all rows."""
    for rows in row_blocks(len(columns["accession"]), len(columns)):
        block = [_cells(column, rows) for column in (prefix, *columns.values())]
        yield joined_rows(block, rows.stop - rows.start, "\t")


def _cells(column: Any, rows: slice) -> Column:
    if isinstance(column, str):
        return CONTROL.sub(" ", column) or "null"
    if isinstance(column, np.ndarray) and not column.dtype.hasobject:
        return numbers(column[rows], "null")
    texts = [text or "null" for text in column[rows]]
    if "".join(texts).isprintable():
        return texts
    return [CONTROL.sub(" ", text) for text in texts]

"""mzTab 1.0, as a summary of identification or quantification."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import PurePath
from typing import Any

import numpy as np

from simtandem_adapter.formats.tsv import CONTROL, Columns, joined_rows, numbers
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.unimod import placed_modifications, unimod_number
from simtandem_adapter.runtime.arrays import Floats, Records
from simtandem_adapter.version import __version__
from simtandem_adapter.workflow.analysis import Experiment

_ENGINE = "[MS, MS:1001456, analysis software, SimTandem]"
_SCORES = {
    "protein": "[MS, MS:1002373, protein group-level q-value, ]",
    "peptide": "[MS, MS:1001868, distinct peptide-level q-value, ]",
    "psm": "[MS, MS:1002354, PSM-level q-value, ]",
}
_OF_PSMS = (
    "bare",
    "peptide",
    "proteins",
    "q_value",
    "rt",
    "charge",
    "precursor_mz",
    "mass",
    "native_id",
    "start",
)


def mztab_lines(experiment: Experiment, proteins: Columns) -> Iterator[str]:
    for name, value in _metadata(experiment):
        yield f"MTD\t{name}\t{CONTROL.sub(' ', value)}\n"
    written = cache(_written_modifications)
    yield from _section("PRH", "PRT", [_proteins(experiment, proteins)])
    yield from _section(
        "PEH", "PEP", [_peptides(experiment, written)] if experiment.quantities else []
    )
    runs = range(len(experiment.pool.runs))
    yield from _section("PSH", "PSM", (_psms(experiment, run, written) for run in runs))


def _metadata(experiment: Experiment) -> Iterator[tuple[str, str]]:
    quantities, searched = experiment.quantities, experiment.searched
    yield from {
        "mzTab-version": "1.0.0",
        "mzTab-mode": "Summary",
        "mzTab-type": "Quantification" if quantities else "Identification",
        "description": f"SimTandem {__version__}, at an FDR of {searched.options.fdr:g}",
        "software[1]": _ENGINE,
        **{f"{level}_search_engine_score[1]": term for level, term in _SCORES.items()},
    }.items()
    modifications = searched.engine.plan.space.modifications
    for kind, listed, none in (
        ("fixed", modifications.fixed, "MS:1002453, No fixed"),
        (
            "variable",
            (*modifications.variable, *modifications.of_labels),
            "MS:1002454, No variable",
        ),
    ):
        if not listed:
            yield f"{kind}_mod[1]", f"[MS, {none} modifications searched, ]"
        for number, each in enumerate(listed, 1):
            term = (
                f"UNIMOD, UNIMOD:{unimod_number(each.title)}, {each.title}"
                if each.title
                else f"CHEMMOD, CHEMMOD:{each.mass:+.6f}, unknown modification"
            )
            yield f"{kind}_mod[{number}]", f"[{term}, ]"
            yield (
                f"{kind}_mod[{number}]-site",
                each.residue or each.name[:-1].split()[-1].lstrip("("),
            )
    for number, run in enumerate(searched.runs, 1):
        yield f"ms_run[{number}]-location", run.path.absolute().as_uri()
    if quantities:
        for level in ("protein", "peptide"):
            yield (
                f"{level}-quantification_unit",
                "[PRIDE, PRIDE:0000393, Relative quantification unit, ]",
            )
        for number, sample in enumerate(experiment.layout.samples, 1):
            yield f"study_variable[{number}]-description", sample.name


def _proteins(experiment: Experiment, table: Columns) -> dict[str, Any]:
    return {
        "accession": [each[0] for each in table["proteins"]],
        "description": table["description"],
        **dict.fromkeys(("taxid", "species"), ""),
        **_search(experiment),
        "best_search_engine_score[1]": table["q_value"],
        "ambiguity_members": [",".join(each[1:]) for each in table["proteins"]],
        "modifications": "",
        "protein_coverage": np.array(table["coverage"]) / 100,
        **(_abundances("protein", experiment.quantities.proteins) if experiment.quantities else {}),
    }


def _peptides(experiment: Experiment, written: Callable[[str], str]) -> dict[str, Any]:
    forms = experiment.pool.peptidoforms
    return {
        "sequence": forms["bare"],
        **_accessions(forms),
        **_search(experiment),
        "best_search_engine_score[1]": forms["q_value"],
        "modifications": list(map(written, forms["peptide"])),
        "retention_time": forms["rt"],
        "retention_time_window": "",
        "charge": forms["charge"].astype(float),
        "mass_to_charge": forms["mass"] / forms["charge"] + PROTON,
        **(_abundances("peptide", experiment.quantities.peptides) if experiment.quantities else {}),
    }


def _psms(experiment: Experiment, run: int, written: Callable[[str], str]) -> dict[str, Any]:
    pool = experiment.pool
    psms = pool.read(run, pool.inference.is_accepted, _OF_PSMS)
    hits = pool.offsets[run] + np.flatnonzero(pool.inference.is_accepted[pool.hits_of(run)])
    return {
        "sequence": psms["bare"],
        "PSM_ID": hits + 1.0,
        **_accessions(psms),
        **_search(experiment),
        "search_engine_score[1]": psms["q_value"],
        "modifications": list(map(written, psms["peptide"])),
        "retention_time": psms["rt"],
        "charge": psms["charge"].astype(float),
        "exp_mass_to_charge": psms["precursor_mz"],
        "calc_mass_to_charge": psms["mass"] / psms["charge"] + PROTON,
        "spectra_ref": f"ms_run[{run + 1}]:" + psms["native_id"],
        **dict.fromkeys(("pre", "post"), ""),
        "start": psms["start"].astype(float),
        "end": psms["start"] + np.array(list(map(len, psms["bare"])), float) - 1,
    }


def _accessions(table: Records) -> dict[str, list[str]]:
    proteins = table["proteins"].tolist()
    return {
        "accession": [each[0] for each in proteins],
        "unique": ["01"[len(each) == 1] for each in proteins],
    }


def _search(experiment: Experiment) -> dict[str, str]:
    return {
        "database": PurePath(experiment.searched.source).name,
        "database_version": "",
        "search_engine": _ENGINE,
    }


def _abundances(level: str, values: Floats) -> dict[str, Any]:
    """Each sample is a study variable of one assay or a few, so none has a standard deviation."""
    columns: dict[str, Any] = {}
    for number, column in enumerate(values.T, 1):
        for what, own in (("", column.astype(np.float32)), ("_stdev", ""), ("_std_error", "")):
            columns[f"{level}_abundance{what}_study_variable[{number}]"] = own
    return columns


def _written_modifications(peptide: str) -> str:
    return ",".join(
        f"{slot}-UNIMOD:{unimod_number(title)}" if title else f"{slot}-CHEMMOD:{mass:+.6f}"
        for slot, title, mass in placed_modifications(peptide)
    )


def _section(head: str, prefix: str, parts: Iterable[dict[str, Any]]) -> Iterator[str]:
    """A text in place of a column holds for all rows. A section without rows is left out."""
    has_begun = False
    for columns in parts:
        if count := len(next(iter(columns.values()))):
            yield "" if has_begun else "\n" + "\t".join([head, *columns]) + "\n"
            yield joined_rows([_cells(each, count) for each in (prefix, *columns.values())], "\t")
            has_begun = True


def _cells(column: Any, count: int) -> list[str]:
    if isinstance(column, str):
        return [CONTROL.sub(" ", column) or "null"] * count
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        return numbers(column, "null")
    texts = [each or "null" for each in column]
    return texts if "".join(texts).isprintable() else [CONTROL.sub(" ", each) for each in texts]

"""On request: the results in the forms that further TOPP tools and the Snakefile's users expect."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from simtandem_adapter.evaluation.runs import BY_RUN_COLUMNS, by_run_row, groups_by_run_table
from simtandem_adapter.formats.idxml.merging import Element, PsmKey, keep_proteins, merged_runs
from simtandem_adapter.formats.tsv import cells, column_lines, tsv_lines
from simtandem_adapter.quant.kits import KITS
from simtandem_adapter.results.experiment import Experiment
from simtandem_adapter.runtime.writing import Outputs, Piece
from simtandem_adapter.schema import Columns
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.folder import Folder, idxml_name
from simtandem_adapter.workflow.tasks.infer import hits_by_run_name, pool_of

EXPORTS = [
    "topp/psms.idXML",
    "topp/proteins.idXML",
    "topp/proteins.tsv",
    "topp/quantities.tsv",
    "topp/runs.tsv",
    "topp/protein_groups.tsv",
]


def export(context: Context, experiment: Experiment) -> None:
    is_sure = experiment.proteins["q_value"] <= context.options.protein_fdr
    proteins = {name: column[is_sure] for name, column in experiment.proteins.items()}
    pool = pool_of(context)
    all_groups = groups_by_run_table(pool.inference, hits_by_run_name(context, pool))
    runs = _counts_by_run(experiment)
    tables: dict[str, Iterator[Piece]] = {
        "proteins.tsv": column_lines([_as_text_exporter_does(proteins)]),
        "quantities.tsv": _quantity_lines(proteins, context.options.quantify),
        "runs.tsv": tsv_lines(BY_RUN_COLUMNS, runs),
        "protein_groups.tsv": tsv_lines(all_groups.header, all_groups.rows),
    }
    folder = context.folder
    with Outputs() as outputs:
        for name, lines in tables.items():
            outputs.write(folder.output(f"topp/{name}"), lines)
        root = merged_runs(_accepted_psms(folder, experiment))
        _write_xml(outputs, folder.output("topp/psms.idXML"), root)
        keep_proteins(root, _q_values_by_accession(proteins))
        _write_xml(outputs, folder.output("topp/proteins.idXML"), root)


def _accepted_psms(
    folder: Folder, experiment: Experiment
) -> Iterator[tuple[Path, dict[PsmKey, str]]]:
    for run, psms in zip(experiment.runs, experiment.psms_by_run(), strict=True):
        keys = zip(psms["native_id"].tolist(), psms["chimeric_rank"].tolist(), strict=True)
        q_values = dict(zip(keys, cells(psms["q_value"]), strict=True))
        yield folder.path / idxml_name(run.name), q_values


def _q_values_by_accession(proteins: Columns) -> dict[str, str]:
    groups = zip(proteins["proteins"], cells(proteins["q_value"]), strict=True)
    return {accession: q_value for accessions, q_value in groups for accession in accessions}


def _write_xml(outputs: Outputs, path: Path, root: Element) -> None:
    with outputs.draft(path) as draft:
        ElementTree.ElementTree(root).write(draft, "UTF-8", xml_declaration=True)


def _as_text_exporter_does(proteins: Columns) -> Columns:
    """Each group's first protein."""
    count = len(proteins["proteins"])
    return {
        "#PROTEIN": ["PROTEIN"] * count,
        "score": proteins["q_value"],
        "rank": [0] * count,
        "accession": [accessions[0] for accessions in proteins["proteins"]],
        "protein_description": proteins["description"],
        "coverage": proteins["coverage"],
        "sequence": [""] * count,
    }


def _quantity_lines(proteins: Columns, quantify: str) -> Iterator[Piece]:
    """The groups that have a value, by their accessions."""
    columns = [name for name in proteins if name.startswith("quantity:")]
    samples = [name.removeprefix("quantity:") for name in columns]
    if quantify in KITS and all(":" in sample for sample in samples):
        samples = _as_openms_names_channels(samples, quantify)
    has_value = np.zeros(len(proteins["proteins"]), np.bool_)
    for name in columns:
        has_value |= np.isfinite(proteins[name])
    rows = sorted(np.flatnonzero(has_value), key=lambda row: ";".join(proteins["proteins"][row]))
    yield from tsv_lines(["proteins", "q_value", *samples], [])
    table = {name: proteins[name][rows] for name in ("proteins", "q_value", *columns)}
    yield from column_lines([table], has_header=False)


def _as_openms_names_channels(samples: list[str], kit: str) -> list[str]:
    """Such as tmt6plex_126, after its run's name if there are several."""
    runs_and_channels = [sample.rsplit(":", 1) for sample in samples]
    if len({run for run, _ in runs_and_channels}) == 1:
        return [f"{kit}_{channel}" for _, channel in runs_and_channels]
    return [f"{run} {kit}_{channel}" for run, channel in runs_and_channels]


def _counts_by_run(experiment: Experiment) -> list[tuple[object, ...]]:
    rows = []
    all_errors = []
    for run, psms in zip(experiment.runs, experiment.psms_by_run(), strict=True):
        errors = psms["measured_error_ppm"][np.isfinite(psms["measured_error_ppm"])]
        rows.append(by_run_row(run.name, run.spectra, run.counts, errors))
        all_errors.append(errors)
    spectra = sum(run.spectra for run in experiment.runs)
    return [*rows, by_run_row("all runs", spectra, experiment.counts, np.concatenate(all_errors))]

"""Writing an experiment's final files, all or none."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from simtandem_adapter.formats.msstats import msstats_lines
from simtandem_adapter.formats.mztab import mztab_lines
from simtandem_adapter.formats.tsv import column_lines
from simtandem_adapter.report.experiment_report import experiment_report
from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.version import __version__
from simtandem_adapter.workflow.analysis import Experiment, Searched
from simtandem_adapter.workflow.folder import REPORT, SETTINGS, TABLES
from simtandem_adapter.workflow.tables import peptide_table, protein_table, psm_table, run_table
from simtandem_adapter.workflow.words import answer


def write_experiment(experiment: Experiment, ini: str, warnings: list[str]) -> list[str]:
    """Returns the answer in words. It is kept with the `warnings`, for a call with no work."""
    searched, quantities = experiment.searched, experiment.quantities
    proteins, peptides = protein_table(experiment), peptide_table(experiment)
    folder = searched.folder
    files = {
        "proteins.tsv": column_lines([proteins]),
        "peptides.tsv": column_lines([peptides]),
        "psms.tsv": column_lines(psm_table(experiment, run) for run in range(len(searched.runs))),
        "runs.tsv": column_lines([run_table(experiment)]),
        "experiment.mzTab": mztab_lines(experiment, proteins),
        REPORT: iter([experiment_report(experiment, proteins, peptides)]),
        SETTINGS: iter([ini]),
    } | ({"msstats.csv": msstats_lines(experiment, quantities)} if quantities else {})
    folder.tidy()
    with Outputs() as outputs:
        for name, lines in files.items():
            outputs.write(folder.output(name), lines)
    folder.put_aside(set(TABLES) - files.keys())
    written = {name: fingerprint([folder.path / name]) for name in files}
    said = {"answer": answer(experiment), "warnings": warnings}
    folder.write("finished", {"key": _key(searched), "written": written, **said})
    return said["answer"]


def earlier_answer(searched: Searched) -> dict[str, Any] | None:
    """What the last call said, if its files are still the answer."""
    record, path = searched.folder.read("finished"), searched.folder.path
    is_current = record.get("key") == _key(searched) and all(
        is_unchanged([path / name], known) for name, known in record["written"].items()
    )
    return record if is_current else None


def _key(searched: Searched) -> Any:
    options = asdict(searched.options)
    for name in ("impurities", "contaminants"):
        options[name] = options[name] and fingerprint([Path(options[name])])["digest"]
    runs = [
        (str(run.path), facts["output"]["digest"])
        for run, facts in zip(searched.runs, searched.facts, strict=True)
    ]
    return json.loads(json.dumps([__version__, options, searched.rows, runs]))

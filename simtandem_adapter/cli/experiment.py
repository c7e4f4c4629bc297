"""SimTandemExperiment."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from simtandem_adapter.cli.about import (
    SPECTRUM_ENDINGS,
    announce_compiling,
    search_settings,
    simtandem_tool,
)
from simtandem_adapter.cli.topp import main as topp
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings import SECTIONS, Settings
from simtandem_adapter.settings.experiment import SEARCH_DEFAULTS, Options
from simtandem_adapter.settings.parameters import (
    Kind,
    Parameter,
    from_values,
    input_file,
    to_values,
)
from simtandem_adapter.settings.tool import Arguments, own_parameters

if TYPE_CHECKING:
    from simtandem_adapter.results.search import Results
    from simtandem_adapter.workflow.analysis import Searched

_ONE_PAGE_AT_A_TIME = threading.Lock()


def repeating_ini(searched: "Searched") -> str:
    from simtandem_adapter.settings.ini import ini_text

    settings, options = searched.engine.settings, searched.options
    extra = [each for each in settings.extra_databases if each != options.contaminants]
    files = {"in": tuple(str(run.path) for run in searched.runs), "database": searched.source}
    values = to_values(replace(settings, tune="off", extra_databases=extra))
    values |= (
        to_values(replace(options, step="all")) | files | {"out_dir": str(searched.folder.path)}
    )
    return ini_text(TOOL, TOOL.defaults | values)


def _search_page(results: "Results") -> str:
    from simtandem_adapter.report.search_page import search_page

    with _ONE_PAGE_AT_A_TIME:  # Matplotlib's styles are global.
        return search_page(results)


def _run(values: Arguments, console: Console) -> None:
    settings, options = search_settings(values), from_values(Options, values)
    announce_compiling(settings, console)
    # Imported late, so that --help and -write_ini load neither pyOpenMS nor Numba.
    from simtandem_adapter.workflow.analysis import conclude, search_runs
    from simtandem_adapter.workflow.finishing import earlier_answer, write_experiment
    from simtandem_adapter.workflow.folder import REPORT, SETTINGS

    folder = Path(values["out_dir"])
    searched = search_runs(
        *(values["in"], values["database"], folder, settings, options, console),
        typed=values.on_command_line,
        centroid=not values["force"],
        page=_search_page if options.run_reports else None,
    )
    if options.step == "settings":
        with Outputs() as outputs:
            outputs.write(searched.folder.output(SETTINGS), [repeating_ini(searched)])
    if options.step != "all":
        return
    if earlier := earlier_answer(searched):
        for warning in earlier["warnings"]:
            console.warn(warning)
        answer = ["Nothing has changed since the last call.", *earlier["answer"]]
    else:
        before, experiment = len(console.warnings), conclude(searched)
        with console.step("Writing the tables"):
            answer = write_experiment(
                experiment, repeating_ini(searched), console.warnings[before:]
            )
    console.last_words += [
        *answer,
        f"Open {folder / REPORT} first. The table is {folder / 'proteins.tsv'}.",
    ]


TOOL = simtandem_tool(
    name="SimTandemExperiment",
    description="Identifies and quantifies the proteins of many runs.",
    manual=(
        "Goes from a folder of runs and a protein database to a table of proteins by sample, with "
        "one FDR over all runs. Settings, labels and channels are taken from the data. A second "
        "call does only what is missing."
    ),
    example="-in runs/ -database proteins.fasta -out_dir results",
    own=(
        input_file("in", "The runs, or folders of them", SPECTRUM_ENDINGS, many=True),
        input_file("database", "The proteins; they may be gzipped", ("fasta",)),
        Parameter(
            "out_dir", "", "The folder for the tables and the report", Kind.FOLDER, required=True
        ),
        *own_parameters(Options),
        *own_parameters(Settings),
    ),
    sections=SECTIONS,
    own_defaults=SEARCH_DEFAULTS,
    relative="SimTandemAdapter",
)


def main() -> None:
    topp.main(TOOL, _run)

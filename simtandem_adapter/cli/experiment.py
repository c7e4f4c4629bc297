"""SimTandemExperiment."""

from pathlib import Path

from simtandem_adapter.cli.searching import announce_compiling, search_settings
from simtandem_adapter.cli.topp import main as topp
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.settings.experiment import EXPERIMENT_TOOL, Options
from simtandem_adapter.settings.parameters import from_values
from simtandem_adapter.settings.tool import Arguments

TOOL = EXPERIMENT_TOOL


def _run(values: Arguments, console: Console) -> None:
    settings = search_settings(values)
    options = from_values(Options, values)
    announce_compiling(settings, console)
    # Imported late, so that --help and -write_ini load neither pyOpenMS nor Numba.
    from simtandem_adapter.results.experiment_words import answer
    from simtandem_adapter.workflow.experiment import run_experiment
    from simtandem_adapter.workflow.folder import REPORT
    from simtandem_adapter.workflow.request import checked_request

    folder = Path(values["out_dir"])
    request = checked_request(
        values["in"],
        values["database"],
        folder,
        settings,
        options,
        console,
        on_command_line=values.on_command_line,
        centroid=not values["force"],
    )
    outcome = run_experiment(request, values["database"], console)
    if outcome is None:
        return
    if outcome.was_finished_before:
        console.last_words.append("Nothing has changed since the last call.")
    console.last_words += answer(outcome.experiment)
    tables = f"The table is {folder / 'proteins.tsv'}"
    if outcome.experiment.contrasts:
        tables += f", and the tests are in {folder / request.folder.name_of_table('contrasts.tsv')}"
    console.last_words.append(f"Open {folder / REPORT} first. {tables}.")


def main() -> None:
    topp.main(TOOL, _run)

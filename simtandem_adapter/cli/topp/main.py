"""Runs a tool: from the words of its command line to its exit code."""

import sys
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

from simtandem_adapter.cli.topp import command_line, configuration, exit_codes, file_checks, process
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.cli.topp.help import help_text
from simtandem_adapter.errors import SimTandemError
from simtandem_adapter.settings.parameters import Kind, Values
from simtandem_adapter.settings.tool import Arguments, Tool

_HELP = {"--help", "-help", "-h", "--helphelp", "-helphelp"}


Body = Callable[[Arguments, Console], None]
"""What a tool does, once its parameters are read and its files are checked."""


def main(tool: Tool, body: Body) -> None:
    """The body of an executable."""
    process.run_and_exit(lambda: run(tool, body, sys.argv[1:]))


def run(tool: Tool, body: Body, words: Sequence[str]) -> int:
    console = Console(tool.name)
    if "--version" in words:
        console.say(f"{tool.name} {tool.version}")
        return exit_codes.EXECUTION_OK
    if not words:
        sys.stderr.write(help_text(tool, advanced=False))
        console.error("No options given.")
        return exit_codes.ILLEGAL_PARAMETERS
    if _HELP.intersection(words):
        advanced = any(word.endswith("-helphelp") for word in words)
        sys.stderr.write(help_text(tool, advanced))
        return exit_codes.EXECUTION_OK
    try:
        given = command_line.parse(words, tool.options, console)
        console.debug = given.get("debug", 0) > 0
        if any(name.startswith("write_") for name in given):
            from simtandem_adapter.cli.topp.descriptors import write_descriptors

            write_descriptors(tool, given, console)
        else:
            _execute(tool, body, given, console)
    except Exception as error:
        if console.debug:
            traceback.print_exc()
        console.error(_explain(error))
        return exit_codes.exit_code(error)
    return exit_codes.EXECUTION_OK


def _execute(tool: Tool, body: Body, given: Values, console: Console) -> None:
    began = time.perf_counter()
    values = Arguments(configuration.resolve(tool, given, console))
    values.on_command_line = frozenset(given)
    console.debug = values["debug"] > 0
    console.show_progress = not values["no_progress"]
    file_checks.check_required(tool, values)
    if "database" in values:
        values["database"] = str(configuration.find_database(Path(values["database"])))
    inputs = {
        parameter.name: file_checks.paths_of(parameter, values)
        for parameter in tool.parameters
        if parameter.kind is Kind.INPUT
    }
    if given.get("ini"):
        inputs["ini"] = [Path(given["ini"])]
    file_checks.check_outputs(tool, values, inputs)
    if values["log"]:
        console.open_log(Path(values["log"]), given.get("instance", 1))
    body(values, console)
    console.say(f"{tool.name} took {process.cost(time.perf_counter() - began)}.")
    for line in console.last_words:
        console.say(line)


def _explain(error: Exception) -> str:
    if isinstance(error, SimTandemError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Ask for more, or for less work at a time with -max_memory."
    return f"Unexpected {type(error).__name__}: {error}. -debug 1 shows where; please report it."

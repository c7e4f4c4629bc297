"""`python -m simtandem_adapter`: compile, write descriptors, register, or run a tool."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from simtandem_adapter.cli import adapter, compare, experiment, simulate
from simtandem_adapter.cli.integration.descriptors import descriptor_files
from simtandem_adapter.cli.integration.reference import reference_text
from simtandem_adapter.cli.integration.registration import register, unregister
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.cli.topp.exit_codes import exit_code
from simtandem_adapter.errors import CannotWrite, SimTandemError
from simtandem_adapter.runtime.writing import Outputs

_EXECUTABLES = (adapter, experiment, compare, simulate)
TOOLS = tuple(executable.TOOL for executable in _EXECUTABLES)


def main() -> None:
    for executable in _EXECUTABLES:
        if sys.argv[1:2] == [executable.TOOL.name]:
            del sys.argv[1]
            executable.main()
    arguments = _parser().parse_args()
    console = Console("simtandem_adapter")
    try:
        for line in _carry_out(arguments):
            console.say(line)
    except SimTandemError as error:
        console.error(str(error))
        sys.exit(exit_code(error))


def _parser() -> argparse.ArgumentParser:
    names = ", ".join(tool.name for tool in TOOLS)
    parser = argparse.ArgumentParser(
        "python -m simtandem_adapter", epilog=f"A tool's name as the command runs it: {names}."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    descriptors = commands.add_parser(
        "descriptors", help="write the CTD, CWL, KNIME, Galaxy and TOPPAS files"
    )
    descriptors.add_argument("folder", type=Path)
    commands.add_parser(
        "compile", help="fill the kernel cache, as for a container image or a cluster"
    )
    commands.add_parser("snakefile", help="print where the Snakefile for clusters is")
    commands.add_parser("reference", help="print all parameters as Markdown")
    for name, purpose in (("register", "let TOPPAS offer the tools"), ("unregister", "undo that")):
        command = commands.add_parser(name, help=purpose)
        command.add_argument("--openms", type=Path, help="OpenMS's folder, if it is not on PATH")
    return parser


def _carry_out(arguments: argparse.Namespace) -> Iterable[str]:
    """Run a command, and give the lines that it prints."""
    match arguments.command:
        case "descriptors":
            return _write_descriptors(arguments.folder)
        case "compile":
            from simtandem_adapter.cli.warm_up import compile_all

            return compile_all()
        case "snakefile":
            return [str(Path(__file__).parent / "workflow/snakemake/Snakefile")]
        case "reference":
            return reference_text(TOOLS).splitlines()
        case "register":
            return register(TOOLS, arguments.openms)
        case _:
            return unregister(arguments.openms)


def _write_descriptors(folder: Path) -> Iterator[str]:
    files = descriptor_files(TOOLS)
    with Outputs() as outputs:
        for name, data in files.items():
            try:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise CannotWrite(f"Cannot create {error.filename}: {error.strerror}.") from None
            with outputs.draft(folder / name) as draft:
                draft.write_bytes(data)
    yield f"Wrote {len(files)} files into {folder}."


if __name__ == "__main__":
    main()

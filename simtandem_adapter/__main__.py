"""`python -m simtandem_adapter`: compile, write descriptors, register, or run a tool."""

import argparse
import sys
from collections.abc import Iterator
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
        for line in arguments.lines(arguments):
            console.say(line)
    except SimTandemError as error:
        console.error(str(error))
        sys.exit(exit_code(error))


def _parser() -> argparse.ArgumentParser:
    names = ", ".join(tool.name for tool in TOOLS)
    parser = argparse.ArgumentParser(
        "python -m simtandem_adapter", epilog=f"A tool's name as the command runs it: {names}."
    )
    add = parser.add_subparsers(required=True, metavar="COMMAND").add_parser
    command = add("descriptors", help="write the CTD, CWL, KNIME, Galaxy and TOPPAS files")
    command.add_argument("folder", type=Path)
    command.set_defaults(lines=lambda given: _write_descriptors(given.folder))
    command = add("compile", help="fill the kernel cache, as for a container image or a cluster")
    command.set_defaults(lines=lambda _: _compile())
    command = add("snakefile", help="print where the Snakefile for clusters is")
    command.set_defaults(
        lines=lambda _: [str(Path(__file__).parent / "workflow/snakemake/Snakefile")]
    )
    command = add("reference", help="print all parameters as Markdown")
    command.set_defaults(lines=lambda _: reference_text(TOOLS).splitlines())
    for name, purpose, lines in (
        ("register", "let TOPPAS offer the tools", lambda given: register(TOOLS, given.openms)),
        ("unregister", "undo that", lambda given: unregister(given.openms)),
    ):
        command = add(name, help=purpose)
        command.add_argument("--openms", type=Path, help="OpenMS's folder, if it is not on PATH")
        command.set_defaults(lines=lines)
    return parser


def _compile() -> Iterator[str]:
    from simtandem_adapter.cli.warm_up import compile_all

    return compile_all()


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

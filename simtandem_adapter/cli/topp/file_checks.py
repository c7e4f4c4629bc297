"""The checks of a tool's files that can be made before any work is done."""

import os
from pathlib import Path

from simtandem_adapter.errors import IllegalParameter, MissingParameter
from simtandem_adapter.runtime.writing import check_writable, ending_of
from simtandem_adapter.settings.parameters import Kind, Parameter, Values
from simtandem_adapter.settings.tool import Tool

# As in TOPP, an unknown ending passes and one of another known type does not.
_KNOWN_ENDINGS = frozenset({
    "blib", "bz2", "consensusxml", "csv", "ctd", "d", "fa", "fasta", "featurexml", "gz", "html",
    "idparquet", "idxml", "ini", "json", "mgf", "ms2", "msf", "msp", "mzdata", "mzid", "mzidentml",
    "mzml", "mzq", "mzqc", "mztab", "mzxml", "oms", "omx", "osw", "parquet", "pdf", "pdresult",
    "pepxml", "pin", "png", "pout", "protxml", "qcml", "raw", "sptxt", "sqmass", "sqt", "svg",
    "tandemxml", "toppas", "trafoxml", "traml", "tsv", "txml", "txt", "wiff", "xls", "xlsx", "zip",
})  # fmt: skip


def check_required(tool: Tool, values: Values) -> None:
    for parameter in tool.parameters:
        if parameter.required and not values[parameter.name]:
            raise MissingParameter(f"-{parameter.name} is missing. It names: {parameter.help}.")


def check_outputs(tool: Tool, values: Values, inputs: dict[str, list[Path]]) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other."""
    taken = [(name, path) for name, paths in inputs.items() for path in paths]
    for parameter in tool.stored.values():
        if parameter.kind is not Kind.OUTPUT and parameter.name != "log":
            continue
        for path in paths_of(parameter, values):
            _check_is_free(parameter, path, taken)
            taken.append((parameter.name, path))
            if parameter.kind is Kind.OUTPUT:
                _check_ending(parameter, path)
                check_writable(path)


def _check_is_free(parameter: Parameter, path: Path, taken: list[tuple[str, Path]]) -> None:
    for other_name, other_path in taken:
        if _is_same_file(path, other_path):
            raise IllegalParameter(
                f"-{parameter.name} and -{other_name} are the same file, {path}. "
                f"Give -{parameter.name} another name."
            )


def paths_of(parameter: Parameter, values: Values) -> list[Path]:
    names = values[parameter.name] if parameter.is_list else [values[parameter.name]]
    return [Path(name) for name in names if name]


def _check_ending(parameter: Parameter, path: Path) -> None:
    ending = ending_of(path)
    if ending in _KNOWN_ENDINGS and ending not in map(str.lower, parameter.formats):
        wanted = " or ".join(f".{name}" for name in parameter.formats)
        raise IllegalParameter(
            f"-{parameter.name} is written as {parameter.formats[0]}, but the name {path} says "
            f"that it is another format. Let it end in {wanted}."
        )


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second) and first.is_file()
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)

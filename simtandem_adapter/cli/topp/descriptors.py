"""The -write_… options."""

import sys
from pathlib import Path

from simtandem_adapter.cli.topp.configuration import read_parameters
from simtandem_adapter.cli.topp.console import Console
from simtandem_adapter.cli.topp.cwl import cwl_text
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings.ini import ctd_text, ini_text
from simtandem_adapter.settings.json_parameters import json_text
from simtandem_adapter.settings.parameters import Values
from simtandem_adapter.settings.tool import DESCRIPTOR_OPTIONS, Tool


def write_descriptors(tool: Tool, given: Values, console: Console) -> None:
    """Write what `given` asks for, with the defaults or with the values of its -ini."""
    values = tool.defaults
    if given.get("ini"):
        instance = given.get("instance", 1)
        values |= read_parameters(Path(given["ini"]), tool, instance, console, lenient=True)
    with Outputs() as outputs:
        if given.get("write_ini") in ("-", ""):
            sys.stdout.write(ini_text(tool, values))
        elif "write_ini" in given:
            outputs.write(Path(given["write_ini"]), [ini_text(tool, values)])
        for option in DESCRIPTOR_OPTIONS.keys() & given.keys():
            ending = option.rpartition("_")[2]
            text = descriptor_text(tool, values, ending, nested="nested" in option)
            outputs.write(Path(given[option], f"{tool.name}.{ending}"), [text])


def descriptor_text(tool: Tool, values: Values, ending: str, nested: bool = False) -> str:
    if ending == "ctd":
        return ctd_text(tool, values)
    if ending == "cwl":
        return cwl_text(tool, values, nested)
    return json_text(tool, values, nested)

"""A tool as a CWL CommandLineTool. As in OpenMS, the inputs reach it in one JSON file."""

import json
from typing import Any

from simtandem_adapter.settings.json_parameters import flat_name
from simtandem_adapter.settings.parameters import Kind, Parameter, Values
from simtandem_adapter.settings.tool import Tool

_TYPES = {Kind.INT: "int", Kind.DOUBLE: "double", Kind.BOOL: "boolean", Kind.INPUT: "File"}
_INPUTS_FILE = "cwl_inputs.json"


def cwl_text(tool: Tool, values: Values, nested: bool) -> str:
    inputs: dict[str, Any] = {}
    for name, parameter in tool.stored.items():
        described = {"type": _type(parameter), "doc": parameter.help}
        if nested and parameter.section:
            record = {"type": ["null", {"type": "record", "fields": {}}]}
            fields = inputs.setdefault(parameter.section, record)["type"][1]["fields"]
            fields[name.rpartition(":")[2]] = described
        elif parameter.is_file or values[name] == parameter.default:
            inputs[flat_name(parameter)] = described
        else:
            inputs[flat_name(parameter)] = described | {"default": values[name]}
    document = {
        "cwlVersion": "v1.2",
        "class": "CommandLineTool",
        "label": tool.name,
        "doc": tool.description,
        "requirements": {
            "InlineJavascriptRequirement": {},
            "InitialWorkDirRequirement": {
                "listing": [{"entryname": _INPUTS_FILE, "entry": "$(JSON.stringify(inputs))"}]
            },
        },
        "baseCommand": tool.name,
        "arguments": ["-ini", _INPUTS_FILE],
        "inputs": inputs,
        "outputs": {p.name: _output(p) for p in tool.own if p.kind in (Kind.OUTPUT, Kind.FOLDER)},
    }
    # JSON is valid CWL, and needs no YAML library.
    return json.dumps(document, indent=2) + "\n"


def _type(parameter: Parameter) -> str:
    name = _TYPES.get(parameter.kind, "string")
    return name + "[]" * parameter.is_list + "?" * (not parameter.required)


def _output(parameter: Parameter) -> dict[str, Any]:
    return {
        "type": ("Directory" if parameter.kind is Kind.FOLDER else "File")
        + "?" * (not parameter.required),
        "outputBinding": {"glob": f"$(inputs.{parameter.name})"},
    }

"""A tool as a CWL CommandLineTool. As in OpenMS, the inputs reach it in one JSON file."""

import json
from collections import defaultdict
from typing import Any

from simtandem_adapter.settings.json_parameters import flat_name
from simtandem_adapter.settings.parameters import Kind, Parameter, Values
from simtandem_adapter.settings.tool import Tool

_TYPES = {Kind.INT: "int", Kind.DOUBLE: "double", Kind.BOOL: "boolean", Kind.INPUT: "File"}
_INPUTS_FILE = "cwl_inputs.json"


def cwl_text(tool: Tool, values: Values, nested: bool) -> str:
    outputs = {
        parameter.name: _output(parameter)
        for parameter in tool.parameters
        if parameter.kind in (Kind.OUTPUT, Kind.FOLDER)
    }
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
        "inputs": _inputs(tool, values, nested),
        "outputs": outputs,
    }
    # JSON is valid CWL, and needs no YAML library.
    return json.dumps(document, indent=2) + "\n"


def _inputs(tool: Tool, values: Values, nested: bool) -> dict[str, Any]:
    """If `nested`, each section is one input: an optional record of its parameters."""
    inputs: dict[str, Any] = {}
    sections: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, parameter in tool.stored.items():
        described = {"type": _type(parameter), "doc": parameter.help}
        if nested and parameter.section:
            sections[parameter.section][parameter.name_in_section] = described
            continue
        if not parameter.is_file and values[name] != parameter.default:
            described["default"] = values[name]
        inputs[flat_name(parameter)] = described
    for section, fields in sections.items():
        inputs[section] = {"type": ["null", {"type": "record", "fields": fields}]}
    return inputs


def _type(parameter: Parameter) -> str:
    name = _TYPES.get(parameter.kind, "string")
    if parameter.is_list:
        name += "[]"
    return name if parameter.required else f"{name}?"


def _output(parameter: Parameter) -> dict[str, Any]:
    name = "Directory" if parameter.kind is Kind.FOLDER else "File"
    return {
        "type": name if parameter.required else f"{name}?",
        "outputBinding": {"glob": f"$(inputs.{parameter.name})"},
    }

"""Parameters as JSON, the way a CWL runner passes them."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.settings.parameters import Kind, Parameter, Values, suggestion
from simtandem_adapter.settings.tool import Tool


def flat_name(parameter: Parameter) -> str:
    return parameter.name.replace(":", "__")


def json_text(tool: Tool, values: Values, nested: bool) -> str:
    document: dict[str, Any] = {}
    for name, parameter in tool.stored.items():
        value = _as_json(parameter, values[name])
        if nested and parameter.section:
            document.setdefault(parameter.section, {})[parameter.name_in_section] = value
        else:
            document[flat_name(parameter)] = value
    return json.dumps(document, indent=2) + "\n"


def _as_json(parameter: Parameter, value: Any) -> Any:
    if isinstance(value, tuple):
        return [_as_json(parameter, item) for item in value]
    if parameter.is_file and not value:
        return None
    if parameter.kind is Kind.INPUT:
        return {"class": "File", "path": value}
    return "inf" if value == math.inf else value


def is_json(text: str, path: Path) -> bool:
    return path.suffix.lower() == ".json" or text.lstrip().startswith("{")


def read_json(text: str, path: Path, tool: Tool) -> Values:
    """The values in a JSON file, all of which must be parameters of `tool`."""
    values = json_values(text, path)
    for name in values:
        if name not in tool.stored:
            raise InputCorrupt(
                f"{path} names the unknown parameter '{name}'.{suggestion(name, tool.stored)}"
            )
    return values


def json_values(text: str, path: Path) -> Values:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputCorrupt(f"{path} is no valid JSON: {error}.") from None
    if not isinstance(document, dict):
        raise InputCorrupt(f"{path} must hold one JSON object. -write_json makes an example.")
    return dict(_flatten(document, ""))


def _flatten(document: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in document.items():
        name = prefix + key.replace("__", ":")
        if isinstance(value, dict) and "class" not in value:
            yield from _flatten(value, f"{name}:")
        elif value is not None:
            yield name, _without_file_objects(value)


def _without_file_objects(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_file_objects(item) for item in value]
    if isinstance(value, dict):
        return value.get("path") or unquote(urlparse(str(value.get("location", ""))).path)
    return value

"""The meta values of idXML, as text."""

from typing import Any

from simtandem_adapter.formats.xml_text import escaped
from simtandem_adapter.settings.parameters import as_text

ENGINE = "SimTandem"
_KINDS = {int: "int", float: "float", tuple: "stringList"}


def user_param(name: str, value: Any, depth: int) -> str:
    kind = _KINDS.get(type(value), "string")
    if isinstance(value, tuple):
        text = "[" + ",".join(item.replace(",", "\\|") for item in value) + "]"
    else:
        text = as_text(value)
    return "\t" * depth + f'<UserParam type="{kind}" name="{name}" value="{escaped(text)}"/>\n'

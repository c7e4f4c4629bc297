"""The values in OpenMS's XML for parameters."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.settings.parameters import Values


def read_items(text: str, path: Path) -> Values:
    """All values of an INI or CTD, as text, by their full names."""
    if "<!DOCTYPE" in text:
        raise InputCorrupt(f"{path} has a DOCTYPE, which no INI or CTD needs. Remove it.")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, encoding="utf-8")
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        raise InputCorrupt(
            f"{path} is no valid INI or CTD file: {error.msg}. -write_ini makes a new one."
        ) from None
    parameters = next(root.iter("PARAMETERS"), None)
    if parameters is None:
        raise InputCorrupt(f"{path} has no PARAMETERS element. -write_ini makes a valid INI.")
    return dict(_flatten(parameters, ""))


def items_below(items: Values, section: str) -> Values:
    """The items of one section, by their names within it."""
    prefix = f"{section}:"
    return {
        name.removeprefix(prefix): value for name, value in items.items() if name.startswith(prefix)
    }


def _flatten(node: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for child in node:
        name = f"{prefix}{child.get('name')}"
        if child.tag == "NODE":
            yield from _flatten(child, f"{name}:")
        elif child.tag == "ITEM":
            yield name, child.get("value", "")
        elif child.tag == "ITEMLIST":
            yield name, [item.get("value", "") for item in child.iter("LISTITEM")]

"""INI and CTD files: OpenMS's XML for parameters, alone or inside a tool description."""

from pathlib import Path
from typing import Any

from lxml import etree

from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings.ini_items import items_below, read_items
from simtandem_adapter.settings.parameters import Kind, Parameter, Values, as_text
from simtandem_adapter.settings.tool import COMMON, OPENMS_DOI, Tool

_SCHEMA = (
    "https://raw.githubusercontent.com/OpenMS/OpenMS/develop/share/OpenMS/SCHEMAS/Param_1_7_0.xsd"
)
_XSI = "http://www.w3.org/2001/XMLSchema-instance"


def ini_text(tool: Tool, values: Values) -> str:
    return xml_text(_parameters(tool, values))


def ctd_text(tool: Tool, values: Values) -> str:
    root = etree.Element(
        "tool", ctdVersion="1.7", version=tool.version, name=tool.name, category=tool.category
    )
    etree.SubElement(root, "description").text = tool.description
    etree.SubElement(root, "manual").text = tool.manual
    citations = etree.SubElement(root, "citations")
    for doi in (OPENMS_DOI, *tool.citations):
        etree.SubElement(citations, "citation", doi=doi, url="")
    root.append(_parameters(tool, values))
    return xml_text(root)


def xml_text(root: Any) -> str:
    body = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'


def add_items(node: Any, tool: Tool, values: Values) -> None:
    """Append the parameters named in `values` to `node`, each in its section."""
    sections = {"": node}
    for name, parameter in tool.stored.items():
        if name not in values:
            continue
        section = parameter.section
        if section not in sections:
            sections[section] = etree.SubElement(
                node, "NODE", name=section, description=tool.sections[section]
            )
        sections[section].append(_item(parameter, values[name]))


def _parameters(tool: Tool, values: Values) -> Any:
    root = etree.Element("PARAMETERS", version="1.7.0", nsmap={"xsi": _XSI})
    root.set(f"{{{_XSI}}}noNamespaceSchemaLocation", _SCHEMA)
    node = etree.SubElement(root, "NODE", name=tool.name, description=tool.description)
    version = Parameter("version", "", "Version of the tool that wrote this file", advanced=True)
    node.append(_item(version, tool.version))
    about = f"Instance '1' section for '{tool.name}'"
    add_items(etree.SubElement(node, "NODE", name="1", description=about), tool, values)
    return root


def _item(parameter: Parameter, value: Any) -> Any:
    item = etree.Element("ITEMLIST" if parameter.is_list else "ITEM")
    item.set("name", parameter.name_in_section)
    if parameter.is_list:
        for element in value:
            etree.SubElement(item, "LISTITEM", value=as_text(element))
    else:
        item.set("value", as_text(value))
    is_true_false_string = parameter.kind is Kind.BOOL and not parameter.is_flag
    item.set("type", Kind.STRING if is_true_false_string else parameter.kind)
    item.set("description", parameter.help)
    item.set("required", as_text(parameter.required))
    item.set("advanced", as_text(parameter.advanced))
    bounds = (parameter.minimum, parameter.maximum)
    if is_true_false_string:
        item.set("restrictions", "true,false")
    elif parameter.choices:
        item.set("restrictions", ",".join(parameter.choices))
    elif bounds != (None, None):
        item.set("restrictions", ":".join("" if bound is None else str(bound) for bound in bounds))
    elif parameter.formats:
        item.set("supported_formats", ",".join(f"*.{name}" for name in parameter.formats))
    return item


def read_ini(text: str, path: Path, tool: Tool, instance: int, observer: Observer) -> Values:
    """The values that an INI or CTD gives one instance of `tool`, as text."""
    items = read_items(text, path)
    for_all_tools = items_below(items, "common")
    values = {name: value for name, value in for_all_tools.items() if name in tool.stored}
    values |= items_below(items, f"common:{tool.name}")
    values |= items_below(items, f"{tool.name}:{instance}")
    if not values:
        of_relative = items_below(items, f"{tool.relative}:{instance}")
        if tool.relative and of_relative:
            return _chosen_by_user(of_relative, tool)
        observer.warn(f"{path} has no section '{tool.name}:{instance}:'; the defaults apply.")
    version = items.get(f"{tool.name}:version", tool.version)
    if version != tool.version:
        observer.warn(
            f"{path} is from version {version}, and this is {tool.version}. "
            "Parameters that it lacks take their defaults."
        )
    return values


def _chosen_by_user(of_relative: Values, tool: Tool) -> Values:
    """The other tool's values that `tool` takes. A default of that tool was no user's choice."""
    chosen = {}
    for parameter in (*tool.parameters, *COMMON):
        default = as_text(parameter.default)
        value = of_relative.get(parameter.name, default)
        if value != default and not parameter.required:
            chosen[parameter.name] = value
    return chosen

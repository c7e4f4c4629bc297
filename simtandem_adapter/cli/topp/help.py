"""The text of --help and --helphelp."""

import shutil
import textwrap
from collections import defaultdict

from simtandem_adapter.settings.parameters import Kind, Parameter, as_text
from simtandem_adapter.settings.tool import COMMAND_LINE_ONLY, COMMON, OPENMS_DOI, Tool

_LEFT_WIDTH = 36


def help_text(tool: Tool, advanced: bool) -> str:
    lines = [
        f"{tool.name} -- {tool.description}",
        "",
        "Example:",
        f"  {tool.name} {tool.example}",
        "",
        "Usage:",
        f"  {tool.name} <options>",
        "",
        "Options (mandatory options marked with '*'):",
        *_rows_by_topic(tool, advanced),
        "",
        "Common TOPP options:",
        *_common_rows(tool, advanced),
        "",
        "Full documentation: the docs folder of the SimTandem source",
        f"Version: {tool.version}",
        "To cite OpenMS:",
        f"  Rost HL et al., Nat Methods 2016; 13: 741-748. doi:{OPENMS_DOI}",
        f"To cite {tool.name}:",
        *(f"  {paper} doi:{doi}" for doi, paper in tool.citations.items()),
    ]
    return "\n".join(lines) + "\n"


def _rows_by_topic(tool: Tool, advanced: bool) -> list[str]:
    stored = tool.stored
    topics: dict[str, list[str]] = defaultdict(list)
    for parameter in tool.parameters:
        if advanced or not parameter.advanced:
            topic = tool.sections.get(parameter.section) or parameter.topic
            topics[topic].append(_parameter_row(stored[parameter.name]))
    lines = []
    for topic, rows in topics.items():
        if topic:
            lines += ["", f"{topic}:"]
        lines += rows
    return lines


def _common_rows(tool: Tool, advanced: bool) -> list[str]:
    options = tool.options
    rows = [
        _parameter_row(options[parameter.name])
        for parameter in (*COMMAND_LINE_ONLY, *COMMON)
        if advanced or not parameter.advanced
    ]
    rows.append(_row("--help", "Show the options"))
    rows.append(_row("--helphelp", "Show all options, the advanced ones too"))
    rows.append(_row("--version", "Show the version"))
    return rows


def restrictions(parameter: Parameter) -> str:
    """What the parameter accepts, in TOPP's words; empty if anything goes."""
    choices = parameter.choices
    if parameter.kind is Kind.BOOL and not parameter.is_flag:
        choices = ("true", "false")
    if choices:
        return "valid: " + ", ".join(f"'{choice}'" for choice in choices)
    if parameter.formats:
        return "valid formats: " + ", ".join(f"'{name}'" for name in parameter.formats)
    bounds = (("min", parameter.minimum), ("max", parameter.maximum))
    return " ".join(f"{name}: '{bound}'" for name, bound in bounds if bound is not None)


def _parameter_row(parameter: Parameter) -> str:
    text = parameter.help
    if as_text(parameter.default) and not parameter.is_flag:
        text += f" (default: '{as_text(parameter.default)}')"
    if restrictions(parameter):
        text += f" ({restrictions(parameter)})"
    usage = f"-{parameter.name}{_placeholder(parameter)}"
    if parameter.required:
        usage += "*"
    return _row(usage, text)


def _placeholder(parameter: Parameter) -> str:
    if parameter.is_flag:
        return ""
    if parameter.kind is Kind.FOLDER:
        return " <folder>"
    if parameter.is_file:
        return " <files>" if parameter.is_list else " <file>"
    if parameter.is_list:
        return " <list>"
    if parameter.choices or parameter.kind is Kind.BOOL:
        return " <choice>"
    return {Kind.INT: " <number>", Kind.DOUBLE: " <value>"}.get(parameter.kind, " <text>")


def _row(usage: str, text: str) -> str:
    return textwrap.fill(
        text,
        width=max(shutil.get_terminal_size((120, 0)).columns, 80),
        initial_indent=f"  {usage} ".ljust(_LEFT_WIDTH),
        subsequent_indent=" " * _LEFT_WIDTH,
        break_on_hyphens=False,
    )

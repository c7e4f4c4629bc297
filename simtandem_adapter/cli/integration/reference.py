"""The manual's page of parameters."""

from collections.abc import Iterable, Sequence

from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.parameters import Parameter, as_text
from simtandem_adapter.settings.tool import COMMAND_LINE_ONLY, COMMON, Tool, declared_parameters

_INTRODUCTION = """# Parameters

`make generated` writes this page from the tools' declarations. A † marks an advanced parameter,
which only `--helphelp` lists. A list takes every word up to the next option; with no word it is
empty. The command line wins over `-ini`, and that over the defaults.
"""


def reference_text(tools: Sequence[Tool]) -> str:
    """The search settings stand once, though two tools have them."""
    search = declared_parameters(Settings)
    parts = [_INTRODUCTION]
    for tool in tools:
        text = f"## {tool.name}\n\n{tool.manual}\n\n"
        listed = list(tool.parameters)
        if set(search) <= set(listed):
            listed = [parameter for parameter in listed if parameter not in search]
            text += f"It also takes the [search settings](#search-settings){_changes(tool)}.\n\n"
        parts.append(text + _table(tool.stored[parameter.name] for parameter in listed))
    parts.append(f"## Search settings\n\n{_table(search)}")
    parts.append(f"## All tools\n\n{_table((*COMMAND_LINE_ONLY, *COMMON))}")
    return "\n".join(parts)


def _changes(tool: Tool) -> str:
    flags = [f"`-{name} {as_text(value)}`" for name, value in tool.changed_defaults.items()]
    return f", and has other defaults: {', '.join(flags)}" if flags else ""


def _accepted(parameter: Parameter) -> str:
    """Its values, its file formats or its range. Empty if that goes without saying."""
    if parameter.choices or parameter.formats:
        return ", ".join(f"`{name}`" for name in parameter.choices or parameter.formats)
    if parameter.maximum is not None and parameter.minimum is not None:
        return f"{parameter.minimum:g}…{parameter.maximum:g}"
    return f"≥{parameter.minimum:g}" if parameter.minimum else ""


def _table(parameters: Iterable[Parameter]) -> str:
    lines = ["| Parameter | Default | Meaning |", "|---|---|---|"]
    for parameter in parameters:
        mark = " †" if parameter.advanced else ""
        default = "required" if parameter.required else as_text(parameter.default)
        meaning = parameter.help
        accepted = _accepted(parameter)
        if accepted:
            meaning += f" ({accepted})"
        lines.append(f"| `-{parameter.name}`{mark} | {default} | {meaning} |")
    return "\n".join(lines) + "\n"

"""The manual's page of parameters."""

from collections.abc import Iterable, Sequence

from simtandem_adapter.cli.topp.help import restrictions
from simtandem_adapter.settings.parameters import Parameter, as_text
from simtandem_adapter.settings.tool import COMMAND_LINE_ONLY, COMMON, Tool

_INTRODUCTION = """# Parameters

`make generated` writes this page from the tools' declarations. A † marks an advanced parameter,
which only `--helphelp` lists. A list takes every word up to the next option; with no word it is
empty. The command line wins over `-ini`, and that over the defaults.
"""


def reference_text(tools: Sequence[Tool]) -> str:
    parts = [_INTRODUCTION]
    parts += [
        f"## {tool.name}\n\n{tool.manual}\n\n{_table(tool.stored[p.name] for p in tool.own)}"
        for tool in tools
    ]
    parts.append(f"## All tools\n\n{_table((*COMMAND_LINE_ONLY, *COMMON))}")
    return "\n".join(parts)


def _table(parameters: Iterable[Parameter]) -> str:
    lines = ["| Parameter | Default | Meaning |", "|---|---|---|"]
    for each in parameters:
        default = "required" if each.required else as_text(each.default)
        allowed = f" ({text})" if (text := restrictions(each)) else ""
        lines.append(f"| `-{each.name}`{' †' * each.advanced} | {default} | {each.help}{allowed} |")
    return "\n".join(lines) + "\n"

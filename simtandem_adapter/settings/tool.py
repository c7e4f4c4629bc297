"""What a TOPP tool declares about itself, and the options that all of them share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from simtandem_adapter.settings.parameters import Kind, Parameter, Values, declare, parameters_of
from simtandem_adapter.version import __version__

OPENMS_DOI = "10.1038/nmeth.3959"

COMMON = (
    declare("log", "", "Append all messages to this file", advanced=True),
    declare("debug", 0, "Above 0, show timings and tracebacks", minimum=0, advanced=True),
    declare("threads", 1, "Threads to use; 0 takes all cores", minimum=0, maximum=1024),
    declare("no_progress", False, "Show no progress", advanced=True),
    declare("force", False, "Override the tool's checks of its input", advanced=True),
    declare("test", False, "Write no dates and no folders, for comparable output", advanced=True),
)
"""Stored in an INI, after the tool's own parameters."""

DESCRIPTOR_OPTIONS = {
    "write_ctd": "the common tool description (CTD)",
    "write_cwl": "the CWL description",
    "write_nested_cwl": "the CWL description with sections as records",
    "write_json": "the parameters as JSON",
    "write_nested_json": "the parameters as JSON with sections as objects",
}

COMMAND_LINE_ONLY = (
    declare("ini", "", "Read parameters from an INI, CTD or JSON file", kind=Kind.INPUT),
    declare("instance", 1, "The INI's instance to read", minimum=1, advanced=True),
    declare("write_ini", "", "Write an INI with the defaults; '-' prints it", kind=Kind.OUTPUT),
    *(
        declare(name, "", f"Write {what} into this folder", advanced=True)
        for name, what in DESCRIPTOR_OPTIONS.items()
    ),
)


def declared_parameters(declared: type) -> list[Parameter]:
    """The parameters of a dataclass of options, less the ones that every tool has."""
    common = {parameter.name for parameter in COMMON}
    return [
        parameter for parameter in parameters_of(declared).values() if parameter.name not in common
    ]


class Arguments(Values):
    """A value for each stored parameter, and the names of those on the command line."""

    on_command_line: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Tool:
    name: str
    version: str
    description: str
    manual: str
    category: str
    citations: Mapping[str, str]
    """The papers behind the tool, by DOI."""
    parameters: tuple[Parameter, ...]
    """Without those that every tool has."""
    sections: Mapping[str, str] = field(default_factory=dict)
    example: str = ""
    """The arguments of a usual call."""
    changed_defaults: Mapping[str, Any] = field(default_factory=dict)
    """Where they differ from a shared declaration's."""
    relative: str = ""
    """Another tool, whose INI this one takes as far as they share parameters."""

    @property
    def stored(self) -> dict[str, Parameter]:
        """What an INI holds, in its order."""
        ordered = sorted((*self.parameters, *COMMON), key=lambda parameter: bool(parameter.section))
        stored = {parameter.name: parameter for parameter in ordered}
        for name, default in self.changed_defaults.items():
            stored[name] = replace(stored[name], default=default)
        return stored

    @property
    def options(self) -> dict[str, Parameter]:
        """What the command line takes."""
        return self.stored | {parameter.name: parameter for parameter in COMMAND_LINE_ONLY}

    @property
    def defaults(self) -> Values:
        return {name: parameter.default for name, parameter in self.stored.items()}


SPECTRUM_ENDINGS = ("mzML", "mzXML", "mgf", "ms2", "raw", "d")
simtandem_tool = partial(
    Tool,
    version=__version__,
    category="Identification",
    citations={"10.1515/jib-2013-228": "Novak J et al., J Integr Bioinform 2013; 10: 228."},
)
"""Declares one of our tools."""

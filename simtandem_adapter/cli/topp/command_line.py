"""TOPP's command line: single-dash options, lists without commas, sections with colons."""

import re
from collections.abc import Mapping, Sequence

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings.parameters import Kind, Parameter, Values, suggestion

_OPTION = re.compile(r"--?[A-Za-z]")


def parse(words: Sequence[str], options: Mapping[str, Parameter], observer: Observer) -> Values:
    """The values that `words` give, converted."""
    values: Values = {}
    for word, arguments in _group(words):
        name = word.removeprefix("-")
        if name not in options:
            hint = suggestion(word, (f"-{known}" for known in options))
            raise IllegalParameter(f"Unknown option '{word}'.{hint} --helphelp lists them all.")
        if name in values:
            observer.warn(f"{word} is given twice; the last one counts.")
        values[name] = _value(options[name], arguments)
    return values


def _group(words: Sequence[str]) -> list[tuple[str, list[str]]]:
    groups: list[tuple[str, list[str]]] = []
    for word in words:
        if _OPTION.match(word):
            groups.append((word, []))
        elif groups:
            groups[-1][1].append(word)
        else:
            raise IllegalParameter(f"'{word}' follows no option. --help shows the usage.")
    return groups


def _value(parameter: Parameter, arguments: list[str]) -> object:
    if parameter.is_list:
        return parameter.convert(arguments)
    if len(arguments) > 1:
        raise IllegalParameter(
            f"-{parameter.name} takes one value, but got {len(arguments)}: {' '.join(arguments)}. "
            f"{parameter.if_several}"
        )
    if arguments:
        return parameter.convert(arguments[0])
    if parameter.kind is Kind.BOOL:
        return True
    if parameter.default != "":
        raise IllegalParameter(f"-{parameter.name} needs a value.")
    return ""

"""One declaration per parameter. The parser, INI, CTD, CWL and the manual all read these."""

import dataclasses
import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum
from typing import Any, TypeVar

from simtandem_adapter.errors import IllegalParameter

Values = dict[str, Any]
"""Parameter values by their TOPP names."""

Default = TypeVar("Default")
Declared = TypeVar("Declared")

_LARGEST_INT = 2**31 - 1


class Kind(StrEnum):
    STRING = "string"
    INT = "int"
    DOUBLE = "double"
    BOOL = "bool"
    INPUT = "input-file"
    OUTPUT = "output-file"
    FOLDER = "output-prefix"
    """The schema of OpenMS 2 has no type for a folder of outputs."""


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    help: str
    kind: Kind = Kind.STRING
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    formats: tuple[str, ...] = ()
    required: bool = False
    advanced: bool = False
    if_several: str = "Put a value with spaces in quotes."
    """The advice where it gets several values and takes one."""
    topic: str = ""
    """Its heading in the help."""

    @property
    def is_list(self) -> bool:
        return isinstance(self.default, tuple)

    @property
    def is_file(self) -> bool:
        return self.kind in (Kind.INPUT, Kind.OUTPUT, Kind.FOLDER)

    @property
    def is_flag(self) -> bool:
        """TOPP has flags only for what is off by default; the rest is a true/false string."""
        return self.default is False

    @property
    def section(self) -> str:
        return self.name.rpartition(":")[0]

    @property
    def name_in_section(self) -> str:
        return self.name.rpartition(":")[2]

    def convert(self, value: Any) -> Any:
        """`value`, given as text or as a Python object, in this parameter's type and range."""
        if not self.is_list:
            return self._convert_one(value)
        is_many = isinstance(value, Iterable) and not isinstance(value, str)
        items = value if is_many else [value]
        return tuple(self._convert_one(item) for item in items if item != "")

    def _convert_one(self, value: Any) -> Any:
        if self.kind is Kind.BOOL:
            if as_text(value).lower() not in ("true", "false"):
                raise self._refusal(value, "true or false")
            return as_text(value).lower() == "true"
        if self.kind in (Kind.INT, Kind.DOUBLE):
            return self._convert_number(value)
        if not isinstance(value, str | os.PathLike):
            raise self._refusal(value, "text")
        text = os.fspath(value)
        if self.choices and not as_listed(text, self.choices):
            refusal = self._refusal(text, "one of " + ", ".join(map(repr, self.choices)))
            raise IllegalParameter(f"{refusal}{suggestion(text, self.choices)}")
        return as_listed(text, self.choices) or text

    def _convert_number(self, value: Any) -> float:
        whole = self.kind is Kind.INT
        wanted = "a whole number" if whole else "a number"
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise self._refusal(value, wanted)
        try:
            number = float(value)
        except (ValueError, OverflowError):
            if not whole and re.fullmatch(r"-?\d*,\d+", str(value)):
                wanted += " with a decimal point"
            raise self._refusal(value, wanted) from None
        if math.isnan(number) or (whole and not number.is_integer()):
            raise self._refusal(value, wanted)
        if self.minimum is not None and number < self.minimum:
            raise self._refusal(value, f"at least {self.minimum:g}")
        maximum = _LARGEST_INT if whole and self.maximum is None else self.maximum
        if maximum is not None and number > maximum:
            raise self._refusal(value, f"at most {maximum:.10g}")
        return int(number) if whole else number

    def _refusal(self, value: Any, wanted: str) -> IllegalParameter:
        return IllegalParameter(f"-{self.name} must be {wanted}, not '{value}'.")


def declare(name: str, default: Any, help: str, **details: Any) -> Parameter:
    """A parameter whose kind follows from its default."""
    kinds = {bool: Kind.BOOL, int: Kind.INT, float: Kind.DOUBLE}
    details.setdefault("kind", kinds.get(type(default), Kind.STRING))
    return Parameter(name, default, help, **details)


def input_file(
    name: str, help: str, formats: tuple[str, ...], required: bool = True, many: bool = False
) -> Parameter:
    return Parameter(name, () if many else "", help, Kind.INPUT, formats=formats, required=required)


def output_file(name: str, help: str, *formats: str, required: bool = False) -> Parameter:
    return Parameter(name, "", help, Kind.OUTPUT, formats=formats, required=required)


def option(default: Default, help: str, section: str = "", **details: Any) -> Default:
    """A dataclass field that is a parameter. In a section, `open_strategy` is `open:strategy`."""
    metadata = {"help": help, "section": section, "details": details}
    return dataclasses.field(default=default, metadata=metadata)


def parameters_of(declared: Any) -> dict[str, Parameter]:
    """The parameters of a dataclass made of `option` fields, by field name."""
    parameters = {}
    classes = (declared if isinstance(declared, type) else type(declared)).__mro__
    topics = {name: vars(base).get("TOPIC", "") for base in classes for name in vars(base)}
    for field in dataclasses.fields(declared):
        section = field.metadata["section"]
        name = field.name.replace(f"{section}_", f"{section}:", 1) if section else field.name
        parameters[field.name] = declare(
            name,
            field.default,
            field.metadata["help"],
            topic=topics[field.name],
            **field.metadata["details"],
        )
    return parameters


def convert_fields(instance: Any) -> None:
    """Check and convert the `option` fields of a frozen dataclass, from its `__post_init__`."""
    for field, parameter in parameters_of(instance).items():
        object.__setattr__(instance, field, parameter.convert(getattr(instance, field)))


def from_values(declared: type[Declared], values: Mapping[str, Any]) -> Declared:
    parameters = parameters_of(declared)
    return declared(**{field: values[parameter.name] for field, parameter in parameters.items()})


def to_values(instance: Any) -> Values:
    parameters = parameters_of(instance)
    return {parameter.name: getattr(instance, field) for field, parameter in parameters.items()}


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(as_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def as_listed(text: str, known: Iterable[str]) -> str:
    """The one known name that differs from `text` only in case, spaces and hyphens, if any."""

    def plain(name: str) -> str:
        return re.sub(r"[\s_]|(?<=[A-Za-z])-", "", name).lower()

    alike = [name for name in known if plain(name) == plain(text)]
    if text in alike:
        return text
    return alike[0] if len(alike) == 1 else ""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that proposes the known name closest to a mistyped one, if any is close."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    close = get_close_matches(name.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[close[0]]}'?" if close else ""

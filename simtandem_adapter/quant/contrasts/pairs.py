"""Which conditions are compared with which."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.settings.parameters import as_listed

_VERSUS = re.compile(r"(?i)[\s_]+(?:vs\.?|versus)[\s_]+")


class Pair(NamedTuple):
    """Its fold change is the numerator over the denominator."""

    numerator: str
    denominator: str

    @property
    def name(self) -> str:
        return f"{self.numerator} vs {self.denominator}"


def pairs_of(texts: Sequence[str], conditions: Sequence[str]) -> list[Pair]:
    """Those of -contrasts. Without any, each condition is compared with the first."""
    if not texts:
        return [Pair(condition, conditions[0]) for condition in conditions[1:]]
    if len(conditions) < 2:
        raise IllegalParameter("-contrasts needs a -design with at least two conditions.")
    return list(dict.fromkeys(_pair(text, conditions) for text in _with_quotes_restored(texts)))


def _with_quotes_restored(texts: Sequence[str]) -> Sequence[str]:
    """Without quotes, a shell hands over B vs A as three words."""
    if len(texts) % 3 == 0 and all(_VERSUS.fullmatch(f" {word} ") for word in texts[1::3]):
        return [" ".join(texts[first : first + 3]) for first in range(0, len(texts), 3)]
    return texts


def _pair(text: str, conditions: Sequence[str]) -> Pair:
    for versus in _VERSUS.finditer(text):  # A condition's own name may hold the word.
        numerator = as_listed(text[: versus.start()].strip(), conditions)
        denominator = as_listed(text[versus.end() :].strip(), conditions)
        if numerator and denominator and numerator != denominator:
            return Pair(numerator, denominator)
    example = Pair(conditions[1], conditions[0]).name
    raise IllegalParameter(
        f"-contrasts '{text}' does not name two of the design's conditions, which are "
        f"{', '.join(conditions)}. Write a pair in quotes, as in '{example}'."
    )

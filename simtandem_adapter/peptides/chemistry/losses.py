"""Neutral losses that the user gives a modification, in place of Unimod's."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.peptides.chemistry.sites import Modification

_EXAMPLE = "as in -neutral_losses '+162.0528 (K)=54.0317'"
_WHOLE = 0.01
_HEAVIEST_RESIDUE = 190.0


def with_losses(
    lists: list[tuple[Modification, ...]], losses: Sequence[str]
) -> list[tuple[Modification, ...]]:
    """The same lists with these losses. A modification may lose one part, and its whole mass."""
    searched = set(chain.from_iterable(lists))
    changed: dict[Modification, Modification] = {}
    for text in losses:
        name, loss = _parsed(text)
        for modification in find_modifications(name):
            if modification not in searched:
                raise IllegalParameter(
                    f"-neutral_losses names '{modification.name}', which is not searched. Add it "
                    "to -variable_modifications."
                )
            if not loss <= max(modification.mass, 0) + _HEAVIEST_RESIDUE:
                raise IllegalParameter(f"'{text}' loses more than a residue with it weighs.")
            without_losses = replace(modification, neutral_loss=0.0, is_labile=False)
            changed[modification] = _with_loss(changed.get(modification, without_losses), loss)
    return [
        tuple(changed.get(listed, listed) for listed in modifications) for modifications in lists
    ]


def _parsed(text: str) -> tuple[str, float]:
    """A modification's name, and the mass that it loses. 0 says that it has no loss."""
    name, _, number = text.rpartition("=")
    if name:
        with suppress(ValueError):
            return name, abs(float(number))
    raise IllegalParameter(f"'{text}' needs a modification, = and a mass, {_EXAMPLE}.")


def _with_loss(modification: Modification, loss: float) -> Modification:
    earlier = modification.neutral_loss
    has_partial_loss = earlier > 0 and abs(earlier - modification.mass) >= _WHOLE
    is_whole = abs(loss - modification.mass) < _WHOLE
    if has_partial_loss and not is_whole:
        raise IllegalParameter(
            f"'{modification.name}' can have one partial loss. Keep the strongest."
        )
    return replace(
        modification,
        neutral_loss=earlier if has_partial_loss else loss,
        is_labile=modification.is_labile or is_whole,
    )

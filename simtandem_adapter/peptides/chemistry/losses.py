"""Neutral losses that the user gives a modification, in place of Unimod's."""

from collections.abc import Sequence
from dataclasses import replace

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.peptides.chemistry.sites import Modification

_EXAMPLE = "as in -neutral_losses '+162.0528 (K)=54.0317'"
_WHOLE = 0.01
_HEAVIEST_RESIDUE = 190.0


def with_losses(
    lists: list[tuple[Modification, ...]], losses: Sequence[str]
) -> list[tuple[Modification, ...]]:
    """A modification may have one partial loss, and that of its whole mass. 0 says it has none."""
    changed: dict[Modification, Modification] = {}
    for text in losses:
        name, _, number = text.rpartition("=")
        try:
            mass = abs(float(number))
        except ValueError:
            name = ""
        if not name:
            raise IllegalParameter(f"'{text}' needs a modification, = and a mass, {_EXAMPLE}.")
        for each in find_modifications(name):
            if not any(each in listed for listed in lists):
                raise IllegalParameter(
                    f"-neutral_losses names '{each.name}', which is not searched. Add it to "
                    "-variable_modifications."
                )
            if not mass <= max(each.mass, 0) + _HEAVIEST_RESIDUE:
                raise IllegalParameter(f"'{text}' loses more than a residue with it weighs.")
            own = changed.get(each, replace(each, neutral_loss=0.0, is_labile=False))
            is_whole = abs(mass - each.mass) < _WHOLE
            has_partial = own.neutral_loss and abs(own.neutral_loss - each.mass) >= _WHOLE
            if has_partial and not is_whole:
                raise IllegalParameter(
                    f"'{each.name}' can have one partial loss. Keep the strongest."
                )
            changed[each] = replace(
                own,
                neutral_loss=own.neutral_loss if has_partial else mass,
                is_labile=own.is_labile or is_whole,
            )
    return [tuple(changed.get(each, each) for each in listed) for listed in lists]

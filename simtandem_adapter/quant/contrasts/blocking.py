"""How a design lets two conditions be compared: with which units, and which blocks."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from simtandem_adapter.quant.contrasts.linear_models import Model, can_estimate
from simtandem_adapter.quant.contrasts.pairs import Pair
from simtandem_adapter.quant.contrasts.units import Unit, levels_of
from simtandem_adapter.runtime.arrays import Bools

_BATCH_KINDS = ("batch", "plex")


@dataclass(frozen=True)
class Blocking:
    """The units that a contrast is fitted on, and the effects that are taken out."""

    units: list[Unit]
    blocks: tuple[str, ...] = ()
    """The fields of a unit whose effects are taken out."""
    averaged_over: str = ""
    """The kind of batch that stands in for the replicates, if any."""
    confounded_with: str = ""
    """The kind of batch that cannot be told from the conditions, if any."""

    @property
    def conditions(self) -> list[str]:
        return list(dict.fromkeys(unit.condition for unit in self.units))

    @property
    def model(self) -> Model:
        blocks = [levels_of([getattr(unit, name) for unit in self.units]) for name in self.blocks]
        return Model(levels_of([unit.condition for unit in self.units]), tuple(blocks))

    def levels(self, pair: Pair) -> tuple[int, int]:
        return self.conditions.index(pair.numerator), self.conditions.index(pair.denominator)

    def is_of(self, condition: str) -> Bools:
        """By unit."""
        return np.array([unit.condition == condition for unit in self.units])


def choose_blocking(units: list[Unit], pair: Pair) -> Blocking:
    """All conditions are fitted together where that is valid, since all tell of the variance."""
    blocking = _with_subjects(units, pair)
    for kind in _BATCH_KINDS:
        if len({getattr(unit, kind) for unit in blocking.units}) == 1:
            continue
        blocked = replace(blocking, blocks=(*blocking.blocks, kind))
        if not can_estimate(blocked.model, blocked.levels(pair)):
            return _with_batches_as_units(blocking, kind, pair)
        blocking = blocked
    return blocking


def _with_subjects(units: list[Unit], pair: Pair) -> Blocking:
    """A subject's effect would swallow a sample without a partner, so most must have one."""
    if len({unit.subject for unit in units}) == len(units):
        return Blocking(units)
    first, second = ({unit.subject for unit in units if unit.condition == name} for name in pair)
    if 2 * len(first & second) > min(len(first), len(second)):
        return Blocking(units, ("subject",))
    # As between two strains that are each followed over time.
    return Blocking([unit for unit in units if unit.condition in pair])


def _with_batches_as_units(blocking: Blocking, kind: str, pair: Pair) -> Blocking:
    """No batch has both conditions. Only the scatter between batches then says what is chance."""
    members: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for unit in blocking.units:
        if unit.condition in pair:
            members[unit.condition, getattr(unit, kind)] += unit.samples
    units = [
        Unit(samples, condition, batch, batch, batch)
        for (condition, batch), samples in members.items()
    ]
    if len(units) == len(pair):
        return replace(blocking, confounded_with=kind)
    return Blocking(units, averaged_over=kind)

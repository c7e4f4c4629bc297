"""Correcting reporter ions for the isotopic impurities of their kit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.quant.kits import channel_named
from simtandem_adapter.runtime.arrays import Floats


class Leak(NamedTuple):
    shift: float
    """From the reagent's own reporter, in Da."""
    share: float
    channel: str
    """Where it lands, if the sheet says so."""


Impurities = dict[str, list[Leak]]
"""By the name of a reagent."""


def without_impurities(
    heights: Floats, impurities: Impurities, channels: Sequence[str], mz: Floats
) -> Floats:
    """`heights` are by PSM and channel. A channel without a peak stays empty."""
    unmixed = heights @ np.linalg.inv(_mixing(impurities, channels, mz))
    return np.where(heights > 0, np.maximum(unmixed, 0), 0)


def _mixing(impurities: Impurities, channels: Sequence[str], mz: Floats) -> Floats:
    """By reagent and channel: the share of its signal that lands there."""
    leaks_by_reagent = {}
    for name, leaks in impurities.items():
        reagent = channel_named(name, channels)
        if reagent is not None:
            leaks_by_reagent[reagent] = leaks
    if not leaks_by_reagent:
        raise IncompatibleInput(
            f"The table of impurities has none of the channels {', '.join(channels)}."
        )
    mixing = np.eye(len(channels))
    for reagent, leaks in leaks_by_reagent.items():
        mixing[reagent] = 0
        for leak in leaks:
            if leak.channel:
                channel = channel_named(leak.channel, channels)
            else:
                channel = _channel_at(leak.shift, mz - mz[reagent])
            if channel is not None:
                mixing[reagent, channel] += leak.share
    return mixing


def _channel_at(shift: float, channel_shifts: Floats) -> int | None:
    reach = min(0.48 * np.diff(channel_shifts).min(), 0.02)
    gaps = np.abs(channel_shifts - shift)
    return int(gaps.argmin()) if gaps.min() < reach else None

"""Isobaric tags, their kits and their reporter ions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import (
    DEUTERIUM_STEP,
    ISOTOPE_STEP,
    NITROGEN_15_STEP,
)
from simtandem_adapter.runtime.arrays import Floats

_TMT_126 = 126.127726
_ITRAQ_MZ = {
    "113": 113.1078,
    "114": 114.1112,
    "115": 115.1082,
    "116": 116.1116,
    "117": 117.1149,
    "118": 118.1120,
    "119": 119.1153,
    "121": 121.1220,
}
_SAME_TAG = 0.01


def _tmt_mz() -> dict[str, float]:
    """Each step is one more 13C. In an N channel, the last of them is a 15N instead."""
    reporters = {"126": _TMT_126}
    for step in range(1, 10):
        one_lighter = _TMT_126 + (step - 1) * ISOTOPE_STEP
        reporters[f"{126 + step}N"] = one_lighter + NITROGEN_15_STEP
        reporters[f"{126 + step}C"] = one_lighter + ISOTOPE_STEP
    return reporters


def _deuterated_mz() -> dict[str, float]:
    """Each has a deuterium in the reporter of a channel that is one lighter."""
    reporters = {}
    for name, mz in _tmt_mz().items():
        if not name.startswith("135"):
            reporters[f"{int(name[:3]) + 1}{name[3:]}D"] = mz + DEUTERIUM_STEP
    return reporters


_TMT_CHANNELS = tuple(_tmt_mz())
_ITRAQ_CHANNELS = tuple(_ITRAQ_MZ)
_REPORTER_MZ = _tmt_mz() | _deuterated_mz() | _ITRAQ_MZ


class Tag(NamedTuple):
    title: str
    """As Unimod names the modification."""
    mass: float
    channels: tuple[str, ...]
    """In the order of their mass."""

    @property
    def mz(self) -> Floats:
        return np.array([_REPORTER_MZ[name] for name in self.channels])

    @property
    def with_deuterium(self) -> "Tag":
        """With all channels that a kit of this tag may have."""
        return TMT_PRO_35 if self == TMT_PRO else self

    @property
    def nominal_channels(self) -> tuple[str, ...]:
        """The channels where N and C are not told apart."""
        return tuple(dict.fromkeys(name[:3] for name in self.channels))

    @property
    def nominal_mz(self) -> Floats:
        mz = self.mz
        return np.array([mz[mz.astype(int) == int(name)].mean() for name in self.nominal_channels])


class Kit(NamedTuple):
    tag: Tag
    channels: tuple[str, ...]


TMT_2 = Tag("TMT2plex", 225.155833, _TMT_CHANNELS[:3])
TMT = Tag("TMT6plex", 229.162932, _TMT_CHANNELS[:11])
TMT_PRO = Tag("TMTpro", 304.207146, _TMT_CHANNELS[:18])
TMT_PRO_35 = TMT_PRO._replace(
    channels=tuple(sorted([*TMT_PRO.channels, *_deuterated_mz()], key=_REPORTER_MZ.__getitem__))
)
"""With the deuterated reagents, whose reporters lie 3 mDa from the others."""
_ONLY_IN_35_PLEX = ("134C", "135N", "135CD")
ITRAQ_4 = Tag("iTRAQ4plex", 144.102063, _ITRAQ_CHANNELS[1:5])
ITRAQ_8 = Tag("iTRAQ8plex", 304.205360, _ITRAQ_CHANNELS)
_TAGS = (TMT, TMT_PRO, ITRAQ_4, ITRAQ_8, TMT_2)
KITS = {
    "tmt6plex": Kit(TMT, TMT.nominal_channels),
    "tmt10plex": Kit(TMT, TMT.channels[:10]),
    "tmt11plex": Kit(TMT, TMT.channels),
    "tmt16plex": Kit(TMT_PRO, TMT_PRO.channels[:16]),
    "tmt18plex": Kit(TMT_PRO, TMT_PRO.channels),
    "tmt32plex": Kit(
        TMT_PRO, tuple(name for name in TMT_PRO_35.channels if name not in _ONLY_IN_35_PLEX)
    ),
    "tmt35plex": Kit(TMT_PRO, TMT_PRO_35.channels),
    "itraq4plex": Kit(ITRAQ_4, ITRAQ_4.channels),
    "itraq8plex": Kit(ITRAQ_8, ITRAQ_8.channels),
}
"""By OpenMS's names."""


def tag_among(masses: Iterable[float]) -> Tag | None:
    """The tag that one of these modifications is."""
    gaps = [(abs(mass - tag.mass), tag) for mass in masses for tag in _TAGS]
    gap, tag = min(gaps, default=(np.inf, None))
    return tag if gap < _SAME_TAG else None


def needs_tmt_pro(channels: Iterable[str]) -> bool:
    """Whether one of these channels is heavier than any of the older TMT, or deuterated."""
    only_pro = {name[:3] for name in _TMT_CHANNELS} - set(TMT.nominal_channels)
    return any(name[:3] in only_pro or is_deuterated(name) for name in channels)


def is_deuterated(channel: str) -> bool:
    return channel in TMT_PRO_35.channels and channel not in TMT_PRO.channels


def channel_named(name: str, channels: Sequence[str]) -> int | None:
    """Its place among `channels`. Kits differ in whether they say 131 or 131N."""
    spellings = [name] if is_deuterated(name) else [name, f"{name}N", name[:3]]
    for spelling in spellings:
        if spelling in channels:
            return channels.index(spelling)
    return None

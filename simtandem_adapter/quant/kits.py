"""Isobaric tags and their reporter ions."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, NITROGEN_15_STEP
from simtandem_adapter.runtime.arrays import Floats

_TMT_126 = 126.127726
_TMT = {"126": _TMT_126} | {
    f"{126 + step}{kind}": _TMT_126 + (step - 1) * ISOTOPE_STEP + last
    for step in range(1, 10)
    for kind, last in (("N", NITROGEN_15_STEP), ("C", ISOTOPE_STEP))
}
_ITRAQ = {"113": 113.1078, "114": 114.1112, "115": 115.1082, "116": 116.1116, "117": 117.1149}
_ITRAQ |= {"118": 118.1120, "119": 119.1153, "121": 121.1220}


class Tag(NamedTuple):
    title: str
    """As Unimod names the modification."""
    mass: float
    channels: tuple[str, ...]
    """In the order of their mass."""

    @property
    def mz(self) -> Floats:
        return np.array([(_TMT | _ITRAQ)[name] for name in self.channels])

    @property
    def nominal_channels(self) -> tuple[str, ...]:
        """Where N and C are not told apart."""
        return tuple(dict.fromkeys(name[:3] for name in self.channels))

    @property
    def nominal_mz(self) -> Floats:
        return np.array(
            [self.mz[self.mz.astype(int) == int(n)].mean() for n in self.nominal_channels]
        )


TMT = Tag("TMT6plex", 229.162932, tuple(_TMT)[:11])
TMT_PRO = Tag("TMTpro", 304.207146, tuple(_TMT)[:18])
ITRAQ_4 = Tag("iTRAQ4plex", 144.102063, tuple(_ITRAQ)[1:5])
ITRAQ_8 = Tag("iTRAQ8plex", 304.205360, tuple(_ITRAQ))
_TAGS = (TMT, TMT_PRO, ITRAQ_4, ITRAQ_8, Tag("TMT2plex", 225.155833, tuple(_TMT)[:3]))
KITS = {
    "tmt6plex": (TMT, TMT.nominal_channels),
    "tmt10plex": (TMT, TMT.channels[:10]),
    "tmt11plex": (TMT, TMT.channels),
    "tmt16plex": (TMT_PRO, TMT_PRO.channels[:16]),
    "tmt18plex": (TMT_PRO, TMT_PRO.channels),
    "itraq4plex": (ITRAQ_4, ITRAQ_4.channels),
    "itraq8plex": (ITRAQ_8, ITRAQ_8.channels),
}
"""By OpenMS's names: the tag and its channels."""


def tag_among(masses: Iterable[float]) -> Tag | None:
    """The tag that one of these modifications is."""
    gaps = [(abs(mass - tag.mass), tag) for mass in masses for tag in _TAGS]
    gap, tag = min(gaps, default=(1.0, None))
    return tag if gap < 0.01 else None

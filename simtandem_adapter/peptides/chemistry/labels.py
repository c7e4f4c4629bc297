"""Isotope labels, in FeatureFinderMultiplex's notation: [][Lys8,Arg10] is two channels."""

import re
from typing import NamedTuple

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.lookup import find_modification
from simtandem_adapter.peptides.chemistry.masses import NITROGEN_15_STEP, NITROGENS
from simtandem_adapter.peptides.chemistry.sites import ANYWHERE, Modification

_METABOLIC = {
    "Arg6": "Label:13C(6) (R)",
    "Arg10": "Label:13C(6)15N(4) (R)",
    "Lys4": "Label:2H(4) (K)",
    "Lys6": "Label:13C(6) (K)",
    "Lys8": "Label:13C(6)15N(2) (K)",
    "Leu3": "Label:2H(3) (L)",
}
_ON_AMINES = {
    "Dimethyl0": "Dimethyl",
    "Dimethyl4": "Dimethyl:2H(4)",
    "Dimethyl6": "Dimethyl:2H(4)13C(2)",
    "Dimethyl8": "Dimethyl:2H(6)13C(2)",
    "ICPL0": "ICPL",
    "ICPL4": "ICPL:2H(4)",
    "ICPL6": "ICPL:13C(6)",
    "ICPL10": "ICPL:13C(6)2H(4)",
}
LABEL_NAMES = (*_METABOLIC, *_ON_AMINES, "N15")
LABEL_OF_MODIFICATION = {
    **{modification: label for label, modification in _METABOLIC.items()},
    **{f"{title} (K)": label for label, title in _ON_AMINES.items()},
    **{f"{title} (N-term)": label for label, title in _ON_AMINES.items()},
}
_MOST_CHANNELS = 8
_EXAMPLES = "as in '[][Lys8,Arg10]', '[Dimethyl0][Dimethyl8]' or '[][N15]'"


class Channel(NamedTuple):
    name: str = ""
    metabolic: tuple[Modification, ...] = ()
    """Heavy atoms of a residue itself. They stay whatever else it carries."""
    on_amines: tuple[Modification, ...] = ()
    """Reagents, which need a lysine or an N-terminus that is still free."""
    has_heavy_nitrogen: bool = False


def parse_labels(text: str) -> tuple[Channel, ...]:
    if not text.strip():
        return (Channel(),)
    if not re.fullmatch(r"(?:\s*\[[^\[\]]*\]\s*,?)+", text):
        raise IllegalParameter(
            f"-labels needs one [...] for each channel, {_EXAMPLES}, not '{text}'."
        )
    channels = tuple(map(_channel, re.findall(r"\[([^\]]*)\]", text)))
    if len({frozenset(channel.name.split(",")) for channel in channels}) < len(channels):
        raise IllegalParameter(
            f"-labels '{text}' has one channel twice. Let them differ, {_EXAMPLES}."
        )
    if len(channels) > _MOST_CHANNELS:
        raise IllegalParameter(f"-labels takes at most {_MOST_CHANNELS} channels, {_EXAMPLES}.")
    return channels


def _channel(text: str) -> Channel:
    names = _label_names(text)
    metabolic = [find_modification(_METABOLIC[name]) for name in names if name in _METABOLIC]
    if "N15" in names:
        for letter, count in NITROGENS.items():
            mass = count * NITROGEN_15_STEP
            metabolic.append(Modification(f"{mass:+.6f} ({letter})", "", mass, letter, ANYWHERE))
    reagents = [_ON_AMINES[name] for name in names if name in _ON_AMINES]
    if len({label.residue for label in metabolic}) < len(metabolic) or len(reagents) > 1:
        raise IllegalParameter(
            f"The channel [{text}] puts two labels on one site. Give each its own channel, "
            f"{_EXAMPLES}."
        )
    on_amines = [
        find_modification(f"{reagent} ({site})") for reagent in reagents for site in ("K", "N-term")
    ]
    return Channel(",".join(names) or "light", tuple(metabolic), tuple(on_amines), "N15" in names)


def _label_names(text: str) -> list[str]:
    """As LABEL_NAMES spells them."""
    known = {name.lower(): name for name in LABEL_NAMES} | {"15n": "N15"}
    words = [word for word in re.split(r"[,;\s]+", text) if word not in ("", "no_label")]
    for word in words:
        if word.lower() not in known:
            raise IllegalParameter(
                f"Unknown label '{word}'. -labels knows {', '.join(LABEL_NAMES)}, {_EXAMPLES}."
            )
    return [known[word.lower()] for word in words]

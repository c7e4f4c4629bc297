"""Isobaric tags, by their reporter ions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simtandem_adapter.chemistry.lookup import find_modifications
from simtandem_adapter.runtime.arrays import owners_of
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.tuning.trials import Trials

_TMT = (126.1277, 127.128, 128.131, 129.135, 130.138, 131.141)
_ITRAQ = (114.111, 115.108, 116.111, 117.115)
_REPORTERS = {"TMT6plex": _TMT, "TMTpro": _TMT, "iTRAQ4plex": _ITRAQ, "iTRAQ8plex": _ITRAQ}
_REACH = 0.012
_FEWEST_CHANNELS, _SMALLEST_SHARE = 2, 0.25


def tune_isobaric_tags(trials: Trials, **window: Any) -> None:
    """Tags of one family share their reporters, so the peptides decide between them."""
    found = {}
    for title, reporters in _REPORTERS.items():
        share = _share_with(trials.run.peaks, reporters, max(_REACH, trials.tolerance.at(130)))
        if share >= _SMALLEST_SHARE and trials.may_change("fixed_modifications"):
            fixed = on_amines(trials.settings.fixed_modifications, title)
            count = trials.search(
                np.arange(trials.sample.clear), None, **window, fixed_modifications=fixed
            ).count
            found[count, title] = fixed, f"{share:.0%} of the spectra have the reporters of {title}"
    if (
        found
        and max(found)[0]
        >= 5 + 1.5 * trials.search(np.arange(trials.sample.clear), None, **window).count
    ):
        fixed, evidence = found[max(found)]
        trials.adopt(evidence, fixed_modifications=fixed)


def on_amines(fixed: Sequence[str], tag: str) -> tuple[str, ...]:
    """`fixed` with the tag, a title or a mass, in place of whatever is on K and the N-terminus."""
    return (*without_sites(fixed, "K", "N-term"), f"{tag} (K)", f"{tag} (N-term)")


def without_sites(names: Sequence[str], *sites: str) -> tuple[str, ...]:
    single = (each.name for name in names for each in find_modifications(name))
    return tuple(name for name in single if name.rpartition("(")[2][:-1] not in sites)


def _share_with(peaks: Peaks, reporters: tuple[float, ...], reach: float) -> float:
    is_reporter = np.abs(peaks.mz[:, None] - reporters).min(axis=1) <= reach
    counts = np.bincount(owners_of(peaks.offsets), is_reporter, len(peaks.offsets) - 1)
    return float(np.mean(counts >= _FEWEST_CHANNELS))

"""Isobaric tags, by their reporter ions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simtandem_adapter.engine.tuning.trials import Trials
from simtandem_adapter.peptides.chemistry.lookup import find_modifications
from simtandem_adapter.runtime.arrays import owners_of
from simtandem_adapter.spectra.peaks import Peaks

_TMT = (126.1277, 127.128, 128.131, 129.135, 130.138, 131.141)
_ITRAQ = (114.111, 115.108, 116.111, 117.115)
_REPORTERS = {"TMT6plex": _TMT, "TMTpro": _TMT, "iTRAQ4plex": _ITRAQ, "iTRAQ8plex": _ITRAQ}
_BY_MASS_ALONE = ["TMT6plex", "TMTpro", "iTRAQ4plex"]
"""iTRAQ 8-plex is within 2 mDa of TMTpro, which is far commoner."""
_REACH = 0.012
_FEWEST_CHANNELS = 2
_SMALLEST_SHARE = 0.25
_FEWEST_SPECTRA = 100


def tune_isobaric_tags(trials: Trials, **window: Any) -> None:
    """Tags of one family share their reporters, so the peptides decide between them.

    An ion trap cuts off the reporters, and SPS-MS3 has them in other scans. So where little is
    identified without a tag, the tags are tried by their masses.
    """
    reach = max(_REACH, trials.tolerance.at(130))
    shares = {title: _share_with(trials.run.peaks, mz, reach) for title, mz in _REPORTERS.items()}
    seen = [title for title, share in shares.items() if share >= _SMALLEST_SHARE]
    tried = seen
    if not seen and trials.explained_share < _SMALLEST_SHARE:
        tried = _BY_MASS_ALONE
    if not (tried and trials.may_change("fixed_modifications")):
        return

    def hits_with(fixed: Sequence[str]) -> int:
        spectra = np.arange(max(trials.sample.clear, _FEWEST_SPECTRA))
        return trials.search(spectra, None, **window, fixed_modifications=fixed).count

    untagged = trials.settings.fixed_modifications
    hits, title = max((hits_with(on_amines(untagged, title)), title) for title in tried)
    if hits >= 5 + 1.5 * hits_with(untagged):
        reason = f"{shares[title]:.0%} of the spectra have the reporters of {title}"
        trials.adopt(
            reason if seen else f"the peptides have {title}, though MS2 shows no reporters",
            fixed_modifications=on_amines(untagged, title),
        )


def on_amines(fixed: Sequence[str], tag: str) -> tuple[str, ...]:
    """`fixed` with the tag, a title or a mass, in place of whatever is on K and the N-terminus."""
    return (*without_sites(fixed, "K", "N-term"), f"{tag} (K)", f"{tag} (N-term)")


def without_sites(names: Sequence[str], *sites: str) -> tuple[str, ...]:
    single = (modification.name for name in names for modification in find_modifications(name))
    return tuple(name for name in single if name.rpartition("(")[2][:-1] not in sites)


def _share_with(peaks: Peaks, reporters: tuple[float, ...], reach: float) -> float:
    is_reporter = np.abs(peaks.mz[:, None] - reporters).min(axis=1) <= reach
    counts = np.bincount(owners_of(peaks.offsets), is_reporter, len(peaks.offsets) - 1)
    return float(np.mean(counts >= _FEWEST_CHANNELS))

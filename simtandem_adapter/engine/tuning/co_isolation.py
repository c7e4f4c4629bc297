"""Whether spectra hold further peptides, and how many."""

from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from simtandem_adapter.engine.chimeras import with_co_isolated
from simtandem_adapter.engine.tuning.trials import Trials, confident_hits
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.runtime.arrays import evenly_spaced

_PROBED = 250
_MOST = 4
_PAYS = 0.02
_COMMON = 0.1
_FEWEST = 3
_GENEROUS_WIDTH = 4.0


def tune_co_isolation(trials: Trials) -> None:
    if not trials.may_change("chimeric"):
        return
    tunes_width = (
        trials.may_change("isolation_width") and np.isnan(trials.run.isolation).mean() > 0.5
    )
    width = _GENEROUS_WIDTH if tunes_width else trials.settings.isolation_width
    first = trials.search(evenly_spaced(len(trials.run), _PROBED))
    engine = trials.engine.using(replace(trials.settings, chimeric=_MOST, isolation_width=width))
    hits = with_co_isolated(first.found, first.score, engine).hits
    tables = engine.tables
    further = [
        confident_hits(hits.take(hits.chimeric_rank == n), tables.database) for n in range(1, _MOST)
    ]
    counts = [len(confident) - decoys for confident, decoys in further]
    counts = list(takewhile(lambda count: count >= max(_FEWEST, _PAYS * first.count), counts))
    if not counts:
        return
    # Only spectra with a convincing second peptide are searched for a third, so that costs little.
    most = min(len(counts) + 1 + (counts[-1] >= _COMMON * first.count), _MOST)
    changes: dict[str, Any] = {"chimeric": most}
    second = further[0][0]
    away = (
        second.peptidoforms["mass"] / second.charge
        + PROTON
        - trials.run.precursor_mz[second.spectrum]
    )
    if tunes_width and np.mean(np.abs(away) > trials.settings.isolation_width / 2) > 0.15:
        changes["isolation_width"] = width
    found = ", ".join(
        f"{count} a {n}" for count, n in zip(counts, ("second", "third", "fourth"), strict=False)
    )
    evidence = (
        f"of {min(len(trials.run), _PROBED)} spectra, {first.count} have a first peptide, {found}"
    )
    trials.take(evidence, first.count, first.count + sum(counts), **changes)

"""Whether spectra hold further peptides, and how many."""

from dataclasses import replace
from typing import Any

import numpy as np

from simtandem_adapter.engine.chimeras import with_co_isolated
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.tuning.trials import Trials, confident_hits
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.arrays import evenly_spaced

_PROBED = 250
_MOST = 4
_PAYS = 0.02
_COMMON = 0.1
_FEWEST = 3
_GENEROUS_WIDTH = 4.0
_ORDINALS = ("second", "third", "fourth")


def tune_co_isolation(trials: Trials) -> None:
    if not trials.may_change("chimeric"):
        return
    tunes_width = (
        trials.may_change("isolation_width") and np.isnan(trials.run.isolation).mean() > 0.5
    )
    width = _GENEROUS_WIDTH if tunes_width else trials.settings.isolation_width
    first = trials.search(evenly_spaced(len(trials.run), _PROBED))
    engine = trials.engine.using(replace(trials.settings, chimeric=_MOST, isolation_width=width))
    hits = with_co_isolated(first.found, first.score, engine, is_trial=True).hits
    counts = _paying_counts(hits, first.count, engine.database)
    if not counts:
        return
    most = 1 + len(counts)
    # Only spectra with a convincing second peptide are searched for a third, so that costs little.
    if counts[-1] >= _COMMON * first.count:
        most += 1
    changes: dict[str, Any] = {"chimeric": min(most, _MOST)}
    second, _ = confident_hits(hits.take(hits.chimeric_rank == 1), engine.database)
    if tunes_width and _many_lie_outside(second, trials):
        changes["isolation_width"] = width
    further = ", ".join(
        f"{count} a {ordinal}" for count, ordinal in zip(counts, _ORDINALS, strict=False)
    )
    probed = min(len(trials.run), _PROBED)
    reason = f"of {probed} spectra, {first.count} have a first peptide, {further}"
    trials.take(reason, first.count, first.count + sum(counts), **changes)


def _paying_counts(hits: Hits, first_peptides: int, database: Database) -> list[int]:
    """The confident second, third and fourth peptides, as long as they are worth their search."""
    counts = []
    for chimeric_rank in range(1, _MOST):
        confident, decoys = confident_hits(hits.take(hits.chimeric_rank == chimeric_rank), database)
        if len(confident) - decoys < max(_FEWEST, _PAYS * first_peptides):
            break
        counts.append(len(confident) - decoys)
    return counts


def _many_lie_outside(hits: Hits, trials: Trials) -> bool:
    """Of the isolation window that the settings assume."""
    mz = hits.peptidoforms["mass"] / hits.charge + PROTON
    distance = np.abs(mz - trials.run.precursor_mz[hits.spectrum])
    return bool(np.mean(distance > trials.settings.isolation_width / 2) > 0.15)

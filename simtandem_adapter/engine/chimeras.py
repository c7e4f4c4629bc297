"""Further peptides in a spectrum: remove what is explained, and search the rest again."""

from dataclasses import replace
from functools import partial

import numpy as np

from simtandem_adapter.engine.search import Exclusion, Found, search
from simtandem_adapter.engine.tables import PeptideTables
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.scoring.matches import Matches
from simtandem_adapter.scoring.score import Score
from simtandem_adapter.spectra.queries import Queries, window_queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.subtraction import are_variants, unexplained
from simtandem_adapter.spectra.windows import WIDEST_ISOLATION

_USUAL_CHARGES = (2, 3)
_FEWEST_PEAKS = 4
_ROOM_FOR_VARIANTS = 4


def with_further_peptides(
    first: Found,
    most: int,
    isolation_width: float,
    tables: PeptideTables,
    score: Score,
    workers: Workers,
    observer: Observer,
) -> Found:
    """`isolation_width` stands in where a spectrum states no window."""
    run, queries = first.matches.run, first.matches.queries
    # Any isotope of a peptide in the window may have been isolated, and no shift can be told.
    space = first.matches.space.closed(isotopes=(0,))
    fragmentation = np.zeros(len(run), np.int64)
    fragmentation[queries.spectrum] = queries.fragmentation
    wide = _across_isolation(run, queries, first.hits.spectrum, isolation_width, fragmentation)
    found, comparisons = [first.hits], first.comparisons
    for number in range(1, most):
        last = found[-1].take(found[-1].rank == 0)
        kept = unexplained(
            *(
                run.peaks,
                last.peptidoforms,
                last.spectrum,
                last.charge,
                fragmentation[last.spectrum],
            ),
            *(first.matches.residues, space.chemistry, score.tolerance),
        )
        run = replace(run, peaks=run.peaks.where(kept))
        # A poor first hit may hide a peptide of another precursor. A second poor one ends it.
        going_on = last.spectrum[(last.e_value < 1) | (number == 1)]
        going_on = going_on[np.diff(run.peaks.offsets)[going_on] >= _FEWEST_PEAKS]
        some = wide.take(np.isin(wide.spectrum, going_on))
        variants = Exclusion(partial(_are_variants, found), _ROOM_FOR_VARIANTS)
        with observer.step(f"Searching for peptide {number + 1}") as advance:
            more = search(
                run, some, tables, space, score, workers, exclusion=variants, advance=advance
            )
        found.append(replace(more.hits, chimeric_rank=more.hits.chimeric_rank + number))
        comparisons += more.comparisons
    return replace(first, hits=Hits.join(found), comparisons=comparisons)


def _across_isolation(
    run: Run, queries: Queries, spectra: Ints, width: float, fragmentation: Ints
) -> Queries:
    """The spectra at their own charges and the usual ones, with their windows as slack."""
    usual = [queries.spectrum << 8 | charge for charge in (queries.charge, *_USUAL_CHARGES)]
    pairs = np.unique(np.concatenate(usual))
    pairs = pairs[np.isin(pairs >> 8, spectra)]
    low, high = run.isolation.T
    is_stated = (high > low) & (high - low <= WIDEST_ISOLATION)
    assumed = run.precursor_mz[:, None] + np.array([-0.5, 0.5]) * width
    windows = np.where(is_stated[:, None], run.isolation, assumed)
    return window_queries(pairs >> 8, pairs & 0xFF, windows, fragmentation)


def _are_variants(earlier: list[Hits], matches: Matches) -> Bools:
    is_variant = np.zeros(len(matches), np.bool_)
    for hits in earlier:
        top = hits.peptidoforms[np.searchsorted(hits.spectrum, matches.spectrum)]
        is_variant |= are_variants(
            matches.peptidoforms, top, matches.residues, matches.space.chemistry
        )
    return is_variant

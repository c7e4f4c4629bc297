"""Co-isolated peptides: remove what is explained, and search the rest again."""

from dataclasses import replace
from functools import partial

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.filters import PRECURSOR_FILTER, FilterChoice, window_filter
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined.cleaning import RESOLVED
from simtandem_adapter.engine.scoring.score import Score
from simtandem_adapter.engine.search import Exclusion, Found, search
from simtandem_adapter.fdr.prevalence import rarity_shift
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.modifications import MAX_PER_PEPTIDE
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.spectra.queries import Queries, window_queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.subtraction import are_variants, unexplained
from simtandem_adapter.spectra.surveys import charges_seen, survey_tolerance
from simtandem_adapter.spectra.windows import WIDEST_ISOLATION

_USUAL_CHARGES = (2, 3)
_FEWEST_PEAKS = 4
_ROOM_FOR_VARIANTS = 4
_CONVINCING = 0.2
_SURE = 0.001
_FEWEST_SURE = 20
_RARE = 0.3
_RARE_MODIFICATION = 0.03
_INDEX_PAYS = 6.0


def with_co_isolated(first: Found, score: Score, engine: Engine) -> Found:
    most = engine.settings.chimeric
    isolation_width = engine.settings.isolation_width
    run = first.matches.run
    queries = first.matches.queries
    space = _narrowed_space(first)
    fragmentation = np.zeros(len(run), np.int64)
    fragmentation[queries.spectrum] = queries.fragmentation
    wide = _across_isolation(
        run, queries, first.hits.spectrum, isolation_width, fragmentation, space.precursor_tolerance
    )
    candidates = _filter_for(wide, space, score, engine.tables)
    found = [first.hits]
    comparisons = first.comparisons
    for number in range(1, most):
        last = found[-1].take(found[-1].rank == 0)
        explained = last.peptidoforms, last.spectrum, last.charge, fragmentation[last.spectrum]
        residues = first.matches.residues
        kept = unexplained(run.peaks, *explained, residues, space.chemistry, score.tolerance)
        run = replace(run, peaks=run.peaks.where(kept))
        # A poor first hit may hide a peptide of another precursor. A second poor one ends it.
        going_on = last.spectrum[(last.e_value < _CONVINCING) | (number == 1)]
        going_on = going_on[np.diff(run.peaks.offsets)[going_on] >= _FEWEST_PEAKS]
        some = wide.take(np.isin(wide.spectrum, going_on))
        variants = Exclusion(partial(_are_variants, found), _ROOM_FOR_VARIANTS)
        with engine.observer.step(f"Searching for peptide {number + 1}") as advance:
            more = search(run, some, engine.tables, space, score, candidates, variants, advance)
        hits = _on_scale_of(first.hits, more.hits) if score.is_log_odds else more.hits
        found.append(replace(hits, chimeric_rank=hits.chimeric_rank + number))
        comparisons += more.comparisons
    return replace(first, hits=Hits.join(found), comparisons=comparisons)


def _narrowed_space(first: Found) -> SearchSpace:
    """A window holds a thousand times a precursor's candidates, so rare kinds of peptide stay out.

    Any isotope of a peptide in the window may have been isolated, and no shift can be told.
    """
    space = first.matches.space.closed(isotopes=(0,))
    hits = first.hits
    sure = hits.peptidoforms[(hits.rank == 0) & (hits.e_value < _SURE)]
    if len(sure) < _FEWEST_SURE:
        return space
    carried = sure["modifications"][np.arange(MAX_PER_PEPTIDE) < sure["modified"][:, None]]
    shares = np.bincount(carried, minlength=len(space.modifications.variants)) / len(sure)
    space = replace(space, left_out=tuple(np.flatnonzero(shares < _RARE_MODIFICATION).tolist()))
    if np.mean(sure["modified"] > 1) < _RARE:
        space = replace(space, max_modifications=min(space.max_modifications, 1))
    if space.digest.enzyme.termini == 1 and np.mean(sure["context"] & FULLY_SPECIFIC == 0) < _RARE:
        space = space.fully_specific()
    return space


def _filter_for(
    wide: Queries, space: SearchSpace, score: Score, tables: PeptideTables
) -> FilterChoice:
    """The fragment index, where the windows cover the table often enough to pay for it.

    An ion trap's fragments fit too many peptides for a plain count to pick from.
    """
    covered = 2 * wide.slack.sum() / (space.digest.max_mass - space.digest.min_mass)
    is_worth_it = covered >= _INDEX_PAYS and score.tolerance.at(500) <= RESOLVED
    return window_filter(tables) if is_worth_it else PRECURSOR_FILTER


def _on_scale_of(first: Hits, further: Hits) -> Hits:
    """FalseDiscoveryRate ranks all hits together. Where further peptides are rare, their chance
    hits would else spoil that ranking, and borrow the confidence of the first peptides."""
    shift = rarity_shift(*(hits.score[hits.rank == 0] for hits in (further, first)))
    return replace(further, score=further.score + shift)


def _across_isolation(
    run: Run,
    queries: Queries,
    spectra: Ints,
    width: float,
    fragmentation: Ints,
    tolerance: Tolerance,
) -> Queries:
    """The spectra across their windows, at their own charges, the usual ones and those of MS1."""
    usual = [queries.spectrum << 8 | charge for charge in (queries.charge, *_USUAL_CHARGES)]
    low, high = run.isolation.T
    is_stated = (high > low) & (high - low <= WIDEST_ISOLATION)
    assumed = run.precursor_mz[:, None] + np.array([-0.5, 0.5]) * width
    windows = np.where(is_stated[:, None], run.isolation, assumed)
    if run.surveys:
        spectrum, charge = np.nonzero(
            charges_seen(run.surveys, windows, survey_tolerance(tolerance))
        )
        usual.append(spectrum << 8 | charge)
    pairs = np.unique(np.concatenate(usual))
    pairs = pairs[np.isin(pairs >> 8, spectra)]
    return window_queries(pairs >> 8, pairs & 0xFF, windows, fragmentation)


def _are_variants(earlier: list[Hits], matches: Matches) -> Bools:
    is_variant = np.zeros(len(matches), np.bool_)
    for hits in earlier:
        top = np.searchsorted(hits.spectrum, matches.spectrum)
        is_variant |= are_variants(
            matches.peptidoforms, hits.peptidoforms, top, matches.residues, matches.space.chemistry
        )
    return is_variant

"""Co-isolated peptides: remove what is explained, and search the rest again."""

from dataclasses import replace
from functools import partial

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.filters import PRECURSOR_FILTER, FilterChoice, window_filter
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
from simtandem_adapter.spectra.spectrum import MAX_CHARGE
from simtandem_adapter.spectra.subtraction import are_variants, shares_of_ions_found, unexplained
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
_MOST_IONS = 0.7
_INDEX_PAYS = 8.0
_MANY_WINDOWS = 6.0
"""Both say how often the windows cover the masses of the peptide table."""
_FEW_ROWS = 32
_MANY_ROWS = 256


def with_co_isolated(first: Found, score: Score, engine: Engine, is_trial: bool = False) -> Found:
    """The hits of the first search, and up to -chimeric peptides in all for each spectrum."""
    run = first.matches.run
    space = _narrowed_space(first)
    fragmentation = np.zeros(len(run), np.int64)
    fragmentation[first.matches.queries.spectrum] = first.matches.queries.fragmentation
    windows = _across_isolation(first, engine.settings.isolation_width, fragmentation)
    candidates = _filter_for(windows, space, score, engine, is_trial)
    rounds = [first.hits]
    comparisons = first.comparisons
    for chimeric_rank in range(1, engine.settings.chimeric):
        latest = rounds[-1].take(rounds[-1].rank == 0)
        run = _without_ions_of(latest, run, fragmentation, first.matches, score.tolerance)
        spectra = _worth_another_search(latest, run, chimeric_rank)
        variants = Exclusion(partial(_are_variants, rounds, score.tolerance), _ROOM_FOR_VARIANTS)
        with engine.observer.step(f"Searching for peptide {chimeric_rank + 1}") as advance:
            queries = windows.of_spectra(spectra)
            found = search(run, queries, engine.tables, space, score, candidates, variants, advance)
        hits = _on_scale_of(first.hits, found.hits) if score.is_log_odds else found.hits
        rounds.append(replace(hits, chimeric_rank=hits.chimeric_rank + chimeric_rank))
        comparisons += found.comparisons
    return replace(first, hits=Hits.join(rounds), comparisons=comparisons)


def _without_ions_of(
    hits: Hits, run: Run, fragmentation: Ints, matches: Matches, tolerance: Tolerance
) -> Run:
    is_left = unexplained(
        run.peaks,
        hits.peptidoforms,
        hits.spectrum,
        hits.charge,
        fragmentation[hits.spectrum],
        matches.residues,
        matches.space.chemistry,
        tolerance,
    )
    return replace(run, peaks=run.peaks.where(is_left))


def _worth_another_search(latest: Hits, run: Run, chimeric_rank: int) -> Ints:
    """A poor first hit may hide a peptide of another precursor. A second poor one ends it."""
    spectra = latest.spectrum
    if chimeric_rank > 1:
        spectra = spectra[latest.e_value < _CONVINCING]
    return spectra[np.diff(run.peaks.offsets)[spectra] >= _FEWEST_PEAKS]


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
    if space.enzyme.termini == 1 and np.mean((sure["context"] & FULLY_SPECIFIC) == 0) < _RARE:
        space = space.fully_specific()
    return space


def _filter_for(
    windows: Queries, space: SearchSpace, score: Score, engine: Engine, is_trial: bool
) -> FilterChoice:
    """The fewer rows the fragment index passes, the more it misses. A trial can spare those."""
    if score.tolerance.at(500) > RESOLVED:  # Such fragments fit too many peptides for a count.
        return PRECURSOR_FILTER
    times_covered = 2 * windows.slack.sum() / (space.digest.max_mass - space.digest.min_mass)
    if is_trial or times_covered >= _MANY_WINDOWS:
        return window_filter(engine.tables, _FEW_ROWS)
    if times_covered * len(space.combinations.mass) >= _INDEX_PAYS:
        return window_filter(engine.tables, _MANY_ROWS)
    return PRECURSOR_FILTER


def _on_scale_of(first: Hits, further: Hits) -> Hits:
    """Lower the scores of further peptides as far as those are rarer than first ones.

    FalseDiscoveryRate ranks all hits together, so their chance hits would else spoil that ranking.
    """
    shift = rarity_shift(further.score[further.rank == 0], first.score[first.rank == 0])
    return replace(further, score=further.score + shift)


def _across_isolation(first: Found, usual_width: float, fragmentation: Ints) -> Queries:
    """The spectra across their windows, at their own charges, the usual ones and those of MS1."""
    run = first.matches.run
    queries = first.matches.queries
    low, high = run.isolation.T
    is_stated = (high > low) & (high - low <= WIDEST_ISOLATION)
    assumed = run.precursor_mz[:, None] + np.array([-0.5, 0.5]) * usual_width
    windows = np.where(is_stated[:, None], run.isolation, assumed)

    is_tried = np.zeros((len(run), max(queries.charge.max(initial=0), MAX_CHARGE) + 1), np.bool_)
    is_tried[queries.spectrum, queries.charge] = True
    is_tried[:, _USUAL_CHARGES] = True
    if run.surveys:
        tolerance = survey_tolerance(first.matches.space.precursor_tolerance)
        is_tried[np.nonzero(charges_seen(run.surveys, windows, tolerance))] = True
    spectrum, charge = np.nonzero(is_tried)
    has_hit = np.isin(spectrum, first.hits.spectrum)
    return window_queries(spectrum[has_hit], charge[has_hit], windows, fragmentation)


def _are_variants(earlier: list[Hits], tolerance: Tolerance, matches: Matches) -> Bools:
    """A variant that has most of its ions among the peaks that are left is a peptide of its own."""
    is_variant = np.zeros(len(matches), np.bool_)
    for hits in earlier:
        top = np.searchsorted(hits.spectrum, matches.spectrum)
        is_variant |= are_variants(
            matches.peptidoforms, hits.peptidoforms, top, matches.residues, matches.space.chemistry
        )
    variants = matches.take(is_variant)
    shares = shares_of_ions_found(
        matches.run.peaks,
        variants.peptidoforms,
        variants.spectrum,
        matches.residues,
        matches.space.chemistry,
        tolerance,
    )
    is_variant[is_variant] = shares < _MOST_IONS
    return is_variant

"""Adapting the features' weights to a large run's own targets and decoys, by cross-validation."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.protein_mapping import DECOY, map_to_proteins
from simtandem_adapter.engine.scoring.refined.ranks import FIRST_RANDOM_RANK, LAST_RANDOM_RANK
from simtandem_adapter.engine.scoring.refined.scored import ScoredMatches
from simtandem_adapter.fdr.competition import Competition, fit_competition
from simtandem_adapter.peptides.peptidoforms import FOLDS
from simtandem_adapter.runtime.arrays import Bools, Floats, offsets_of, sample_by
from simtandem_adapter.runtime.workers import Workers

_COMPETITORS = 3
_FEWEST_PEPTIDES = 2000
"""With fewer distinct top hits, the weights' noise costs more PSMs than their fit gains."""
_MOST_PEPTIDES = 6000
_FEATURE_LEEWAY = 0.25
"""How far a weight may plausibly move, in log odds for each standard deviation of its feature."""
_NULL_LEEWAY = (0.06, 0.08, 0.8, 1.2)


def reweigh(scored: ScoredMatches, workers: Workers) -> ScoredMatches:
    """A spectrum gets the weights that were fitted without any spectrum of its top peptide."""
    matches = scored.matches
    weights = scored.weights
    top = np.flatnonzero(scored.ranks.rank == 0)
    distinct = sample_by(matches.order, top, len(top))
    distinct = distinct[np.unique(matches.properties.sequence[distinct], return_index=True)[1]]
    if len(distinct) < _FEWEST_PEPTIDES or not matches.database.has_decoys:
        return scored
    sample = np.sort(sample_by(matches.order, distinct, _MOST_PEPTIDES))
    competition = competition_of(
        scored.take(np.isin(matches.spectrum, matches.spectrum[sample])), workers
    )

    feature_count = len(weights.features)
    prior = np.concatenate([weights.features, [0.0], weights.null[1:]])
    spread = np.maximum(competition.design[:, :feature_count].std(axis=0), 0.05)
    leeway = np.concatenate([_FEATURE_LEEWAY / spread, _NULL_LEEWAY])
    folds = matches.properties.fold[sample]

    def fit_without(held_out: int) -> Floats:
        return fit_competition(_part(competition, folds != held_out), prior, leeway)

    fitted = np.array(workers.map(fit_without, range(FOLDS)))
    fitted[:, feature_count] += weights.null[0]
    fold = matches.properties.fold[top][np.searchsorted(matches.spectrum[top], matches.spectrum)]
    return replace(scored, adapted=(fitted, fold))


def _part(competition: Competition, spectra: Bools) -> Competition:
    sizes = np.diff(competition.offsets)
    rows = np.repeat(spectra, sizes)
    return Competition(
        offsets_of(sizes[spectra]), competition.design[rows], competition.is_decoy[rows]
    )


def competition_of(scored: ScoredMatches, workers: Workers) -> Competition:
    """The leading sequences of each spectrum for `fit_competition`.

    The design's columns are the features and then the null terms, but for the null level: that
    is a mean of weighted features itself, so it is folded into them.
    """
    matches = scored.matches
    ranks = scored.ranks
    order = np.lexsort((ranks.rank, ranks.sequence_rank, matches.spectrum))
    spectrum = matches.spectrum[order]
    place = ranks.sequence_rank[order] + 1
    is_leader = (np.diff(spectrum, prepend=-1) != 0) | (np.diff(place, prepend=-1) != 0)
    random_matches = order[is_leader & (place >= FIRST_RANDOM_RANK) & (place <= LAST_RANDOM_RANK)]
    rows = order[is_leader & (place <= _COMPETITORS)]

    of_spectrum = matches.spectrum[random_matches]
    columns = scored.features[random_matches].T
    sums = np.column_stack(
        [np.bincount(of_spectrum, column, len(matches.run)) for column in columns]
    )
    means = sums[matches.spectrum[rows]] / np.maximum(ranks.random_matches[rows], 1)[:, None]
    behind = scored.null_terms[rows]
    share = scored.weights.null[0]
    design = np.hstack([scored.features[rows] - share * means, -behind])
    # What is left in the null level's column is the effect of a change of its share.
    sizes = np.unique(matches.spectrum[rows], return_counts=True)[1]
    label = map_to_proteins(
        matches.peptidoforms[rows], matches.database, matches.space, workers
    ).label
    return Competition(offsets_of(sizes), design, label == DECOY)

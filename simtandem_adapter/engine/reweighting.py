"""Adapting the features' weights to a large run's own targets and decoys, by cross-validation."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.assessment import Assessment
from simtandem_adapter.engine.verdicts import find_proteins
from simtandem_adapter.rescoring.competition import Contest, fit_contest
from simtandem_adapter.results import DECOY
from simtandem_adapter.runtime.arrays import Bools, offsets_of, sample_by
from simtandem_adapter.scoring.refined.ion_model import FOLDS
from simtandem_adapter.scoring.refined.ranks import FIRST_STRANGER, LAST_STRANGER

_CONTESTANTS = 3
_FEWEST_PEPTIDES, _MOST_PEPTIDES = 2000, 6000
"""With fewer distinct top hits, the weights' noise costs more PSMs than their fit gains."""
_FEATURE_LEEWAY = 0.25
"""How far a weight may plausibly move, in log odds for each standard deviation of its feature."""
_NOTHING_LEEWAY = (0.06, 0.08, 0.8, 1.2)


def reweigh(assessment: Assessment) -> Assessment:
    """A spectrum gets the weights that were fitted without any spectrum of its top peptide."""
    matches, weights = assessment.matches, assessment.weights
    top = np.flatnonzero(assessment.standing.place == 0)
    distinct = sample_by(matches.order, top, len(top))
    distinct = distinct[np.unique(matches.traits.sequence[distinct], return_index=True)[1]]
    if len(distinct) < _FEWEST_PEPTIDES or not matches.job.database.has_decoys:
        return assessment
    sample = np.sort(sample_by(matches.order, distinct, _MOST_PEPTIDES))
    contest = contest_of(assessment.take(np.isin(matches.spectrum, matches.spectrum[sample])))

    count = len(weights.features)
    prior = np.concatenate([weights.features, [0.0], weights.nothing[1:]])
    spread = np.maximum(contest.design[:, :count].std(axis=0), 0.05)
    leeway = np.concatenate([_FEATURE_LEEWAY / spread, _NOTHING_LEEWAY])
    folds = matches.traits.fold[sample]
    fitted = np.array(
        [fit_contest(_part(contest, folds != f), prior, leeway) for f in range(FOLDS)]
    )
    fitted[:, count] += weights.nothing[0]
    fold = matches.traits.fold[top][np.searchsorted(matches.spectrum[top], matches.spectrum)]
    return replace(assessment, adapted=(fitted, fold))


def _part(contest: Contest, spectra: Bools) -> Contest:
    sizes = np.diff(contest.offsets)
    rows = np.repeat(spectra, sizes)
    return Contest(offsets_of(sizes[spectra]), contest.design[rows], contest.is_decoy[rows])


def contest_of(assessment: Assessment) -> Contest:
    """The leading sequences of each spectrum for `fit_contest`.

    The design's columns are the features and then the background, but for chance's level: that
    is a mean of weighted features itself, so it is folded into them.
    """
    matches, standing = assessment.matches, assessment.standing
    order = np.lexsort((standing.place, standing.sequence_place, matches.spectrum))
    spectrum, place = matches.spectrum[order], standing.sequence_place[order] + 1
    is_leader = np.diff(spectrum * 1024 + place, prepend=-1) != 0
    strangers = order[is_leader & (place >= FIRST_STRANGER) & (place <= LAST_STRANGER)]
    rows = order[is_leader & (place <= _CONTESTANTS)]

    sums = np.zeros((len(matches.run), assessment.features.shape[1]))
    np.add.at(sums, matches.spectrum[strangers], assessment.features[strangers])
    means = sums[matches.spectrum[rows]] / np.maximum(standing.strangers[rows], 1)[:, None]
    behind = assessment.background[rows]
    share = assessment.weights.nothing[0]
    design = np.hstack([assessment.features[rows] - share * means, -behind])
    # What is left in chance's column is the effect of a change of its share.
    sizes = np.unique(matches.spectrum[rows], return_counts=True)[1]
    label = find_proteins(matches.job, matches.peptidoforms[rows])[2]
    return Contest(offsets_of(sizes), design, label == DECOY)

"""Learning from the run itself: how its peptides fragment, and what else they share."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.prediction.network import load_network
from simtandem_adapter.engine.prediction.retention import predict_hydrophobicity
from simtandem_adapter.engine.rescoring.ion_learning import adapt_errors, adapt_weights
from simtandem_adapter.engine.rescoring.reweighting import reweigh
from simtandem_adapter.engine.rescoring.run_features import (
    FEWEST_TRAINING,
    RunContext,
    fill_log_ratios,
)
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined.features import IonMatcher
from simtandem_adapter.engine.scoring.refined.odds import FEATURES, Weights
from simtandem_adapter.engine.scoring.refined.ranks import FIRST_RANDOM_RANK, LAST_RANDOM_RANK
from simtandem_adapter.engine.scoring.refined.scored import ScoredMatches
from simtandem_adapter.fdr.prevalence import rarity_shift
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.runtime.arrays import Floats, Ints, best_of_each, sample_by
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.surveys import support_of, survey_tolerance

_SAMPLED_SPECTRA = 3000
_MOST_PEPTIDES = 1000


class Rescorer:
    """The ion model is learned once, so a spectrum's further peptides get that of the first."""

    def __init__(self) -> None:
        self._learned: Weights | None = None

    def rescore(
        self, matches: Matches, matcher: IonMatcher, weights: Weights, workers: Workers
    ) -> tuple[ScoredMatches, ScoredMatches]:
        properties = workers.submit(lambda: matches.properties)  # Beside the features.
        if self._learned is None:
            self._learned = learn_fragmentation(matches, matcher, weights, workers)
        weights = self._learned
        features = matcher.features(matches, weights.ions, workers)
        properties.result()
        calibrated = learn_priors(ScoredMatches(matches, features, weights), workers)
        return calibrated, reweigh(calibrated, workers)


def learn_fragmentation(
    matches: Matches, matcher: IonMatcher, weights: Weights, workers: Workers
) -> Weights:
    """`weights` with an ion model that has moved toward the confident matches of a sample."""
    sample = sample_by(matches.run.elution_rank, np.unique(matches.spectrum), _SAMPLED_SPECTRA)
    sampled = matches.take(np.isin(matches.spectrum, sample))
    scored = ScoredMatches(sampled, matcher.features(sampled, weights.ions, workers), weights)
    training = training_psms(
        sampled.take(scored.is_confident), scored.log_odds[scored.is_confident]
    )
    if len(training) < FEWEST_TRAINING:
        return weights
    model = adapt_errors(weights.ions, matcher.ions(training, weights.ions, workers))
    observed = matcher.ions(training, model, workers)
    return weights._replace(ions=adapt_weights(model, observed, workers))


def training_psms(confident: Matches, log_odds: Floats) -> Matches:
    """The best match of each peptide and charge, so that no abundant one sets the tone."""
    rows = best_of_each(confident.properties.sequence ^ confident.charge, log_odds, confident.order)
    return confident.take(sample_by(confident.order, rows, _MOST_PEPTIDES))


def learn_priors(scored: ScoredMatches, workers: Workers) -> ScoredMatches:
    """Fill in the features that the run's confident matches give."""
    matches = scored.matches
    place = scored.ranks.sequence_rank + 1
    is_confident = workers.submit(lambda: scored.is_confident)  # Beside the hydrophobicity.
    query = matches.peptidoforms["query"]
    charge = matches.charge
    context = RunContext(
        peptidoforms=matches.peptidoforms,
        properties=matches.properties,
        charge=charge,
        mz=(matches.queries.mass / matches.queries.charge + PROTON).astype(np.float32)[query],
        elution=_elution(matches.run.seconds).astype(np.float32)[matches.spectrum],
        hydrophobicity=hydrophobicity_of(matches, workers),
        mass_tolerance=matches.space.usual_tolerance,
        order=matches.order,
        ms1_support=_ms1_support(matches),
        residues=matches.residues,
    )
    is_random = (place >= FIRST_RANDOM_RANK) & (place <= LAST_RANDOM_RANK)
    columns = {
        name: scored.features[:, column]
        for column, name in enumerate(FEATURES)
        if name.startswith("run_")
    }
    fill_log_ratios(context, is_confident.result(), is_random, columns, workers)
    return _with_unspecific_lowered(replace(scored))


def _with_unspecific_lowered(scored: ScoredMatches) -> ScoredMatches:
    """Most candidates of a semi-specific search are unspecific, and few of its right hits."""
    is_specific = (scored.matches.peptidoforms["context"] & FULLY_SPECIFIC) > 0
    if is_specific.all() or not is_specific.any():
        return scored
    is_top = scored.ranks.rank == 0
    shift = rarity_shift(
        scored.log_odds[is_top & ~is_specific], scored.log_odds[is_top & is_specific]
    )
    scored.features[~is_specific, FEATURES.index("search_prior")] += shift
    return replace(scored)  # A copy has no cached ranks.


def hydrophobicity_of(matches: Matches, workers: Workers) -> Floats:
    network = load_network("retention")
    folds = matches.properties.fold

    def predict(rows: slice) -> Floats:
        return predict_hydrophobicity(
            network,
            matches.peptidoforms[rows],
            folds[rows],
            matches.residues,
            matches.space.chemistry,
        )

    return np.concatenate(workers.split(predict, len(matches), 1 << 15))


def _ms1_support(matches: Matches) -> Ints | None:
    surveys = matches.run.surveys
    peptidoforms = matches.peptidoforms
    charge = matches.charge
    if surveys is None:
        return None
    mz = (peptidoforms["mass"] + peptidoforms["shift"]) / charge + PROTON
    return support_of(
        surveys, matches.spectrum, mz, charge, survey_tolerance(matches.space.precursor_tolerance)
    )


def _elution(seconds: Floats) -> Floats:
    """Ranks make the gradient's shape, and idle time at its ends, irrelevant."""
    timed = np.sort(seconds[np.isfinite(seconds)])
    if not len(timed) or timed[0] == timed[-1]:
        return np.full(len(seconds), np.nan)
    return np.where(np.isfinite(seconds), np.searchsorted(timed, seconds) / len(timed), np.nan)

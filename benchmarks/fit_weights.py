"""Fit the refined score's weights: `python -m benchmarks.fit_weights OUT.json [SETS_LEFT_OUT]`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.cases import CASES
from benchmarks.training import WORKERS, Material, material
from simtandem_adapter.engine.rescoring import ion_learning
from simtandem_adapter.engine.rescoring.rescorer import learn_fragmentation, learn_priors
from simtandem_adapter.engine.rescoring.reweighting import competition_of
from simtandem_adapter.engine.scoring.refined import odds
from simtandem_adapter.engine.scoring.refined.e_values import EValueModel, has_lower_ranks
from simtandem_adapter.engine.scoring.refined.features import ObservedIons
from simtandem_adapter.engine.scoring.refined.grading import LEVELS
from simtandem_adapter.engine.scoring.refined.ion_model import IonModel, untrained_weights
from simtandem_adapter.engine.scoring.refined.odds import Weights
from simtandem_adapter.engine.scoring.refined.weights import KINDS, weights_text
from simtandem_adapter.fdr.competition import Competition, fit_competition
from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.peptides.peptidoforms import FOLDS
from simtandem_adapter.runtime.arrays import Floats, evenly_spaced, offsets_of

_ROUNDS = 3
_PEPTIDES_PER_SET = 300
_SHARED_RIDGE = 8.0
_KIND_RIDGE = 12.0
_SWEEPS = 6
_START = {  # Each feature's weight before the fit, and how far it may plausibly move.
    "ions_found": (0.6, 0.3),
    "ions_expected": (0.5, 0.3),
    "short_ions": (0.0, 0.15),
    "matched_ions": (0.0, 0.2),
    "credible_ions": (0.0, 0.3),
    "complementary_ions": (0.0, 0.2),
    "broken_bonds": (0.0, 0.2),
    "explained_intensity": (0.0, 4.0),
    "strong_peaks_left": (0.0, 0.3),
    "length": (0.0, 0.1),
    "modifications": (-1.5, 0.4),
    "isotope_steps": (-1.5, 0.4),
    "missed_cleavages": (-1.0, 0.3),
    "precursor_fit": (1.0, 0.2),
    "weaker_half": (0.0, 0.1),
    "cosine": (0.0, 4.0),
    "predicted_cosine": (0.0, 4.0),
    "internal_ions": (0.0, 0.2),
    **dict.fromkeys(odds.RUN_FEATURES, (1.0, 0.3)),
    "run_hydrophobicity_fit": (0.5, 0.3),
    **dict.fromkeys(odds.SEARCH_FEATURES, (1.0, 1e-6)),
}
_START_OF_NULL = ((0.8, 0.15), (0.0, 0.2), (0.0, 2.0), (3.0, 3.0))
_PRIOR, _SCALE = np.array([*(_START[name] for name in odds.FEATURES), *_START_OF_NULL]).T


def fit(names: Sequence[str]) -> dict[str, Weights]:
    sets = [material(name) for name in names]
    model = IonModel.of(untrained_weights(), np.linspace(-2.5, 0.3, LEVELS))
    count = len(odds.FEATURES)
    start = Weights(model, _PRIOR[:count], _PRIOR[count:], ())
    weights = dict.fromkeys(KINDS, start)
    for _ in range(_ROUNDS):
        training = [_accepted_ions(data_set, weights[data_set.kind]) for data_set in sets]
        # The features are fitted on ions that were modelled without their own peptide.
        by_fold = [_fit_ions(sets, training, model, without=fold) for fold in range(FOLDS)]
        for kind in KINDS:
            folds = np.array([fitted[kind] for fitted in by_fold])
            weights[kind] = weights[kind]._replace(ions=model._replace(weights=folds))
        weights = _fit_features(sets, weights)
    ions = _fit_ions(sets, training, model, without=-1)
    e_value_models = _fit_e_value_models(sets, weights)
    return {
        kind: weights[kind]._replace(
            ions=IonModel.of(ions[kind], model.thresholds), e_value_models=e_value_models
        )
        for kind in KINDS
    }


def _accepted_ions(data_set: Material, weights: Weights) -> ObservedIons:
    """Those of the distinct peptides at 1% FDR."""
    scored = data_set.scored(data_set.real, weights)
    top = np.flatnonzero(scored.ranks.rank == 0)
    is_decoy = data_set.is_decoy[top]
    rows = top[(q_values(scored.log_odds[top], is_decoy) <= 0.01) & ~is_decoy]
    rows = np.sort(rows[np.unique(data_set.real.properties.sequence[rows], return_index=True)[1]])
    training = data_set.real.take(rows[evenly_spaced(len(rows), _PEPTIDES_PER_SET)])
    model = ion_learning.adapt_errors(
        weights.ions, data_set.matcher.ions(training, weights.ions, WORKERS)
    )
    return data_set.matcher.ions(training, model, WORKERS)


def _fit_ions(
    sets: list[Material], training: list[ObservedIons], model: IonModel, without: int
) -> dict[str, Floats]:
    """From all sets first, then for each kind from its own."""
    observed = ObservedIons.join(training)
    kinds = np.repeat(
        [data_set.kind for data_set in sets], [len(observed.ions) for observed in training]
    )
    used = observed.fold != without
    reached = model.reached
    fit_weights = ion_learning.fit_weights
    shared = fit_weights(observed, used, reached, untrained_weights(), _SHARED_RIDGE, _SWEEPS)
    return {
        kind: fit_weights(observed, used & (kinds == kind), reached, shared, _KIND_RIDGE, _SWEEPS)
        for kind in KINDS
    }


def _fit_features(sets: list[Material], weights: dict[str, Weights]) -> dict[str, Weights]:
    """One set of weights for both kinds: apart, each has too few sets to carry over to others."""
    competitions = []
    for data_set in sets:
        for matches in (data_set.real, data_set.thinned, *data_set.other_decoys):
            learned = learn_fragmentation(
                matches, data_set.matcher, weights[data_set.kind], WORKERS
            )
            scored = learn_priors(data_set.scored(matches, learned), WORKERS)
            competitions.append(competition_of(scored, WORKERS))
    pooled = Competition(
        offsets_of(np.concatenate([np.diff(competition.offsets) for competition in competitions])),
        np.vstack([competition.design for competition in competitions]),
        np.concatenate([competition.is_decoy for competition in competitions]),
    )
    count = len(odds.FEATURES)
    prior = _PRIOR.copy()
    share = weights[KINDS[0]].null[0]
    prior[count] -= share  # The competition fits the change of chance's share.
    fitted = fit_competition(pooled, prior, _SCALE)
    fitted[count] += share
    return {
        kind: weights[kind]._replace(features=fitted[:count], null=fitted[count:])
        for kind in weights
    }


def _fit_e_value_models(
    sets: list[Material], weights: dict[str, Weights]
) -> tuple[EValueModel, ...]:
    nulls = [
        data_set.scored(matches, weights[data_set.kind])
        for data_set in sets
        for matches in data_set.null_searches
    ]
    models = []
    for has_lower in (False, True):
        tops = [
            np.flatnonzero((null.ranks.rank == 0) & (has_lower_ranks(null.ranks) == has_lower))
            for null in nulls
        ]
        hit_weights = np.concatenate([np.full(len(rows), 1 / max(len(rows), 500)) for rows in tops])
        raw_score = np.concatenate(
            [null.raw_score[rows] for null, rows in zip(nulls, tops, strict=True)]
        )
        table = np.vstack([null.predictors(rows) for null, rows in zip(nulls, tops, strict=True)])
        models.append(_fit_rarity(raw_score, table, hit_weights / hit_weights.sum()))
    return tuple(models)


def _fit_rarity(raw_score: Floats, table: Floats, hit_weights: Floats) -> EValueModel:
    """Where nothing is right, a top hit's E-value is exponentially distributed with mean 1."""

    def cost(values: Floats) -> float:
        model = EValueModel._make(values.reshape(3, -1))
        linear, sharpness, tail = model.terms(raw_score, table)
        # A smooth bend, for the optimiser's sake.
        rarity = linear + (tail - 1) * np.logaddexp(0, 4 * (linear - 1)) / 4
        slope = sharpness * (1 + (tail - 1) * expit(4 * (linear - 1)))
        expected = np.exp(np.minimum(-rarity, 2)) * (1 + np.maximum(-rarity - 2, 0))
        return float(
            hit_weights @ (rarity + expected - np.log(slope))
            + 1e-4 * np.sum(values[table.shape[1] :] ** 2)
        )

    start = np.zeros((3, table.shape[1]))
    start[0] = np.linalg.lstsq(table, raw_score)[0]
    return EValueModel._make(minimize(cost, start.ravel(), method="L-BFGS-B").x.reshape(3, -1))


def write_weights(path: Path, without: Sequence[str] = ()) -> Path:
    path.write_text(weights_text(fit([name for name in CASES if name not in without])))
    return path


if __name__ == "__main__":
    write_weights(Path(sys.argv[1]), sys.argv[2:])

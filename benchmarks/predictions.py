"""The networks on each run's accepted peptides: `python -m benchmarks.predictions`."""

from dataclasses import replace

import numpy as np

from benchmarks.cases import CASES, MAIN_SETS
from benchmarks.runs import print_table, spectral_angle
from benchmarks.training import WORKERS, first_stage_of, matcher_for
from simtandem_adapter.engine.rescoring.ion_learning import adapt_weights
from simtandem_adapter.engine.rescoring.rescorer import hydrophobicity_of, learn_fragmentation
from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.properties import compositions
from simtandem_adapter.engine.scoring.refined.features import IonMatcher
from simtandem_adapter.engine.scoring.refined.ion_model import (
    TRAIT_STARTS,
    IonModel,
    untrained_weights,
)
from simtandem_adapter.engine.scoring.refined.odds import FEATURES
from simtandem_adapter.engine.scoring.refined.weights import load_weights
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.regression import robust_ridge


def retention_error(matches: Matches, design: Floats, ridge: Floats) -> str:
    """The median, as a share of the run, with each fold predicted from the others."""
    seconds = matches.run.seconds[matches.spectrum]
    folds = matches.properties.fold
    if not np.ptp(seconds) > 0:
        return "no times"
    time = (seconds - seconds.mean()) / np.ptp(seconds)
    errors = []
    for fold in np.unique(folds):
        fitted = robust_ridge(design[folds != fold], time[folds != fold], ridge)
        errors += list(design[folds == fold] @ fitted - time[folds == fold])
    return f"{np.median(np.abs(errors)):.1%}"


def row_of(name: str) -> list[object]:
    case = CASES[name]
    results = case.search()._results
    matcher = matcher_for(case)
    matches = first_stage_of(case)
    best = replace(matches, peptidoforms=results.hits.peptidoforms[results.accepted()])
    best = best.take(np.sort(np.unique(best.properties.sequence, return_index=True)[1]))

    return [name, len(best), *_spectral_angles(best, matches, matcher), *_retention_errors(best)]


def _spectral_angles(best: Matches, matches: Matches, matcher: IonMatcher) -> list[str]:
    """Of the intensities that the run alone predicts, the network alone, and both."""

    def angle(model: IonModel, feature: str) -> str:
        return spectral_angle(matcher.features(best, model, WORKERS)[:, FEATURES.index(feature)])

    weights = load_weights(matcher.tolerance)
    adapted = learn_fragmentation(matches, matcher, weights, WORKERS)
    # The same learning from the run, with the network's trait held at 0.
    observed = matcher.ions(best, adapted.ions, WORKERS)
    observed.ions["traits"][:, -1] = TRAIT_STARTS[-2]
    blind = adapt_weights(
        IonModel.of(untrained_weights(), weights.ions.thresholds), observed, WORKERS
    )
    blind.weights[:, TRAIT_STARTS[-2] :] = blind.weights[:, TRAIT_STARTS[-2], None]
    return [angle(blind, "cosine"), angle(blind, "predicted_cosine"), angle(adapted.ions, "cosine")]


def _retention_errors(best: Matches) -> list[str]:
    """By the residues' counts alone, and with the network's hydrophobicity."""
    counts = np.column_stack([np.ones(len(best)), compositions(best.peptidoforms, best.residues)])
    ridge_of_counts = np.append(0.01, np.full(counts.shape[1] - 1, 3.0))
    both = np.column_stack([counts, np.vander(hydrophobicity_of(best, WORKERS) / 2, 4)[:, :3]])
    ridge_of_both = np.concatenate([10 * ridge_of_counts, np.full(3, 0.2)])
    return [
        retention_error(best, counts, ridge_of_counts),
        retention_error(best, both, ridge_of_both),
    ]


if __name__ == "__main__":
    header = [
        "Set",
        "Peptides",
        "Angle: run alone",
        "network alone",
        "both",
        "Time: run alone",
        "both",
    ]
    print_table(
        "Predictions", header, [row_of(name) for name in (*MAIN_SETS, "yeast_etd", "tmt10")]
    )

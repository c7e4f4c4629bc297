"""Fitting the ion model to the ions of confident matches."""

import numpy as np

from simtandem_adapter.engine.scoring.refined.annotation import TRAIT_COUNT
from simtandem_adapter.engine.scoring.refined.features import ObservedIons
from simtandem_adapter.engine.scoring.refined.grading import LEVELS
from simtandem_adapter.engine.scoring.refined.ion_model import (
    ERROR_REGION,
    ERROR_REGIONS,
    IonModel,
    step_of,
)
from simtandem_adapter.peptides.peptidoforms import FOLDS
from simtandem_adapter.runtime.arrays import Bools, Floats, Record, Records
from simtandem_adapter.runtime.compiled import inline, kernel
from simtandem_adapter.runtime.regression import robust_ridge
from simtandem_adapter.runtime.workers import Workers

_RUN_RIDGE = 8.0
_RUN_SWEEPS = 3
_NARROWEST = 0.02
_WIDEST = 0.6
_MEAN_LOG_OF_T3 = -0.451


def adapt_weights(model: IonModel, observed: ObservedIons, workers: Workers) -> IonModel:
    """Move each fold's weights toward what the other folds' peptides show."""

    def fit_without(fold: int) -> Floats:
        is_used = observed.fold != fold
        prior = model.weights[fold]
        return fit_weights(observed, is_used, model.reached, prior, _RUN_RIDGE, _RUN_SWEEPS)

    return model._replace(weights=np.array(workers.map(fit_without, range(FOLDS))))


def adapt_errors(model: IonModel, observed: ObservedIons) -> IonModel:
    """Recalibrate fragment m/z, and learn how the errors widen for heavy and for weak peaks."""
    ions = observed.ions
    signal_chance = responsibilities(observed, model.reached, model.weights[0])
    ions = ions[signal_chance > 0.2]
    signal_chance = signal_chance[signal_chance > 0.2]
    regions = (np.arange(ERROR_REGIONS) + 0.5) * ERROR_REGION
    powers = _powers(ions["mz"])
    grid = _powers(regions)
    centre = robust_ridge(powers, ions["error"], np.array([3.0, 20.0, 40.0]), signal_chance)
    spread = np.log(np.abs(ions["error"] - powers @ centre) + _NARROWEST / 4) - _MEAN_LOG_OF_T3
    spread -= np.log(model.error_width[0, ions["level"]])
    design = np.column_stack([powers[:, :2], ions["level"] / 3 - 1])
    change = robust_ridge(design, spread, np.array([10.0, 40.0, 40.0]), signal_chance, rounds=1)
    factor = np.exp((grid[:, :2] @ change[:2])[:, None] + change[2] * (np.arange(LEVELS) / 3 - 1))
    return model._replace(
        error_centre=np.clip(grid @ centre, -1, 1),
        error_width=np.clip(model.error_width * factor, _NARROWEST, _WIDEST),
    )


def _powers(mz: Floats) -> Floats:
    """Held level beyond the m/z where fragments are common."""
    return np.vander(np.clip((mz.astype(float) - 700) / 500, -1.2, 1.6), 3, increasing=True)


@inline
def _responsibility(ion: Record, step: int, deepest: int, reached: Floats) -> float:
    """The chance that the ion's peak is the ion, and not noise in its place."""
    if ion.peak < 0:
        return 0.0
    signal = (reached[step, ion.level + 1] - reached[step, ion.level]) * ion.contrast
    return signal / (signal + 1 - reached[step, deepest + 1])


@kernel
def strengths(ions: Records, weights: Floats) -> Floats:
    total = np.zeros(len(ions))
    for row in range(len(ions)):
        for trait in range(TRAIT_COUNT):
            total[row] += weights[ions[row].traits[trait]]
    return total


@kernel
def responsibilities(observed: ObservedIons, reached: Floats, weights: Floats) -> Floats:
    values = strengths(observed.ions, weights)
    for row in range(len(values)):
        values[row] = _responsibility(
            observed.ions[row], step_of(values[row]), observed.deepest[row], reached
        )
    return values


@kernel
def fit_weights(
    observed: ObservedIons, used: Bools, reached: Floats, prior: Floats, ridge: float, sweeps: int
) -> Floats:
    """Penalised maximum likelihood, by Newton steps on one trait's weights at a time."""
    weights = prior.copy()
    strength = strengths(observed.ions, weights)
    for _ in range(sweeps):
        for trait in range(TRAIT_COUNT):
            slope = np.zeros(len(weights))
            curvature = np.zeros(len(weights))
            for row in range(len(strength)):
                if not used[row]:
                    continue
                ion = observed.ions[row]
                step = step_of(strength[row])
                any_level = reached[step, observed.deepest[row] + 1]
                gradient = -any_level
                bend = any_level * (1 - any_level)
                if ion.peak >= 0:
                    share = _responsibility(ion, step, observed.deepest[row], reached)
                    above = reached[step, ion.level]
                    through = reached[step, ion.level + 1]
                    gradient += share * (1 - above - through - gradient)
                    bend += share * (above * (1 - above) + through * (1 - through) - bend)
                slope[ion.traits[trait]] += gradient
                curvature[ion.traits[trait]] += bend
            for weight in range(len(weights)):
                if curvature[weight] > 0:
                    pull = slope[weight] - ridge * (weights[weight] - prior[weight])
                    slope[weight] = min(max(pull / (curvature[weight] + ridge), -1.0), 1.0)
                    weights[weight] += slope[weight]
            for row in range(len(strength)):
                strength[row] += slope[observed.ions[row].traits[trait]]
    return weights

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

_RUN_RIDGE = 8.0
_RUN_SWEEPS = 3
_NARROWEST = 0.02
_WIDEST = 0.6
_MEAN_LOG_OF_T3 = -0.451


def adapt_weights(model: IonModel, seen: ObservedIons) -> IonModel:
    """Move each fold's weights toward what the other folds' peptides show."""
    weights = [
        fit_weights(seen, seen.fold != fold, model.reached, prior, _RUN_RIDGE, _RUN_SWEEPS)
        for fold, prior in zip(range(FOLDS), model.weights, strict=True)
    ]
    return model._replace(weights=np.array(weights))


def adapt_errors(model: IonModel, seen: ObservedIons) -> IonModel:
    """Recalibrate fragment m/z, and learn how the errors widen for heavy and for weak peaks."""
    ions = seen.ions
    trust = responsibilities(seen, model.reached, model.weights[0])
    ions = ions[trust > 0.2]
    trust = trust[trust > 0.2]
    regions = (np.arange(ERROR_REGIONS) + 0.5) * ERROR_REGION
    at, grid = (_powers(mz) for mz in (ions["mz"], regions))
    centre = robust_ridge(at, ions["error"], np.array([3.0, 20.0, 40.0]), trust)
    spread = np.log(np.abs(ions["error"] - at @ centre) + _NARROWEST / 4) - _MEAN_LOG_OF_T3
    spread -= np.log(model.error_width[0, ions["level"]])
    design = np.column_stack([at[:, :2], ions["level"] / 3 - 1])
    change = robust_ridge(design, spread, np.array([10.0, 40.0, 40.0]), trust, rounds=1)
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
    for i in range(len(ions)):
        for trait in range(TRAIT_COUNT):
            total[i] += weights[ions[i].traits[trait]]
    return total


@kernel
def responsibilities(seen: ObservedIons, reached: Floats, weights: Floats) -> Floats:
    values = strengths(seen.ions, weights)
    for i in range(len(values)):
        values[i] = _responsibility(seen.ions[i], step_of(values[i]), seen.deepest[i], reached)
    return values


@kernel
def fit_weights(
    seen: ObservedIons, used: Bools, reached: Floats, prior: Floats, ridge: float, sweeps: int
) -> Floats:
    """Penalised maximum likelihood, by Newton steps on one trait's weights at a time."""
    weights = prior.copy()
    strength = strengths(seen.ions, weights)
    for _ in range(sweeps):
        for trait in range(TRAIT_COUNT):
            slope = np.zeros(len(weights))
            curvature = np.zeros(len(weights))
            for i in range(len(strength)):
                if not used[i]:
                    continue
                ion = seen.ions[i]
                step = step_of(strength[i])
                any_level = reached[step, seen.deepest[i] + 1]
                gradient = -any_level
                bend = any_level * (1 - any_level)
                if ion.peak >= 0:
                    share = _responsibility(ion, step, seen.deepest[i], reached)
                    above = reached[step, ion.level]
                    through = reached[step, ion.level + 1]
                    gradient += share * (1 - above - through - gradient)
                    bend += share * (above * (1 - above) + through * (1 - through) - bend)
                slope[ion.traits[trait]] += gradient
                curvature[ion.traits[trait]] += bend
            for w in range(len(weights)):
                if curvature[w] > 0:
                    pull = slope[w] - ridge * (weights[w] - prior[w])
                    slope[w] = min(max(pull / (curvature[w] + ridge), -1.0), 1.0)
                    weights[w] += slope[w]
            for i in range(len(strength)):
                strength[i] += slope[seen.ions[i].traits[trait]]
    return weights

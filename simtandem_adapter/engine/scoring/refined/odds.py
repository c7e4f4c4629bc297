"""From a match's features to its raw score and its log odds of being right."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.scoring.matches import Matches
from simtandem_adapter.engine.scoring.refined import fragment_features
from simtandem_adapter.engine.scoring.refined.e_values import EValueModel
from simtandem_adapter.engine.scoring.refined.ion_model import IonModel
from simtandem_adapter.engine.scoring.refined.prescore import (
    SHED_PRIOR,
    SHIFT_PRIOR,
    UNSPECIFIC_PRIOR,
)
from simtandem_adapter.engine.scoring.refined.ranks import Ranks
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.runtime.arrays import Bools, Floats
from simtandem_adapter.spectra.queries import Queries

PRIOR_FEATURES = ("length", "modifications", "isotope_steps", "missed_cleavages", "precursor_fit")
RUN_FEATURES = (
    "run_precursor_fit",
    "run_retention_fit",
    "run_peptide_fit",
    "run_hydrophobicity_fit",
)
FITTED = (*fragment_features.FEATURES, *PRIOR_FEATURES, *RUN_FEATURES)
SEARCH_FEATURES = ("search_prior", "run_shift_fit", "run_ms1_fit")
"""Log odds that are 0 in a closed, specific search. They are not fitted, but weigh 1."""
FEATURES = (*FITTED, *SEARCH_FEATURES)
CONFIDENT = 2.0
"""The log odds from which a run learns of a match."""

_WINDOW_PRIOR = -4.0
_USUAL_LOG_CANDIDATES = 6.0
_PRECURSOR_WIDTH = 0.3


class Weights(NamedTuple):
    """What ships for one kind of spectra."""

    ions: IonModel
    features: Floats
    """One for each of FEATURES."""
    null: Floats
    """For `null_terms`: the raw score that no candidate is right."""
    e_value_models: tuple[EValueModel, ...]


def prior_features(matches: Matches, is_beside: Bools) -> dict[str, Floats]:
    peptidoforms = matches.peptidoforms
    properties = matches.properties
    spread = 1 + (properties.precursor_error / _PRECURSOR_WIDTH) ** 2 / 3
    peaked = 2 * 0.3676 / _PRECURSOR_WIDTH / spread**2  # Student's t against an even density.
    is_unspecific = (peptidoforms["context"] & FULLY_SPECIFIC) == 0
    return {
        "length": peptidoforms["length"],
        "modifications": peptidoforms["modified"],
        "isotope_steps": np.abs(peptidoforms["isotope"]),
        "missed_cleavages": np.minimum(properties.missed_cleavages, 3),
        "precursor_fit": np.where(peptidoforms["shift"] == 0, np.log(0.4 + 0.6 * peaked), 0),
        "search_prior": UNSPECIFIC_PRIOR * is_unspecific
        + SHIFT_PRIOR * (peptidoforms["shift"] != 0)
        + SHED_PRIOR * peptidoforms["has_shed"]
        + _WINDOW_PRIOR * is_beside,
    }


def is_beside_precursor(queries: Queries) -> Bools:
    """Where a spectrum has a precursor too, any other mass in its window is less likely."""
    return (queries.slack > 0) & np.isin(queries.spectrum, queries.spectrum[queries.slack == 0])


def null_terms(ranks: Ranks, log_candidates: Floats) -> Floats:
    """What chance achieves in each match's spectrum, as columns for a linear model."""
    is_alone = ranks.random_matches == 0
    return np.column_stack(
        [ranks.null_level, log_candidates - _USUAL_LOG_CANDIDATES, is_alone, np.ones(len(is_alone))]
    )


def delta_bonus(ranks: Ranks) -> Floats:
    """A hit with a close runner-up is the less likely to be the right one of the two."""
    return 0.5 * np.clip(ranks.delta, 0, 4) - 2

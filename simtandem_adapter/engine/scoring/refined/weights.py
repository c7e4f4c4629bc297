"""The refined score's weights, as JSON."""

import json
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.engine.scoring.refined.cleaning import RESOLVED
from simtandem_adapter.engine.scoring.refined.e_values import EValueModel
from simtandem_adapter.engine.scoring.refined.ion_model import TRAIT_STARTS, TRAITS, IonModel
from simtandem_adapter.engine.scoring.refined.odds import FITTED, SEARCH_FEATURES, Weights
from simtandem_adapter.peptides.chemistry.masses import Tolerance

SHIPPED = Path(__file__).with_name("weights.json")
KINDS = ("high_resolution", "low_resolution")


def kind_of(tolerance: Tolerance) -> str:
    return "low_resolution" if tolerance.at(500) > RESOLVED else "high_resolution"


def load_weights(tolerance: Tolerance) -> Weights:
    """SIMTANDEM_WEIGHTS names other weights, to measure a data set that they have not seen."""
    stored = _read(Path(os.environ.get("SIMTANDEM_WEIGHTS") or SHIPPED))[kind_of(tolerance)]
    ions = np.concatenate([stored["ions"][trait] for trait in TRAITS], dtype=float)
    return Weights(
        IonModel.of(ions, np.array(stored["thresholds"])),
        np.array([stored["features"][name] for name in FITTED] + [1.0] * len(SEARCH_FEATURES)),
        np.array(stored["null"]),
        tuple(EValueModel._make(np.array(rows)) for rows in stored["e_value_models"]),
    )


@cache
def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def weights_text(by_kind: Mapping[str, Weights]) -> str:
    def rounded(values: Any) -> Any:
        return (np.round(values, 3) + 0.0).tolist()

    document = {
        kind: {
            "features": dict(zip(FITTED, rounded(weights.features), strict=False)),
            "null": rounded(weights.null),
            "e_value_models": [rounded(model) for model in weights.e_value_models],
            "thresholds": rounded(weights.ions.thresholds),
            "ions": {
                trait: rounded(values)
                for trait, values in zip(
                    TRAITS, np.split(weights.ions.weights[0], TRAIT_STARTS[1:-1]), strict=True
                )
            },
        }
        for kind, weights in by_kind.items()
    }
    # One line for each list keeps the file short.
    return re.sub(r"\s+(?=-?\d|\])", " ", json.dumps(document, indent=1)) + "\n"

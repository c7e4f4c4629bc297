"""Train the shipped networks: `python -m benchmarks.train_networks intensities retention`.

It needs `pip install '.[training]'`. Each fold's network is trained on the other folds' peptides.
"""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from benchmarks import libraries
from benchmarks.runs import print_table, spectral_angle
from simtandem_adapter.engine.prediction import intensities, retention
from simtandem_adapter.engine.prediction.intensities import (
    IMPOSSIBLE,
    PREDICTED,
    IntensityPredictor,
    mark_possible,
    sum_first_layer,
)
from simtandem_adapter.engine.prediction.network import Network, path_of_network
from simtandem_adapter.engine.prediction.retention import list_traits
from simtandem_adapter.peptides.peptidoforms import FOLDS
from simtandem_adapter.runtime.arrays import Floats, Ints, members_of, offsets_of, owners_of
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.runtime.vectors import LANES

Layers = dict[str, Any]
_EPOCHS = 14
_BONDS = 2304
_SPECTRA = 112
"""In a batch. The last spectrum may be cut short."""
_WHOLE_REPEATS = 4
"""Only the few whole spectra show short ions and weak peaks."""
_PEPTIDES = 512
_MOST_TRAITS = 112


def _start(traits: int, width: int, outputs: int, fold: int) -> Layers:
    rng = np.random.default_rng(fold)
    return {
        "embeddings": rng.normal(0, 0.05, (traits, width)),
        "hidden": rng.normal(0, (2 / width) ** 0.5, (width + 1, LANES)),
        "output": rng.normal(0, 0.1, (LANES + 1, outputs)),
    }


def _forward(layers: Layers, sums: Any) -> Any:
    for name in ("hidden", "output"):
        sums = jax.nn.relu(sums) @ layers[name][:-1] + layers[name][-1]
    return sums


def _descend(
    layers: Layers, loss: Callable[..., Any], batches: Iterator[Any], steps: int
) -> Layers:
    rate = optax.warmup_cosine_decay_schedule(0, 6e-3, steps // 20, steps)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adamw(rate, weight_decay=0.03))

    @jax.jit
    def step(layers: Layers, state: Any, batch: Any) -> tuple[Layers, Any]:
        updates, state = optimiser.update(jax.grad(loss)(layers, *batch), state, layers)
        return optax.apply_updates(layers, updates), state

    layers = jax.tree.map(jnp.float32, layers)
    state = optimiser.init(layers)
    for batch in batches:
        layers, state = step(layers, state, batch)
    return jax.tree.map(np.array, layers)


def _shuffled(rows: Ints, size: int, fold: int) -> list[Ints]:
    rng = np.random.default_rng(fold)
    order = np.concatenate([rng.permutation(rows) for _ in range(_EPOCHS)])
    return list(order[: len(order) // size * size].reshape(-1, size))


def _save(name: str, folds: list[Layers]) -> None:
    stored = {key: np.array([layers[key] for layers in folds], "f2") for key in Network._fields}
    np.savez_compressed(path_of_network(name), **stored)


@kernel
def _count_traits(counter: IntensityPredictor, length: int, charge: int) -> None:
    sum_first_layer(counter, 0, length, charge)
    mark_possible(counter.tokens, length, charge, counter.log_heights)


def _bonds_of(spectra: list[libraries.LibrarySpectrum], offsets: Ints) -> tuple[Ints, Floats]:
    """Each bond's traits, and which of its ions can be in its spectrum.

    With a unit matrix for embeddings, the search's own first layer counts the traits.
    """
    traits = intensities.TRAIT_COUNT
    unit = np.eye(traits, math.ceil(traits / LANES) * LANES)[None]
    counter = IntensityPredictor.of(Network.of(unit, np.zeros((1, 1, 1)), np.zeros((1, 1, 1))))
    counts = np.zeros((offsets[-1], traits), np.uint8)
    masks = np.zeros((offsets[-1], len(PREDICTED)), np.float32)
    for spectrum, first in zip(spectra, offsets, strict=False):
        tokens = libraries.tokens_of(spectrum.peptide)
        length = len(spectrum.peptide) - 1
        counter.tokens[: len(tokens)] = tokens
        _count_traits(counter, length, spectrum.charge)
        mask = counter.log_heights[1:length]
        if spectrum.style != libraries.WHOLE:
            # The libraries leave out b1, b2, y1 and y2.
            mask[:2, 1::2] = IMPOSSIBLE
            mask[-2:, ::2] = IMPOSSIBLE
        counts[first : first + length - 1] = counter.sums[1:length, :traits]
        masks[first : first + length - 1] = mask
    return counts, masks


def _log_heights(layers: Layers, counts: Any, masks: Any, styles: Any) -> Any:
    # The search predicts whole spectra, the style that adds nothing.
    style = jax.nn.one_hot(styles - 1, len(layers["styles"])) @ layers["styles"]
    return _forward(layers, counts.astype("f4") @ layers["embeddings"] + style) + masks


def _cosines(log_heights: Any, heights: Any, spectrum_of_bond: Any, spectra: int) -> Any:
    def total(values: Any) -> Any:
        return jax.ops.segment_sum(values.sum(axis=1), spectrum_of_bond, spectra) + 1e-9

    predicted = jnp.exp(jnp.minimum(log_heights, 20))
    return total(predicted * heights) / jnp.sqrt(total(predicted**2)) / jnp.sqrt(total(heights**2))


def _intensity_loss(layers: Layers, bonds: Any, heights: Any, spectrum_of_bond: Any) -> Any:
    """The cross-entropy of the heights as shares of their spectrum's sum, by the peak."""
    predicted = _log_heights(layers, *bonds)
    sums = (
        jax.ops.segment_sum(jnp.exp(predicted).sum(axis=1), spectrum_of_bond, _SPECTRA + 1) + 1e-9
    )
    return -jnp.sum(heights * (predicted - jnp.log(sums)[spectrum_of_bond, None])) / _SPECTRA


def train_intensities() -> None:
    spectra = libraries.library_spectra()
    offsets = offsets_of([len(spectrum.heights) for spectrum in spectra])
    counts, masks = _bonds_of(spectra, offsets)
    heights = np.vstack([spectrum.heights for spectrum in spectra]) * (masks == 0)
    styles = np.array([spectrum.style for spectrum in spectra])
    spectrum_of_bond = owners_of(offsets)
    folds = libraries.folds_of([spectrum.peptide for spectrum in spectra])

    def batch(chosen: Ints) -> Any:
        rows = members_of(offsets, chosen)[:_BONDS]
        within = np.full(_BONDS, _SPECTRA)
        within[: len(rows)] = owners_of(offsets_of(np.diff(offsets)[chosen]))[:_BONDS]
        rows = np.resize(rows, _BONDS)
        seen = heights[rows] * (within < _SPECTRA)[:, None]
        return (counts[rows], masks[rows], styles[spectrum_of_bond[rows]]), seen, within

    trained = []
    cosines = np.zeros(len(spectra))
    for fold in range(FOLDS):
        repeats = np.where(styles == libraries.WHOLE, _WHOLE_REPEATS, 1)
        repeats[folds == fold] = 0
        order = _shuffled(np.repeat(np.arange(len(spectra)), repeats), _SPECTRA, fold)
        layers = _start(counts.shape[1], 2 * LANES, len(PREDICTED), fold)
        layers["styles"] = np.zeros((len(libraries.STYLES) - 1, 2 * LANES))
        layers = _descend(layers, _intensity_loss, map(batch, order), len(order))
        trained.append(layers)
        layers["embeddings"][~counts.any(axis=0)] = 0
        rows = np.flatnonzero(folds[spectrum_of_bond] == fold)
        predicted = _log_heights(layers, counts[rows], masks[rows], styles[spectrum_of_bond[rows]])
        cosines += _cosines(predicted, heights[rows], spectrum_of_bond[rows], len(spectra)) * (
            folds == fold
        )
    _save("intensities", trained)
    by_series = np.log(heights.sum(axis=0) / np.sum(masks == 0, axis=0))
    flat = np.array(_cosines(by_series + masks, heights, spectrum_of_bond, len(spectra)))
    rows = [
        [
            name,
            np.sum(styles == style),
            *(spectral_angle(fit[styles == style]) for fit in (flat, cosines)),
        ]
        for style, name in enumerate(("Whole spectra", "DDA library", "DIA libraries"))
    ]
    print_table("Spectral angle, held out", ["Data", "Precursors", "By series", "Network"], rows)


@kernel
def _list_traits(tokens: Ints, length: int, traits: Ints) -> int:
    return list_traits(tokens, length, traits)


def _times(layers: Layers, traits: Any, gradients: Any) -> Any:
    """Each gradient bends the one hydrophobicity its own way."""
    sums = jnp.take(layers["embeddings"], traits, axis=0, fill_value=0).sum(axis=1)
    value = _forward(layers, sums)[:, 0]
    bend = layers["gradients"][gradients].T
    return (
        bend[0]
        + value * (1 + bend[1])
        + bend[2] * jnp.tanh(value)
        + bend[3] * jax.nn.softplus(value)
    )


def _retention_loss(layers: Layers, traits: Any, gradients: Any, times: Any) -> Any:
    error = optax.huber_loss(_times(layers, traits, gradients), times, delta=0.1).mean() * 10
    pairs = jnp.sum(layers["embeddings"][retention.PAIRS :] ** 2)
    return error + 3e-5 * pairs + 0.01 * jnp.sum(layers["gradients"].mean(axis=0) ** 2)


def train_retention() -> None:
    times_by_gradient = libraries.retention_times()
    peptides = []
    kept = []
    listed = np.zeros(retention.TRAIT_ROOM, np.int64)
    traits = np.full(
        (sum(map(len, times_by_gradient.values())), _MOST_TRAITS), retention.TRAIT_COUNT, np.int32
    )
    for gradient, by_peptide in enumerate(times_by_gradient.values()):
        centre = np.mean(list(by_peptide.values()))
        spread = np.std(list(by_peptide.values()))
        for peptide, time in by_peptide.items():
            count = _list_traits(libraries.tokens_of(peptide), len(peptide) - 1, listed)
            if count <= _MOST_TRAITS:
                traits[len(peptides), :count] = listed[:count]
                peptides.append(peptide)
                kept.append((gradient, (time - centre) / spread))
    gradients, times = (np.array(column) for column in zip(*kept, strict=True))
    traits = traits[: len(peptides)]
    folds = libraries.folds_of(peptides)
    trained = []
    errors = np.zeros(len(peptides))
    for fold in range(FOLDS):
        order = _shuffled(np.flatnonzero(folds != fold), _PEPTIDES, fold)
        layers = _start(retention.TRAIT_COUNT, LANES, 1, fold)
        layers["embeddings"][retention.PAIRS :] = 0
        layers["gradients"] = np.zeros((len(times_by_gradient), 4))
        batches = ((traits[rows], gradients[rows], times[rows]) for rows in order)
        layers = _descend(layers, _retention_loss, batches, len(order))
        trained.append(layers)
        layers["embeddings"][~np.isin(np.arange(retention.TRAIT_COUNT), traits)] = 0
        rows = folds == fold
        errors[rows] = _times(layers, traits[rows], gradients[rows]) - times[rows]
    _save("retention", trained)
    table = []
    for gradient, name in enumerate(times_by_gradient):
        rows = gradients == gradient
        design = np.column_stack([np.sum(traits[rows] == code, axis=1) for code in range(32)])
        design = np.column_stack([design, np.log(design.sum(axis=1)), np.ones(rows.sum())])
        additive = design @ np.linalg.lstsq(design, times[rows])[0] - times[rows]
        span = np.ptp(np.quantile(times[rows], [0.01, 0.99]))
        shares = (f"{np.median(np.abs(error)) / span:.1%}" for error in (additive, errors[rows]))
        table.append([name, rows.sum(), *shares])
    header = ["Data", "Peptides", "By composition", "Network"]
    print_table("Median retention error as a share of the gradient, held out", header, table)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        {"intensities": train_intensities, "retention": train_retention}[name]()

"""A self-organising map and one multi-point range query on it, after Ng et al. (2010)."""

import threading
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.precursor import MassWindows
from simtandem_adapter.engine.candidates.spans import Candidates, SomMap
from simtandem_adapter.engine.papers.library import Library, candidates_of
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints, members_of, offsets_of, owners_of
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

BIN = 0.25
_WEAKEST_SHARE = 0.2
_LEAST_OF_THE_BEST = 0.01
_MOST_TRAINING_SPECTRA = 60_000
_NEIGHBOURHOODS = (3.0, 2.0, 1.3, 0.8, 0.5, 0.35, 0.25, 0.25)
"""The width of the neighbourhood in each epoch, in node spacings."""
_USUAL_MZ = 700


class SomOptions(NamedTuple):
    size: int
    radius: float
    query_points: int
    seed: int


class SomFilter:
    queries_at_once = 8

    def __init__(
        self, windows: MassWindows, library: Library, tolerance: Tolerance, options: SomOptions
    ) -> None:
        self._windows = windows
        self._library = library
        self._options = options
        # An ion lies in its peak's bin only as far as the instrument is accurate.
        self._blur = _gaussian(max(tolerance.at(_USUAL_MZ) / BIN / 3, 0.2))
        bins = (library.mz / BIN).astype(np.int32)
        self._weights = _train(library.offsets[: _MOST_TRAINING_SPECTRA + 1], bins, options)
        node_of_entry = _best_nodes(library.offsets, bins, self._weights)
        node_sizes = np.bincount(node_of_entry, minlength=options.size**2)
        self._entries_by_node = np.argsort(node_of_entry, kind="stable")
        self._node_offsets = offsets_of(node_sizes)
        self._node_places = np.indices((options.size, options.size)).reshape(2, -1).T
        self._lock = threading.Lock()
        grid = node_sizes.reshape(options.size, options.size)
        self.map = SomMap(grid, np.zeros_like(grid))

    def select(self, queries: Queries, query_peaks: QueryPeaks) -> Candidates:
        chosen = [self._around(*query_peaks.peaks.of(query)) for query in range(len(queries.mass))]
        return candidates_of(self._library, self._windows.by_combination(queries), chosen)

    def _around(self, mz: Floats, intensity: Floats) -> Ints:
        """The library's entries within the radius of any of the spectrum's best nodes."""
        bins, heights = denoised_bins(mz, intensity)
        size = len(self._weights)
        vector = np.bincount(bins, np.sqrt(heights), size)[:size]
        mirrored = np.pad(vector, len(self._blur) // 2, "symmetric")
        blurred = np.convolve(mirrored, self._blur, "valid")
        similarity = blurred.astype(np.float32) @ self._weights
        best_nodes = np.argsort(-similarity, kind="stable")[: self._options.query_points]
        with self._lock:
            self.map.spectra.flat[best_nodes[0]] += 1
        gaps = self._node_places[:, None] - self._node_places[best_nodes]
        is_near = np.any(np.sum(gaps**2, axis=2) <= self._options.radius**2, axis=1)
        return self._entries_by_node[members_of(self._node_offsets, np.flatnonzero(is_near))]


def denoised_bins(mz: Floats, intensity: Floats) -> tuple[Ints, Floats]:
    """The bins with their summed intensities, but for the weakest fifth and those under 1%."""
    bins, bin_of_peak = np.unique((mz / BIN).astype(np.int64), return_inverse=True)
    heights: Floats = np.bincount(bin_of_peak, intensity).astype(float)
    if not len(bins):
        return bins, heights
    weakest_kept = np.sort(heights)[int(_WEAKEST_SHARE * len(bins))]
    is_kept = heights >= max(weakest_kept, _LEAST_OF_THE_BEST * heights.max())
    return bins[is_kept], heights[is_kept]


def _train(offsets: Ints, bins: Ints, options: SomOptions) -> Floats:
    """The batch algorithm under the cosine. Returns the weights by bin and node."""
    size = options.size
    bin_count = int(bins.max(initial=0)) + 1
    first_cell = bins[: offsets[-1]].astype(np.int64) * size**2
    spectrum_of_ion = owners_of(offsets)
    node: Ints = np.random.default_rng(options.seed).integers(size**2, size=len(offsets) - 1)
    for width in _NEIGHBOURHOODS:
        sums = np.bincount(first_cell + node[spectrum_of_ion], minlength=bin_count * size**2)
        smoothing = _smoothing_matrix(size, width)
        along_rows = (smoothing @ sums.reshape(bin_count, size, size)).astype(np.float32)
        weights = (along_rows @ smoothing.T).astype(np.float32).reshape(bin_count, -1)
        weights /= np.maximum(np.linalg.norm(weights, axis=0), 1e-9)
        node = _best_nodes(offsets, bins, weights)
    return weights


def _gaussian(sigma: float) -> Floats:
    """Weights that add up to 1, out to four standard deviations on either side."""
    reach = int(4 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return weights / weights.sum()


def _smoothing_matrix(size: int, sigma: float) -> Floats:
    """What each node of a row takes from each other one. The row is mirrored at its ends."""
    weights = _gaussian(sigma)
    mirrored = np.pad(np.arange(size), len(weights) // 2, "symmetric")
    return np.array(
        [np.bincount(mirrored[node : node + len(weights)], weights, size) for node in range(size)]
    )


@kernel
def _best_nodes(offsets: Ints, bins: Ints, weights: Floats) -> Ints:
    """By theoretical spectrum: the node whose weights add up highest over its bins."""
    best = np.empty(len(offsets) - 1, np.int64)
    similarity = np.empty(weights.shape[1], np.float32)
    for spectrum in range(len(best)):
        similarity[:] = 0
        for ion in range(offsets[spectrum], offsets[spectrum + 1]):
            of_bin = weights[bins[ion]]
            for node in range(len(similarity)):
                similarity[node] += of_bin[node]
        best[spectrum] = similarity.argmax()
    return best

"""A self-organising map and one multi-point range query on it, after Ng et al. (2010)."""

import threading
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage, sparse, spatial

from simtandem_adapter.engine.candidates.precursor import MassWindows
from simtandem_adapter.engine.candidates.spans import Candidates, SomMap
from simtandem_adapter.engine.papers.library import Library, candidates_of
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.arrays import Floats, Ints, members_of, offsets_of, owners_of
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

BIN = 0.25
_WEAKEST_SHARE, _OF_THE_BEST = 0.2, 0.01
_MOST_TRAINING = 60_000
_NEIGHBOURHOODS = (3.0, 2.0, 1.3, 0.8, 0.5, 0.35, 0.25, 0.25)
"""The width of the neighbourhood in each epoch, in node spacings."""
_ROWS_AT_ONCE = 4096


class SomOptions(NamedTuple):
    size: int
    radius: float
    query_points: int
    seed: int


class SomFilter:
    queries_at_once = 8

    def __init__(
        self,
        windows: MassWindows,
        library: Library,
        tolerance: Tolerance,
        options: SomOptions,
    ) -> None:
        self._windows, self._library = windows, library
        self._tolerance, self._options = tolerance, options
        bins = (library.mz / BIN).astype(np.int32)
        shape = len(library.entries), int(bins.max(initial=0)) + 1
        spectra = sparse.csr_array((np.ones(len(bins), np.float32), bins, library.offsets), shape)
        self._weights = _train(spectra[:_MOST_TRAINING], options)
        node = _best_nodes(spectra, self._weights)
        sizes = np.bincount(node, minlength=options.size**2)
        self._entries, self._offsets = np.argsort(node, kind="stable"), offsets_of(sizes)
        self._plane = spatial.KDTree(np.indices((options.size,) * 2).reshape(2, -1).T)
        self._lock = threading.Lock()
        grid = sizes.reshape(options.size, -1)
        self.map = SomMap(grid, np.zeros_like(grid))

    def select(self, queries: Queries, query_peaks: QueryPeaks) -> Candidates:
        chosen = [self._around(*query_peaks.peaks.of(query)) for query in range(len(queries.mass))]
        return candidates_of(self._library, self._windows.by_combination(queries), chosen)

    def _around(self, mz: Floats, intensity: Floats) -> Ints:
        """The library's entries within the radius of any of the spectrum's best nodes."""
        bins, heights = denoised_bins(mz, intensity)
        # An ion lies in its peak's bin only as far as the instrument is accurate.
        vector = np.bincount(bins, np.sqrt(heights), len(self._weights))[: len(self._weights)]
        vector = ndimage.gaussian_filter1d(vector, max(self._tolerance.at(700) / BIN / 3, 0.2))
        similarity = vector.astype(np.float32) @ self._weights
        points = np.argsort(-similarity, kind="stable")[: self._options.query_points]
        with self._lock:
            self.map.spectra.flat[points[0]] += 1
        near = self._plane.query_ball_point(self._plane.data[points], self._options.radius)
        return self._entries[members_of(self._offsets, np.unique(np.concatenate(near)))]


def denoised_bins(mz: Floats, intensity: Floats) -> tuple[Ints, Floats]:
    """The bins with their summed intensities, but for the weakest fifth and those under 1%."""
    bins, member = np.unique((mz / BIN).astype(np.int64), return_inverse=True)
    heights: Floats = np.bincount(member, intensity).astype(float)
    if not len(bins):
        return bins, heights
    floor = max(np.sort(heights)[int(_WEAKEST_SHARE * len(bins))], _OF_THE_BEST * heights.max())
    return bins[heights >= floor], heights[heights >= floor]


def _train(spectra: Any, options: SomOptions) -> Floats:
    """The batch algorithm under the cosine. Returns weights by bin and node."""
    size, (count, bins) = options.size, spectra.shape
    node = np.random.default_rng(options.seed).integers(size**2, size=count)
    cell = spectra.indices.astype(np.int64) * size**2
    owner = owners_of(spectra.indptr)
    for width in _NEIGHBOURHOODS:
        sums = np.bincount(cell + node[owner], minlength=bins * size**2).astype(np.float32)
        smooth = ndimage.gaussian_filter(sums.reshape(bins, size, size), width, axes=(1, 2))
        weights = smooth.reshape(bins, -1)
        weights /= np.maximum(np.linalg.norm(weights, axis=0), 1e-9)
        node = _best_nodes(spectra, weights)
    return weights


def _best_nodes(spectra: Any, weights: Floats) -> Ints:
    firsts = range(0, spectra.shape[0] or 1, _ROWS_AT_ONCE)
    return np.concatenate(
        [(spectra[a : a + _ROWS_AT_ONCE] @ weights).argmax(axis=1) for a in firsts]
    )

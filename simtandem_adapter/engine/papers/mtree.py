"""The k nearest theoretical spectra through an M-tree, after Novák and Hoksza (2010)."""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.precursor import MassWindows
from simtandem_adapter.engine.candidates.spans import Candidates
from simtandem_adapter.engine.papers.distances import Formula, distance
from simtandem_adapter.engine.papers.library import (
    Library,
    candidates_of,
    is_in_windows,
    spectrum_of,
)
from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.peaks import Selection, select_peaks
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.query_peaks import QueryPeaks

_PLACE = np.dtype(
    [
        ("entry", "i8"),
        ("to_parent", "f8"),
        ("radius", "f8"),  # Covers all entries below.
        ("first", "i8"),  # The places of its children.
        ("last", "i8"),
    ]
)
_ROUNDING = 1e-9


class MTree(NamedTuple):
    """Each entry of the library has one place, and routes to the entries below it."""

    library: Library
    formula: Formula
    power: float
    places: Records
    """The root's entries come first."""
    capacity: int


def build_tree(library: Library, formula: Formula, power: float, capacity: int) -> MTree:
    places = np.zeros(len(library.entries), _PLACE)
    places["entry"] = np.arange(len(places))
    tree = MTree(library, formula, power, places, capacity)
    pending = [(0, len(places))]
    while pending:
        pending += _split(tree, *pending.pop())
    return tree


@kernel
def _split(tree: MTree, first: int, last: int) -> list[tuple[int, int]]:
    """Bulk loading: the first entries become a node, and the others go below the nearest of them.

    Returns the groups that are still too large for one node.
    """
    places = tree.places
    below = min(first + tree.capacity, last)
    nearest = np.zeros(last - below, np.int64)
    sizes = np.zeros(tree.capacity, np.int64)
    for place in range(below, last):
        spectrum = spectrum_of(tree.library, places[place].entry)
        least = np.inf
        for step in range(tree.capacity):
            pivot = (place + step) % tree.capacity  # Spreads equal spectra over the pivots.
            other = spectrum_of(tree.library, places[first + pivot].entry)
            gap = distance(tree.formula, spectrum, other, least)[0]
            if gap < least:
                least = gap
                nearest[place - below] = pivot
        parent = places[first + nearest[place - below]]
        places[place].to_parent = least**tree.power
        parent.radius = max(parent.radius, least**tree.power)
        sizes[nearest[place - below]] += 1
    unsorted = places[below:last].copy()
    slots = below + np.cumsum(sizes) - sizes
    for pivot in range(below - first):
        places[first + pivot].first = slots[pivot]
        places[first + pivot].last = slots[pivot] + sizes[pivot]
    for index in range(len(unsorted)):
        places[slots[nearest[index]]] = unsorted[index]
        slots[nearest[index]] += 1
    return [
        (pivot_place.first, pivot_place.last)
        for pivot_place in places[first:below]
        if pivot_place.last - pivot_place.first > tree.capacity
    ]


@dataclass(frozen=True)
class MTreeFilter:
    """The tree knows no precursor. Entries outside a query's windows only route."""

    windows: MassWindows
    tree: MTree
    selection: Selection
    neighbours: int

    queries_at_once = 8

    def select(self, queries: Queries, query_peaks: QueryPeaks) -> Candidates:
        peaks = select_peaks(query_peaks.peaks, self.selection)
        windows = self.windows.by_combination(queries)
        found = [
            _nearest(self.tree, peaks.of(query)[0], of_query, self.neighbours)
            for query, of_query in enumerate(windows)
        ]
        candidates = candidates_of(self.tree.library, windows, [entries for entries, _ in found])
        return candidates._replace(comparisons=sum(count for _, count in found))


@kernel
def _nearest(tree: MTree, query: Floats, windows: Records, neighbours: int) -> tuple[Ints, int]:
    """The nearest entries with those that tie with the last, and the distances computed."""
    nearest = [-np.inf] * neighbours  # A heap of negated distances.
    found = [(np.inf, -1)]
    # Nodes, by the distance of their routing entry: (distance, radius, first, last).
    pending = [(0.0, np.inf, 0, min(tree.capacity, len(tree.places)) if len(query) else 0)]
    comparisons = 0
    while pending:
        to_parent, radius, first, last = heapq.heappop(pending)
        if to_parent - radius > _ROUNDING - nearest[0]:
            continue
        for place in tree.places[first:last]:
            if abs(to_parent - place.to_parent) - place.radius > _ROUNDING - nearest[0]:
                continue
            is_wanted = is_in_windows(tree.library.entries[place.entry], windows)
            if not is_wanted and place.first == place.last:
                continue
            spectrum = spectrum_of(tree.library, place.entry)
            gap = distance(tree.formula, query, spectrum, np.inf)[0] ** tree.power
            comparisons += 1
            if is_wanted and gap <= -nearest[0]:
                heapq.heapreplace(nearest, -gap)
                found.append((gap, place.entry))
            if place.first < place.last:
                end = min(place.first + tree.capacity, place.last)
                heapq.heappush(pending, (gap, place.radius, place.first, end))
    return np.array([entry for gap, entry in found[1:] if gap <= -nearest[0]]), comparisons

"""The candidate filter that the settings ask for. Those not chosen are not even imported."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from simtandem_adapter.engine.candidates.precursor import PrecursorFilter
from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.candidates.spans import CandidateFilter
from simtandem_adapter.engine.peptide_tables import Arrays, PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.settings import Settings


class FilterChoice(NamedTuple):
    indexer: Callable[[PeptideTable, SearchSpace, Tolerance, Workers], CandidateFilter] | None
    bytes_per_residue: int
    """What the index adds to the table's memory."""
    takes_any_table: bool = False
    """Whether a table with more peptides than the queries reach gives the same result."""

    def build(
        self, table: PeptideTable, space: SearchSpace, tolerance: Tolerance, workers: Workers
    ) -> CandidateFilter:
        if self.indexer and len(table.keys):
            return self.indexer(table, space, tolerance, workers)
        return PrecursorFilter(table, space.windows)


PRECURSOR_FILTER = FilterChoice(None, 0, takes_any_table=True)


def window_filter(tables: PeptideTables, rows_per_window: int) -> FilterChoice:
    """One fragment index serves all co-isolated peptides, and all runs that share its table."""
    return _with_kept_index(tables, 2, rows_per_window)


def open_trial_filter(tables: PeptideTables, settings: Settings) -> FilterChoice:
    """For the open search of tuning, whose index then serves the co-isolated peptides too."""
    return _with_kept_index(tables, 1, settings.open_candidates)


def _with_kept_index(tables: PeptideTables, least_shared: int, most_per_band: int) -> FilterChoice:
    def indexer(
        table: PeptideTable, space: SearchSpace, tolerance: Tolerance, workers: Workers
    ) -> CandidateFilter:
        from simtandem_adapter.engine.candidates import fragment_index as fragments

        def build() -> Arrays:
            index = fragments.index_fragments(
                table, space.chemistry, space.digest, tolerance, workers
            )
            return index.offsets, index.block_starts, index.postings, index.band_starts

        bins_per_da = fragments.bins_per_da(space.digest, tolerance)
        offsets, block_starts, postings, band_starts = tables.fragment_index(
            table, bins_per_da, 4, build
        )
        index = fragments.FragmentIndex(
            offsets, block_starts, postings, band_starts, bins_per_da, tolerance
        )
        quota = fragments.Quota(least_shared, most_per_band, is_published=False)
        return fragments.FragmentFilter(table, space.windows, index, quota, space.realigns)

    return FilterChoice(indexer, 5, takes_any_table=True)


def choose_filter(plan: Plan, observer: Observer) -> FilterChoice:
    settings = plan.settings
    choices = {
        "fragment_index": FilterChoice(partial(_fragment_index, settings), 5),
        "mtree": FilterChoice(partial(_mtree, plan, observer), 64),
        "som": FilterChoice(partial(_som, plan), 96),
    }
    if settings.candidate_filter == "auto" and settings.is_open:
        return choices["fragment_index"]
    return choices.get(settings.candidate_filter, PRECURSOR_FILTER)


def _fragment_index(
    settings: Settings,
    table: PeptideTable,
    space: SearchSpace,
    tolerance: Tolerance,
    workers: Workers,
) -> CandidateFilter:
    from simtandem_adapter.engine.candidates.fragment_index import (
        FragmentFilter,
        Quota,
        index_fragments,
    )

    if settings.score == "shared_peaks" and settings.is_open:
        quota = Quota(settings.open_min_shared_peaks, len(table.keys), is_published=True)
    else:
        quota = Quota(1, settings.open_candidates, is_published=False)
    index = index_fragments(table, space.chemistry, space.digest, tolerance, workers)
    return FragmentFilter(table, space.windows, index, quota, space.realigns)


def _mtree(
    plan: Plan,
    observer: Observer,
    table: PeptideTable,
    space: SearchSpace,
    tolerance: Tolerance,
    _: Workers,
) -> CandidateFilter:
    from simtandem_adapter.engine.papers.library import build_library
    from simtandem_adapter.engine.papers.mtree import MTreeFilter, build_tree
    from simtandem_adapter.engine.papers.triangles import highest_power, sample_triplets

    settings = plan.settings
    distance = plan.distance("hausdorff", tolerance)
    power = settings.distance_power
    library = build_library(table, space.arrays(table.letters), distance)
    # With n = ∞ the distance is a metric as it is, and the tree stays exact.
    if power == 1 and settings.mtree_triangle_error and distance.formula.exponent:
        triplets = sample_triplets(library, distance.formula)
        power = highest_power(triplets, settings.mtree_triangle_error)
        observer.note(f"The M-tree raises the distance to the power {power:.3g}.")
    tree = build_tree(library, distance.formula, power, settings.mtree_capacity)
    neighbours = max(settings.mtree_neighbours, settings.num_hits)
    return MTreeFilter(space.windows, tree, plan.selection, neighbours)


def _som(
    plan: Plan, table: PeptideTable, space: SearchSpace, tolerance: Tolerance, _: Workers
) -> CandidateFilter:
    from simtandem_adapter.engine.papers.library import build_library
    from simtandem_adapter.engine.papers.som import SomFilter, SomOptions

    settings = plan.settings
    distance = plan.distance("hausdorff", tolerance)
    options = SomOptions(
        settings.som_size, settings.som_radius, settings.som_query_points, settings.som_seed
    )
    library = build_library(table, space.arrays(table.letters), distance)
    return SomFilter(space.windows, library, tolerance, options)

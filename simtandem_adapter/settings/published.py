"""The sections of the papers' scores and filters."""

from collections.abc import Sequence
from dataclasses import dataclass

from simtandem_adapter.settings.checks import require, require_span
from simtandem_adapter.settings.parameters import option

ION_TYPES = tuple(ion + charge for charge in ("", "++") for ion in "abcxyz")


@dataclass(frozen=True, kw_only=True)
class DistanceSettings:
    distance_root: float = option(
        30.0, "Index n of the root taken of each gap; 0 or inf is n = infinity", "distance",
        minimum=0.0,
    )  # fmt: skip
    distance_power: float = option(
        1.0, "Power m of the Hausdorff distances; it leaves the ranking alone", "distance",
        minimum=0.01, maximum=100.0, advanced=True,
    )  # fmt: skip
    distance_subtract_tolerance: bool = option(
        False, "Take the root of gap - tolerance, as in 2010", "distance", advanced=True
    )
    distance_window: float = option(
        50.0, "Width of the m/z windows of the peak selection", "distance",
        minimum=1.0, maximum=100_000.0, advanced=True,
    )  # fmt: skip
    distance_peaks_per_window: int = option(
        5, "Most intense peaks to keep of each window", "distance", minimum=1, advanced=True
    )
    distance_peaks: int = option(
        50, "Most intense peaks to keep of all windows", "distance", minimum=1, advanced=True
    )
    distance_ion_types: Sequence[str] = option(
        ("b", "y", "y++"), "Ions of the theoretical spectra", "distance",
        choices=ION_TYPES, advanced=True,
    )  # fmt: skip
    distance_mz_range: str = option(
        "200:2000", "m/z range of the theoretical spectra as min:max", "distance", advanced=True
    )

    def _check(self) -> None:
        require_span("distance:mz_range", self.distance_mz_range)
        require(bool(self.distance_ion_types), "-distance:ion_types needs at least one ion type.")
        require(
            self.distance_root == 0 or self.distance_root >= 1,
            "-distance:root must be at least 1, or 0 for infinity.",
        )


@dataclass(frozen=True, kw_only=True)
class TagSettings:
    tags_weight: float = option(
        0.2, "Weight w2 of the tag score; the shared peaks weigh 1 - w2", "tags",
        minimum=0.0, maximum=1.0, advanced=True,
    )  # fmt: skip
    tags_count: int = option(
        10, "Tags to read from a spectrum", "tags", minimum=1, maximum=200, advanced=True
    )
    tags_mismatches: int = option(
        0, "Residues in which a tag may differ", "tags", minimum=0, maximum=1, advanced=True
    )


@dataclass(frozen=True, kw_only=True)
class FilterSettings:
    mtree_neighbours: int = option(
        20, "Nearest theoretical spectra to find, k", "mtree",
        minimum=1, maximum=10_000, advanced=True,
    )  # fmt: skip
    mtree_capacity: int = option(
        16, "Entries in a node", "mtree", minimum=2, maximum=1000, advanced=True
    )
    mtree_triangle_error: float = option(
        0.001,
        "If distance:power is 1 and the root finite, the tree takes the power at which this share "
        "of triplets breaks the triangle inequality; 0 leaves it at 1",
        "mtree", minimum=0.0, maximum=1.0, advanced=True,
    )  # fmt: skip

    som_size: int = option(
        40, "Nodes along each side of the map", "som", minimum=2, maximum=100, advanced=True
    )
    som_radius: float = option(
        0.0, "Radius d of the range query, in node spacings", "som",
        minimum=0.0, maximum=1000.0, advanced=True,
    )  # fmt: skip
    som_query_points: int = option(
        100, "Best nodes of a spectrum to query around", "som", minimum=1, advanced=True
    )
    som_seed: int = option(1, "Seed of the map's training", "som", minimum=0, advanced=True)

"""What normalisation has done, and whether it may have taken a real change for a loading error."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.quant.layout import FILLER, Layout, samples_by_condition
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.runtime.arrays import Floats, median_of_known
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.schema import Columns

_LARGE = 2.5
"""Between the largest and the smallest factor. Pipetting and injecting stay below it."""
_SYSTEMATIC = 1.6
"""Between the factors of two conditions or channels."""
_CURE = (
    "Scaling assumes that most proteins are unchanged. If they are not, as in a pull-down or a "
    "check of the labelling, name unchanged proteins with -normalise_to, or add -normalise false. "
    "samples.tsv has the factors."
)


class ScalingConcern(NamedTuple):
    warning: str
    samples: list[int]


def standards_among(proteins: Columns, names: Sequence[str], observer: Observer) -> list[int]:
    """The groups that -normalise_to names, by an accession, a part of one, or a gene."""
    rows_by_name = defaultdict(list)
    for row, accessions in enumerate(proteins["proteins"]):
        parts = [part for accession in accessions for part in accession.split("|")[1:]]
        for name in (*accessions, *parts, *proteins["genes"][row]):
            rows_by_name[name.casefold()].append(row)
    words = [word for name in names for word in re.split(r"[,;\s]+", name) if word]
    unknown = [word for word in words if word.casefold() not in rows_by_name]
    if names and len(unknown) == len(words):
        raise IllegalParameter(
            f"-normalise_to names {some_of(unknown or list(names))}, but no identified protein has "
            "such an accession or gene. Name others; the searches are kept."
        )
    if unknown:
        observer.warn(f"-normalise_to: {some_of(unknown)} not identified, so the others are used.")
    return sorted({row for word in words for row in rows_by_name.get(word.casefold(), ())})


def scaling_concern(quantities: Quantities) -> ScalingConcern | None:
    """If the factors follow the label channels or the conditions, or are large."""
    if not quantities.normalisation.is_on or quantities.normalisation.standards:
        return None
    layout = quantities.layout
    logs = np.log2(quantities.scale_factors)
    logs[[sample.role == FILLER for sample in layout.samples]] = np.nan
    groupings = [_replicated_conditions(layout)]
    if not quantities.measurements.is_isobaric:
        groupings.insert(0, _samples_by_channel(layout))
    for groups in groupings:
        concern = _between_groups(logs, groups)
        if concern:
            return concern
    return _between_samples(logs, layout)


def _replicated_conditions(layout: Layout) -> dict[str, list[int]]:
    conditions = samples_by_condition(layout.samples).items()
    return {f"the condition {name}": members for name, members in conditions if len(members) > 1}


def _samples_by_channel(layout: Layout) -> dict[str, list[int]]:
    members = defaultdict(list)
    for assay in layout.assays:
        members[f"the channel {layout.channels[assay.channel]}"].append(assay.sample)
    return members


def _between_groups(logs: Floats, groups: Mapping[str, list[int]]) -> ScalingConcern | None:
    """Two groups must differ on average, and hardly overlap."""
    means = {name: median_of_known(logs[members]) for name, members in groups.items()}
    names = sorted((name for name in means if np.isfinite(means[name])), key=means.__getitem__)
    if len(names) < 2:
        return None
    lowest = names[0]
    highest = names[-1]
    ratio = 2 ** (means[highest] - means[lowest])
    usual_of_lowest = np.nanquantile(logs[groups[lowest]], 0.9, method="higher")
    usual_of_highest = np.nanquantile(logs[groups[highest]], 0.1, method="lower")
    if ratio < _SYSTEMATIC or usual_of_lowest >= usual_of_highest:
        return None
    warning = f"Normalisation has raised {highest} {ratio:.1f}-fold against {lowest}. {_CURE}"
    return ScalingConcern(warning, groups[highest] + groups[lowest])


def _between_samples(logs: Floats, layout: Layout) -> ScalingConcern | None:
    if not np.isfinite(logs).any():
        return None
    lowest = int(np.nanargmin(logs))
    highest = int(np.nanargmax(logs))
    ratio = 2 ** (logs[highest] - logs[lowest])
    if ratio < _LARGE:
        return None
    warning = (
        f"Normalisation has raised {layout.samples[highest].name} {ratio:.1f}-fold against "
        f"{layout.samples[lowest].name}. {_CURE}"
    )
    is_far = np.abs(logs - np.nanmedian(logs)) >= np.log2(_LARGE) / 2
    return ScalingConcern(warning, np.flatnonzero(is_far).tolist())

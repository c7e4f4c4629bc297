"""What the runs of one fraction know together: each peptide's main peak, and who shares one."""

from collections import defaultdict

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Ints, best_of_each, median_of_known, row_blocks


def main_peak_times(apexes: Floats, areas: Floats, tolerance: float) -> Floats:
    """By peptidoform: the time of the peak that all runs should measure, or NaN.

    A peptide may elute twice, and each run has traced the peak that it happened to fragment.
    Those within `tolerance` of each other vote together, each by the root of its area. So the
    majority wins over a stray peak, and a main peak over its own tail.

    The arrays are by run and peptidoform, with the apexes on the common time scale.
    """
    runs, peptidoforms = apexes.shape
    times = [
        _voted_times(apexes[:, some], areas[:, some], tolerance)
        for some in row_blocks(peptidoforms, runs)
    ]
    return np.concatenate(times)


def _voted_times(apexes: Floats, areas: Floats, tolerance: float) -> Floats:
    peptidoform, run = np.nonzero(np.isfinite(apexes).T)
    times = np.full(apexes.shape[1], np.nan)
    if not len(run):
        return times
    seconds = apexes[run, peptidoform].astype(float)
    votes = np.sqrt(areas[run, peptidoform], dtype=float)
    tolerance = min(tolerance, np.ptp(seconds))

    # On one axis, each peptidoform has a stretch of its own, so that one search serves for all.
    stretch = np.ptp(seconds) + 2 * tolerance + 1
    position = peptidoform * stretch + seconds
    order = np.argsort(position)
    first = np.searchsorted(position[order], position - tolerance)
    end = np.searchsorted(position[order], position + tolerance, "right")
    votes_before = np.append(0, np.cumsum(votes[order]))
    support = votes_before[end] - votes_before[first]

    leaders = best_of_each(peptidoform, support, np.arange(len(support)))
    times[peptidoform[leaders]] = seconds[leaders]
    votes[np.abs(seconds - times[peptidoform]) > tolerance] = 0
    with np.errstate(invalid="ignore"):
        total_votes = np.bincount(peptidoform, votes, len(times))
        return np.bincount(peptidoform, votes * seconds, len(times)) / total_votes


def peak_owners(
    isomer_set: Ints, apexes: Floats, times: Floats, peak_width: float, tolerance: float
) -> Ints:
    """By peptidoform: the first site isomer from which no peak tells it apart, or else itself.

    `apexes` are by run, each in its own time, and `times` are on the common scale.
    """

    def are_apart(first: int, second: int) -> bool:
        gap_within_runs = median_of_known(np.abs(apexes[:, first] - apexes[:, second]))
        if np.isfinite(gap_within_runs):
            return gap_within_runs > peak_width / 2
        return bool(abs(times[first] - times[second]) > tolerance)

    owners = np.arange(len(isomer_set))
    has_isomers = np.bincount(isomer_set)[isomer_set] > 1
    owners_by_set: dict[int, list[int]] = defaultdict(list)
    for peptidoform in np.flatnonzero(has_isomers & np.isfinite(apexes).any(axis=0)).tolist():
        earlier = owners_by_set[isomer_set[peptidoform]]
        sharing = [owner for owner in earlier if not are_apart(owner, peptidoform)]
        if sharing:
            owners[peptidoform] = sharing[0]
        else:
            earlier.append(peptidoform)
    return owners


def owners_in_all(owners_by_fraction: list[Ints]) -> Ints:
    """Isomers that share a peak in any fraction have one owner."""
    owners = np.min(owners_by_fraction, axis=0)
    while not np.array_equal(owners, owners[owners]):
        owners = owners[owners]
    return owners

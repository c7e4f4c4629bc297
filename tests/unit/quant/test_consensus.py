"""The one peak that all runs measure."""

import numpy as np
import pytest

from simtandem_adapter.quant.consensus import main_peak_times, peak_owners

NAN = np.nan


def plain_main_peak(apexes, areas, tolerance):
    seen = [(apex, area**0.5) for apex, area in zip(apexes, areas, strict=True) if apex > 0]
    if not seen:
        return NAN
    clusters = [[peak for peak in seen if abs(peak[0] - apex) <= tolerance] for apex, _ in seen]
    best = max(clusters, key=lambda cluster: sum(vote for _, vote in cluster))
    times, votes = zip(*best, strict=True)
    return np.average(times, weights=votes)


@pytest.mark.parametrize("seed", range(5))
def test_the_main_peaks_are_those_of_a_plain_vote(seed):
    rng = np.random.default_rng(seed)
    apexes = rng.uniform(100, 160, (6, 80))
    apexes[rng.random(apexes.shape) < 0.5] = NAN
    areas = rng.lognormal(10, 2, apexes.shape)
    expected = [
        plain_main_peak(*of_peptide, 8) for of_peptide in zip(apexes.T, areas.T, strict=True)
    ]
    assert main_peak_times(apexes, areas, 8) == pytest.approx(expected, nan_ok=True)


def test_a_main_peak_wins_over_its_tail_in_two_runs():
    apexes = np.array([[100.0], [130], [131]])
    areas = np.array([[1e6], [1e4], [1e4]])
    assert main_peak_times(apexes, areas, 5) == pytest.approx([100])


@pytest.mark.parametrize(
    ("apexes", "times", "owners"),
    [
        ([[100, NAN], [NAN, 101]], [100, 101], [0, 0]),
        ([[100, 100], [100, NAN]], [100, 100], [0, 0]),
        ([[100, NAN], [NAN, 140]], [100, 140], [0, 1]),
        ([[100, 108], [100, 108]], [100, 108], [0, 1]),
        ([[100, NAN], [NAN, 300]], [NAN, NAN], [0, 0]),
    ],
    ids=["in turn", "together", "apart in time", "resolved in a run", "no alignment"],
)
def test_isomers_share_a_peak_unless_something_tells_them_apart(apexes, times, owners):
    isomer_set = np.zeros(2, np.int64)
    found = peak_owners(isomer_set, np.array(apexes), np.array(times), peak_width=10, tolerance=20)
    assert found.tolist() == owners

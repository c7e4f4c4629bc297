"""Each kernel against a plain version, or against what follows from its definition."""

import numpy as np
import pytest

from simtandem_adapter.peptides.chemistry.masses import FIRST_ISOTOPE_PER_DA, ISOTOPE_STEP
from simtandem_adapter.quant.alignment import align
from simtandem_adapter.quant.ms1 import collect_ms1
from simtandem_adapter.quant.normalisation import log_offsets
from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.quant.traces import FOOT, PEAK, Targets, Tracing, find_peaks
from simtandem_adapter.runtime.arrays import nan_median
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

MZ = 600.0
TIMES = np.arange(0, 100, 0.5)
PATTERN = (
    np.exp(-FIRST_ISOTOPE_PER_DA * 2 * MZ)
    * (FIRST_ISOTOPE_PER_DA * 2 * MZ) ** np.arange(4)
    / (1, 1, 2, 6)
)


def gaussian(apex, sigma=3.0):
    return 1e6 * np.exp(-0.5 * ((TIMES - apex) / sigma) ** 2)


def peak_in(scans, seconds, mobility=np.nan):
    peaks = np.zeros(1, PEAK)
    targets = Targets(*np.array([[MZ], [2], [seconds], [20], [mobility]], float))
    find_peaks(collect_ms1(scans)[0.0], targets, Tracing(10e-6, 20.0, np.ones(1), True), peaks)
    return peaks[0]


def scans_of(trace, more=(0, 0, 0, 0)):
    mz = MZ * (1 + 2e-6) + np.arange(4) * ISOTOPE_STEP / 2
    return [
        Scan(1, Spectrum("", mz, height * PATTERN + more, None, seconds=seconds))
        for seconds, height in zip(TIMES, trace, strict=True)
    ]


@pytest.mark.parametrize("seed", range(5))
def test_a_peaks_area_is_its_integral_above_the_foot(seed):
    apex, sigma, late = np.random.default_rng(seed).uniform([40, 1.5, -2], [60, 5, 2])
    trace = gaussian(apex, sigma)
    fine = np.interp(np.arange(0, 100, 0.001), TIMES, trace)
    peak = peak_in(scans_of(trace), apex + late * sigma)
    assert peak["area"] == pytest.approx(0.001 * fine[fine > FOOT * fine.max()].sum(), rel=2e-3)
    assert (peak["apex"], peak["width"]) == pytest.approx((apex, 2.355 * sigma), abs=0.1)
    assert peak["error"] == pytest.approx(2, abs=0.15)
    assert peak["pattern_fit"] > 0.999


def test_a_neighbour_in_time_or_on_one_isotope_adds_little():
    alone = peak_in(scans_of(gaussian(50)), 49)["area"]
    assert peak_in(scans_of(gaussian(50) + 5 * gaussian(66)), 49)["area"] == pytest.approx(
        alone, rel=0.1
    )
    assert peak_in(scans_of(gaussian(50), (0, 1e7, 0, 0)), 49)["area"] < 1.25 * alone


@pytest.mark.parametrize(
    "windows",
    [
        [(350, 1500), (700, 800), (590, 620)],
        [(350, 700), (690, 1100), (1090, 1500)],
        [(400, 500), (590, 620)],
    ],
    ids=["sim between full scans", "segments", "sim only"],
)
def test_a_scan_says_nothing_outside_its_window(windows):
    scans = scans_of(gaussian(50))
    in_windows = []
    for scan in scans:
        for turn, (low, high) in enumerate(windows):
            peaks = slice(None) if low < MZ < high else slice(0)
            spectrum = scan.spectrum._replace(
                mz=scan.spectrum.mz[peaks],
                intensity=scan.spectrum.intensity[peaks],
                seconds=scan.spectrum.seconds + 0.01 * turn,
            )
            in_windows.append(Scan(1, spectrum, window=(low, high)))
    assert peak_in(in_windows, 50)["area"] == pytest.approx(peak_in(scans, 50)["area"], rel=1e-3)


def test_ion_mobility_parts_two_ions_of_one_mass():
    def frame(scan):
        spectrum = scan.spectrum
        heights = np.concatenate(
            [share * spectrum.intensity for share in (0.25, 0.5, 0.25, 3, 3, 3)]
        )
        mobility = np.repeat([0.895, 0.9, 0.905, 1.095, 1.1, 1.105], 4)
        return Scan(
            1, spectrum._replace(mz=np.tile(spectrum.mz, 6), intensity=heights), mobility=mobility
        )

    scans = scans_of(gaussian(50))
    areas = [peak_in(map(frame, scans), 50, mobility)["area"] for mobility in (0.9, 1.1, 1.3)]
    assert np.array(areas) / peak_in(scans, 50)["area"] == pytest.approx([1, 9, 0], rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_roll_up_recovers_ratios_despite_gaps_and_an_outlier(seed):
    rng = np.random.default_rng(seed)
    truth = rng.lognormal(0, 1, (30, 8))
    protein = np.repeat(np.arange(30), 7)
    ions = truth[protein] * rng.lognormal(10, 2, (len(protein), 1))
    ions[rng.random(ions.shape) < 0.15] = np.nan
    ions[::7, 3] *= 10
    found = roll_up(ions, protein, 30)
    errors = np.log2(found / truth)
    assert np.quantile(np.abs(errors - np.median(errors, axis=1, keepdims=True)), 0.98) < 0.03
    assert found.sum(axis=1) == pytest.approx(np.bincount(protein, np.nansum(ions, axis=1)))


def test_samples_without_a_shared_ion_get_no_ratio():
    ions = np.array([[1, 2, np.nan, np.nan], [np.nan, 6, 12, np.nan], [np.nan, np.nan, np.nan, 5]])
    assert roll_up(ions, np.zeros(3, int), 2)[0] == pytest.approx([3, 6, 12, np.nan], nan_ok=True)


def test_a_changed_minority_and_a_blank_shift_nothing():
    rng = np.random.default_rng(0)
    logs = rng.normal(20, 2, (2000, 1)) + rng.normal(0, 0.15, (2000, 4)) + [0.5, -0.5, 0, -6]
    logs[:800, 1] += 1
    logs[30:, 3] = np.nan
    assert log_offsets(logs) == pytest.approx([0.5, -0.5, 0, 0], abs=0.03)


def test_runs_align_through_a_third_and_despite_wrong_peaks():
    rng = np.random.default_rng(0)
    true = rng.uniform(0, 3000, 1500)
    exact = np.array(
        [true, 1.5 * true + 60 * np.sin(true / 500), true + 200, rng.permutation(true)]
    )
    apexes = exact + rng.normal(0, 1, exact.shape)
    apexes[1, ::20] += 300
    apexes[0, 700:] = np.nan
    apexes[2, :800] = np.nan
    apexes[3, 5:] = np.nan
    on_scale, aligned = align(apexes)
    times = nan_median(on_scale, axis=0)
    for run in range(3):
        assert np.median(np.abs(aligned[run].warp.at(times) - exact[run])) < 2
    assert aligned[3] is None

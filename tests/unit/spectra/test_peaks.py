import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simtandem_adapter.engine.scoring.refined.cleaning import Cleaning
from simtandem_adapter.engine.scoring.refined.grading import LEVEL_RANKS, grade_peaks
from simtandem_adapter.peptides.chemistry.masses import ISOTOPE_STEP, Tolerance
from simtandem_adapter.spectra.peaks import Peaks, Selection, select_peaks
from simtandem_adapter.spectra.queries import make_queries
from simtandem_adapter.spectra.run import collect_run
from simtandem_adapter.spectra.spectrum import Spectrum
from simtandem_adapter.spectra.thinning import Thinning
from tests import reference


def packed(pairs):
    mz, intensity = np.reshape(sorted(pairs), (-1, 2)).T
    return Peaks(np.array([0, len(mz)]), mz.copy(), intensity.astype("f4"))


def graded(pairs, cleared=(0.0, 0.0)):
    queries = make_queries(np.array([900.0]), [[2]], np.zeros(1, np.int64))
    cleaning = Cleaning(np.array([cleared]), np.array([18.0106]))
    return grade_peaks(packed(pairs), queries, cleaning, Tolerance.of(20, "ppm"))


@given(
    st.dictionaries(st.integers(1, 300), st.integers(1, 5)), st.integers(1, 6), st.integers(1, 20)
)
def test_peak_selection_equals_the_plain_one(peaks, per_window, total):
    kept = select_peaks(
        packed(np.array([*peaks.items()], float).tolist()), Selection(50.0, per_window, total)
    )
    assert kept.mz.tolist() == reference.strongest(peaks.items(), 50, per_window, total)


@given(
    st.lists(st.dictionaries(st.integers(1, 300), st.integers(0, 5)), min_size=1), st.integers(1, 2)
)
def test_a_run_holds_the_strongest_peaks_of_each_spectrum_in_order(spectra, threads):
    def as_read(peaks):
        return Spectrum("", *np.array([[*peaks], [*peaks.values()]], float), 400.0, (2,))

    thinning = Thinning(Selection(50.0, 3, 8), 2)
    run = collect_run(map(as_read, spectra), thinning, threads)
    usable = [[peak for peak in peaks.items() if peak[1]] for peaks in spectra]
    assert [run.peaks.of(number)[0].tolist() for number in range(len(run))] == [
        reference.strongest(peaks, 50, 3, 8) for peaks in usable if len(peaks) >= 2
    ]


@given(st.permutations(range(60)))
def test_levels_follow_the_intensity_ranks(ranks):
    peaks = graded([(100.0 + 7 * number, 1.1**-rank) for number, rank in enumerate(ranks)])
    assert peaks.level.tolist() == np.searchsorted(LEVEL_RANKS, ranks, "right").tolist()


def test_isotopes_precursors_and_cleared_ranges_are_dropped():
    doubly_charged = [(600 + number * ISOTOPE_STEP / 2, 100 / 2**number) for number in range(3)]
    peaks = graded(
        [(127.1, 50), (300, 9), *doubly_charged, (890.9947, 30), (900, 500)], (125.0, 135.0)
    )
    assert peaks.mz.tolist() == [300, 600]
    assert peaks.charge.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"intensity": np.zeros(3)}, "no peaks"),
        ({"precursor_mz": None}, "no precursor"),
        ({"precursor_mz": 0.0}, "precursor m/z 0"),
        ({"charges": (-2,)}, "negative charge"),
        ({"precursor_mz": math.nan}, "non-finite values"),
        ({"intensity": np.array([1, math.inf, 1])}, "non-finite values"),
        ({"intensity": np.array([1.0, 0, 0])}, "too few peaks"),
    ],
)
def test_an_unusable_spectrum_is_counted_under_its_reason(change, reason):
    sound = Spectrum("a", np.array([300.0, 100, 200]), np.array([3.0, 1, 2]), 400.0, (2,))
    run = collect_run([sound._replace(**change), sound], Thinning(Selection(50.0, 5, 50), 2))
    assert run.skipped == {reason: 1}
    assert [column.tolist() for column in run.peaks.of(0)] == [[100, 200, 300], [1, 2, 3]]

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from simtandem_adapter.engine.papers.e_values import _log_poisson_tails
from simtandem_adapter.engine.scoring.refined.ranks import ranks_in_spectra
from simtandem_adapter.fdr.competition import Competition, _sums_by_spectrum, fit_competition
from simtandem_adapter.fdr.q_values import pool_small_groups, q_values
from tests import reference


@given(st.lists(st.tuples(st.integers(0, 8), st.booleans(), st.floats(0, 1)), min_size=1))
def test_q_values_equal_the_plain_ones(hits):
    scores, is_decoy, random_match = zip(*hits, strict=True)
    found = q_values(np.array(scores, float), np.array(is_decoy), np.array(random_match))
    assert found == pytest.approx(reference.q_values(scores, is_decoy, random_match))


@pytest.mark.parametrize(("random_match", "expected"), [(1e-4, 1e-4), (0.9, 0.2), (1.0, 0.2)])
def test_five_hits_before_the_first_decoy_pass_only_if_they_convince(random_match, expected):
    levels = q_values(-np.arange(6.0), np.arange(6) == 5, np.full(6, random_match))
    assert levels[:5] == pytest.approx([expected] * 5)


@given(st.integers(0, 80), st.floats(0.01, 60))
def test_poisson_tails_equal_scipys(count, mean):
    found = _log_poisson_tails(np.array([count]), np.array([mean]))[0]
    assert found == pytest.approx(poisson.logsf(count - 1, mean), abs=1e-6)


def test_small_groups_are_pooled_or_else_join_the_unmodified():
    def groups(*sizes):
        labels = np.repeat(range(len(sizes)), sizes).tolist()
        numbers = pool_small_groups(labels, np.ones(len(labels), bool), 0)
        return [numbers[labels.index(label)] for label in range(len(sizes))]

    assert groups(500, 200, 60, 70) == [0, 1, 2, 2]
    assert groups(500, 200, 10, 20) == [0, 1, 0, 0]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 4)), min_size=1, max_size=12))
def test_places_and_leads_equal_the_plain_ones(matches):
    scores, sequence = np.array(matches).T.copy()
    rows = np.arange(len(matches))
    ranks = ranks_in_spectra(np.array([0, len(rows)]), scores.astype(float), sequence, rows)
    assert np.argsort(ranks.rank).tolist() == sorted(rows, key=lambda row: -scores[row])
    best_of_others = [max(scores[sequence != peptide], default=-np.inf) for peptide in sequence]
    assert ranks.delta.tolist() == (scores - best_of_others).tolist()


def test_the_competition_recovers_weights_from_labels_alone():
    rng = np.random.default_rng(9)
    design = np.column_stack([rng.normal(size=(20_000, 2)), np.ones(20_000)])
    is_right = rng.random(20_000) < 1 / (1 + np.exp(-design @ [2, 0, -1]))
    competition = Competition(np.arange(20_001), design, ~is_right & (rng.random(20_000) < 0.5))
    assert fit_competition(competition, np.zeros(3), np.full(3, 10.0)) == pytest.approx(
        [2, 0, -1], abs=0.25
    )


def test_the_sums_of_each_spectrums_rows_equal_numpys():
    rng = np.random.default_rng(0)
    offsets = np.cumsum([0, *rng.integers(1, 5, 50)])
    design = rng.normal(size=(offsets[-1], 6))
    factors = rng.normal(size=offsets[-1])
    expected = np.add.reduceat(design * factors[:, None], offsets[:-1])
    np.testing.assert_allclose(_sums_by_spectrum(design, factors, offsets), expected, atol=1e-12)

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simtandem_adapter import SimTandemError, angle, hausdorff
from simtandem_adapter.engine.papers.distances import KINDS, Formula, distance_between
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from tests import reference

PEAKS = st.lists(st.integers(400, 1200).map(lambda n: n / 4), min_size=1, max_size=12).map(sorted)


@pytest.mark.parametrize(
    ("theoretical", "distance", "radians"),
    [([200, 300, 460, 500], 1.94, 0.7227), ([210, 305, 420, 475], 3.72, math.pi / 2)],
)
def test_the_papers_worked_values(theoretical, distance, radians):
    query = [200, 300, 400, 500]
    assert hausdorff(query, theoretical, tolerance=0, root=2) == pytest.approx(distance, abs=0.005)
    assert angle(query, theoretical, tolerance=0) == pytest.approx(radians, abs=5e-5)


@given(
    PEAKS,
    PEAKS,
    st.sampled_from(KINDS),
    st.sampled_from([1, 2, 30, math.inf]),
    st.sampled_from([(0, "Da"), (0.5, "Da"), (3, "Da"), (3001, "ppm")]),
    st.booleans(),
)
def test_the_kernel_equals_the_plain_distance(query, theoretical, kind, root, tolerance, subtracts):
    formula = Formula.of(kind, Tolerance.of(*tolerance), root, subtracts)
    width = {tolerance[1].lower(): tolerance[0]}
    expected = reference.distance(kind, query, theoretical, root, subtracts=subtracts, **width)
    assert distance_between(formula, np.array(query), np.array(theoretical)) == pytest.approx(
        expected
    )


def test_an_empty_list_is_refused():
    with pytest.raises(SimTandemError, match="empty"):
        hausdorff([], [100])

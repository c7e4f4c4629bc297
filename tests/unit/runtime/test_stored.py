"""Files between tasks."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.runtime.arrays import Floats, Records, objects, table_of
from simtandem_adapter.runtime.stored import load, load_table, save, save_table
from simtandem_adapter.runtime.writing import Outputs

TABLE = table_of(
    {
        "peptide": objects(["PEPTIDEK", "=ÜBER\n", "PEPTIDEK"]),
        "proteins": objects([("P1", "P2"), (), ("P1",)]),
        "score": np.array([1.5, -2.0, 0.25]),
    }
)


class Curve(NamedTuple):
    slope: float
    points: Floats


@dataclass
class Result:
    curves: dict[float, Curve]
    optional: list[Curve | None]
    names: tuple[str, ...]
    table: Records
    width: float


def test_a_nested_result_comes_back_with_its_types(tmp_path):
    curve = Curve(np.float32(0.1), np.ones((2, 3), np.float32))
    save(tmp_path / "result.npz", Result({-45.0: curve}, [None, curve], ("a",), TABLE, np.nan))

    loaded = load(tmp_path / "result.npz", Result)

    assert loaded.curves[-45.0].slope.dtype == np.float32
    assert loaded.curves[-45.0].slope == curve.slope
    assert loaded.optional[0] is None
    np.testing.assert_array_equal(loaded.optional[1].points, curve.points, strict=True)
    assert loaded.names == ("a",)
    assert loaded.table.tolist() == TABLE.tolist()
    assert np.isnan(loaded.width)


def test_some_rows_of_some_columns_are_read(tmp_path):
    with Outputs() as outputs:
        save_table(outputs, tmp_path / "table.npz", TABLE)
    part = load_table(tmp_path / "table.npz", ["proteins", "score"], np.array([2, 1]))
    assert part.tolist() == [(("P1",), 0.25), ((), -2.0)]

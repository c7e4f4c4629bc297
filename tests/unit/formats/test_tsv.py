import numpy as np
import pytest

from simtandem_adapter.formats.tsv import FOR_R, FOR_SPREADSHEETS, cell, cells


@pytest.mark.parametrize("dialect", [FOR_SPREADSHEETS, FOR_R])
def test_a_column_is_written_as_its_cells_would_be_one_by_one(dialect):
    rng = np.random.default_rng(0)
    letters = [*"abcdefgh1ü" * 3, *' =+@-",\t\n\x85\xa0\u2028']
    for _ in range(2000):
        column = ["".join(rng.choice(letters, rng.integers(4))) for _ in range(2)]
        assert cells(column, dialect) == [cell(text, dialect) for text in column]

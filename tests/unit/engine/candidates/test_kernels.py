"""The kernels behind the candidate filters, against plain references."""

from collections import Counter

import numpy as np
import pytest

from simtandem_adapter import Settings
from simtandem_adapter.engine.candidates.fragment_index import index_fragments
from simtandem_adapter.engine.candidates.precursor import _mark_cells
from simtandem_adapter.peptides.chemistry.masses import PROTON, WATER, Tolerance
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.inputs import prepare


@pytest.mark.parametrize("seed", range(5))
def test_cells_get_the_bits_of_all_ranges_that_hold_them(seed):
    rng = np.random.default_rng(seed)
    low = np.sort(rng.integers(900, size=40))
    high = low + rng.integers(100, size=40)
    bits = rng.choice([1, 2, 8, 128], 40).astype(np.uint8)
    expected = np.zeros(1000, np.uint8)
    for first, last, bit in zip(low, high, bits, strict=True):
        expected[first : last + 1] |= bit
    cells = np.zeros(1000, np.uint8)
    _mark_cells(cells, low, high, bits)
    assert cells.tolist() == expected.tolist()


def test_the_fragment_index_lists_each_ion_of_each_peptide_in_order(sample):
    with prepare(sample / "proteins.fasta", Settings(), Observer()) as engine:
        space = engine.space
        (table,) = engine.tables.build_to_share(space).values()
        tolerance = Tolerance.of(20, "ppm")
        index = index_fragments(table, space.chemistry, space.digest, tolerance, engine.workers)

    expected = Counter()
    for row, (key, first, mass) in enumerate(
        zip(table.keys, table.first_letter, table.mass, strict=True)
    ):
        codes = table.letters[first : first + (key & 0xFF)]
        prefixes = np.cumsum(space.chemistry.residue_mass[codes])[:-1]
        for piece in (*prefixes, *(mass - prefixes), mass - WATER, mass):
            expected[int((piece + PROTON) * index.bins_per_da), row] += 1
    (offsets,) = index.offsets
    bins = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    assert list(zip(bins.tolist(), index.postings.tolist(), strict=True)) == sorted(
        expected.elements()
    )

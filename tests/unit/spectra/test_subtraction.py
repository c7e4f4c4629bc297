"""What a peptide explains, and the bonds that two share, against plain references."""

import numpy as np
import pytest

from simtandem_adapter import Settings
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.chemistry.fragments import COLLISION
from simtandem_adapter.peptides.chemistry.masses import (
    AMMONIA,
    ISOTOPE_STEP,
    PROTON,
    WATER,
    Tolerance,
    encode,
)
from simtandem_adapter.peptides.peptidoforms import NOWHERE, PEPTIDOFORM
from simtandem_adapter.runtime.compiled import kernel
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.subtraction import _shared_bonds, unexplained


@kernel
def shared_bonds(ladder, other):
    return _shared_bonds(ladder, other)


def random_ladder(rng):
    residues = rng.choice([57.0, 71.0, 114.015, 128.05], rng.integers(2, 20))
    return np.cumsum([0, *residues])


@pytest.mark.parametrize("seed", range(20))
def test_a_bond_is_shared_by_its_prefix_or_by_its_suffix(seed):
    rng = np.random.default_rng(seed)
    ladder = random_ladder(rng)
    other = random_ladder(rng)
    other_prefixes = other[:-1]
    other_suffixes = other[-1] - other[:-1]
    expected = 0
    for prefix in ladder[1:-1]:
        suffix = ladder[-1] - prefix
        if (
            min(np.abs(other_prefixes - prefix).min(), np.abs(other_suffixes - suffix).min())
            <= 0.02
        ):
            expected += 1
    assert shared_bonds(ladder, other) == expected


def ions_after_collisions(residue_masses, charge):
    """Each ion's m/z and charge."""
    for prefix in np.cumsum(residue_masses)[:-1]:
        for piece in (prefix, residue_masses.sum() - prefix + WATER):
            yield piece - WATER + PROTON, 1
            yield piece - AMMONIA + PROTON, 1
            for ion_charge in range(1, charge + 1):
                yield piece / ion_charge + PROTON, ion_charge


@pytest.mark.parametrize("seed", range(10))
def test_a_peptide_takes_its_ions_and_their_unbroken_isotopes(seed):
    rng = np.random.default_rng(seed)
    chemistry = Plan(Settings()).space.chemistry
    residues = encode("".join(rng.choice(list("ACDEFGKLPRSTW"), rng.integers(6, 20))))
    charge = int(rng.integers(1, 4))
    patterns = [
        mz + np.arange(3) * ISOTOPE_STEP / ion_charge
        for mz, ion_charge in ions_after_collisions(chemistry.residue_mass[residues], charge)
    ]
    signal = rng.choice(np.concatenate(patterns), 2 * len(patterns))
    mz = np.sort([*(signal + rng.normal(0, 0.008, len(signal))), *rng.uniform(100, 1500, 50)])
    expected = np.ones(len(mz), bool)
    for pattern in patterns:
        for isotope_mz in pattern:
            is_near = np.abs(mz - isotope_mz) < 0.01
            if not is_near.any():
                break
            expected[is_near] = False

    hits = np.zeros(1, PEPTIDOFORM)
    hits["length"] = len(residues)
    hits["shifted_residue"] = NOWHERE
    peaks = Peaks(np.array([0, len(mz)]), mz, np.ones(len(mz), np.float32))
    by_hit = (np.array([value]) for value in (0, charge, COLLISION))
    kept = unexplained(peaks, hits, *by_hit, residues, chemistry, Tolerance.of(0.01, "Da"))
    assert kept.tolist() == expected.tolist()
    assert not expected.all()

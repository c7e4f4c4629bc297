import math

import numpy as np
import pytest

from simtandem_adapter.evaluation.colours import colour, lipr, shifted_count
from simtandem_adapter.evaluation.correctness import agreeing_residues
from simtandem_adapter.evaluation.simulation import fragments
from simtandem_adapter.evaluation.spectrum_register import SpectrumReference, SpectrumRegister
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from tests.helpers import ions_of


@pytest.mark.parametrize(
    ("bait", "hit", "expected"),
    [
        ("TSSDSISR", "TSDSISR", "Green"),
        ("YQEFQNR", "EPPNPEYQEFQNR", "Green"),
        ("ETVHIPGAR", "ETIPGAR", "Orange"),
        ("VISPEDGK", "VIESPDGK", "Red"),
    ],
)
def test_lysiaks_colours(bait, hit, expected):
    assert colour(bait, hit) == expected


@pytest.mark.parametrize(
    ("bait", "hit", "percent"),
    [
        ("SISSINR", "SISQIESINR", 0),
        ("NEDIIQSIQR", "NDEIMVSIQR", 28.57),
        ("TEGIPIGIIAHGK", "EASIPIGIIVVR", 100),
    ],
)
def test_lysiaks_low_information_peak_rates(bait, hit, percent):
    assert 100 * lipr(bait, hit) == pytest.approx(percent, abs=0.005)


def test_lysiaks_shifted_count():
    assert shifted_count(residue_masses("EAEDISEK"), residue_masses("EAEISEK")) == 14


@pytest.mark.parametrize(
    ("reported", "count"),
    [("VAKIEQVYLR", 10), ("VAQELQVYIR", 8), ("GVAQLEQVYIR", 10), ("WWWWWWWWVA", 0)],
)
def test_residues_agree_within_100_da_of_their_place(reported, count):
    assert agreeing_residues("VAQLEQVYIR", reported) == count


@pytest.mark.parametrize(("scenario", "b_losses", "y_losses"), [("all", 1, 5), ("no_losses", 0, 0)])
def test_only_ions_with_the_right_residues_have_losses(scenario, b_losses, y_losses):
    ions = np.sort(fragments("GASK", scenario))  # b3 and y2, y3 hold S; all y ions hold K.
    assert len(ions) == 6 + b_losses + y_losses
    assert all(np.abs(ions - mz).min() < 1e-4 for mz in ions_of("GASK"))


def test_spectra_are_matched_by_native_id_or_else_by_time_and_mz():
    register = SpectrumRegister()
    first = [SpectrumReference("", f"scan={number}", 10.0 * number, 500.0) for number in range(3)]
    assert register.numbers(first) == [0, 1, 2]
    second = [
        ("scan=2", math.nan, math.nan),
        ("", 10.04, 500.01),
        ("index=0", 0.0, 500.0),
        ("", 10.0, 600.0),
    ]
    assert register.numbers([SpectrumReference("", *fields) for fields in second]) == [2, 1, 0, 3]

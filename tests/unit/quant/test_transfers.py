"""A decoy transfer has the chance of a false one, wherever and however widely that is sought."""

import numpy as np
import pytest

from simtandem_adapter.peptides.chemistry.masses import FIRST_ISOTOPE_PER_DA, ISOTOPE_STEP
from simtandem_adapter.quant.identified import Instrument, TracedIons
from simtandem_adapter.quant.ions import Ions
from simtandem_adapter.quant.ms1 import collect_ms1
from simtandem_adapter.quant.traces import PEAK
from simtandem_adapter.quant.transfers import ExpectedIons, transfer
from simtandem_adapter.spectra.calibration import Drift
from simtandem_adapter.spectra.spectrum import Scan, Spectrum

SECONDS = 400
INSTRUMENT = Instrument(Drift.constant(0), accuracy=1.0, tolerance=10.0, width=6.0, cycle=1.0)
IONS = 1500


def run_with_peaks(mz, apexes, rng):
    steps = np.arange(4)
    isotopes = mz[:, None] + ISOTOPE_STEP / 2 * steps
    pattern = (FIRST_ISOTOPE_PER_DA * 2 * mz[:, None]) ** steps / (1, 1, 2, 6)
    scans = []
    for second in range(SECONDS):
        level = 1e6 * np.exp(-0.5 * ((second - apexes) / 2.5) ** 2)
        is_seen = level > 1e4
        peaks = isotopes[is_seen].ravel() * (1 + rng.normal(0, 1e-6, 4 * is_seen.sum()))
        heights = (level[is_seen, None] * pattern[is_seen]).ravel()
        scans.append(Scan(1, Spectrum("", peaks, heights, None, seconds=second)))
    return collect_ms1(scans)


def transferred(present, spread, donor_pep=0.0, first_expected=0, ions=IONS):
    """Each ion has an isomer at a random time. Only the first `present` ones elute themselves."""
    rng = np.random.default_rng(1)
    mz = 400 + 0.3713 * np.arange(ions)
    seconds = rng.uniform(first_expected, SECONDS, ions)
    true_apexes = seconds[:present] + rng.normal(0, spread, present)
    apexes = np.append(true_apexes, rng.uniform(0, SECONDS, ions))
    ms1 = run_with_peaks(np.append(mz[:present], mz), apexes, rng)
    expected = ExpectedIons(
        ion=np.arange(ions),
        seconds=seconds,
        spread=np.full(ions, spread),
        mobility=np.full(ions, np.nan),
        is_from_other_run=np.ones(ions, np.bool_),
        donor_pep=np.full(ions, donor_pep),
    )
    table = Ions(np.arange(ions), mz, np.full(ions, 2), np.zeros(ions))
    nothing = TracedIons(np.zeros(0, np.int64), np.zeros(0, PEAK), np.zeros(0), INSTRUMENT)
    return transfer(ms1, table, nothing, expected, fdr=0.05).ion


@pytest.mark.parametrize("spread", [1.0, 5.0, 15.0, 60.0])
@pytest.mark.parametrize("first_expected", [0, SECONDS - 30], ids=["anywhere", "at the end"])
def test_where_no_ion_is_present_none_is_transferred(spread, first_expected):
    assert not len(transferred(0, spread, first_expected=first_expected))


@pytest.mark.parametrize("spread", [1.0, 2.0])
def test_among_present_ions_the_false_share_is_kept(spread):
    accepted = transferred(IONS // 2, spread)
    assert len(accepted) > IONS // 4
    assert np.mean(accepted >= IONS // 2) <= 0.06


def test_uncertain_donors_count_as_false_transfers():
    assert not len(transferred(IONS, 1.0, donor_pep=0.1))


def test_a_short_list_passes_only_if_nearly_all_that_was_sought_is_there():
    assert not len(transferred(10, 1.0, ions=60))
    assert len(transferred(15, 1.0, ions=15)) >= 13

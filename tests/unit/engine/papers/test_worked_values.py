import numba
import numpy as np
import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.engine.papers.spectrum_graph import TAG, read_tags
from simtandem_adapter.engine.papers.tags import tag_share
from simtandem_adapter.peptides.chemistry.masses import Tolerance, decode, encode
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.queries import make_queries
from tests.helpers import entries, ions_of, spectrum_of


@pytest.mark.parametrize(("strategy", "count"), [("raw", 7), ("shift", 14)])
def test_lysiaks_shared_peak_counts(strategy, count):
    settings = Settings(
        score="shared_peaks",
        search_mode="open",
        open_strategy=strategy,
        fragment_mass_tolerance=0.02,
    )
    bait = spectrum_of("EAEDISEK", full_length=True)
    (psm,) = search([bait], entries([("hit", "EAEISEK")]), settings).psms
    assert psm.score == count
    assert psm.mass_shift == pytest.approx(115.027, abs=0.001)
    assert "insertion of D" in psm.shift_explanations


@numba.njit
def _tag_share(*arguments):
    return tag_share(*arguments)


@pytest.mark.parametrize(("mismatches", "share"), [(0, 0.7), (1, 0.8)])
def test_ngs_tag_scores(mismatches, share):
    tags = np.zeros(2, TAG)
    for tag, letters, position in zip(tags, ("VAK", "IVYLR"), (0, 550), strict=True):
        tag["position"] = position
        tag["length"] = len(letters)
        tag["codes"][: len(letters)] = encode(letters)
    ladder = np.append(0, np.cumsum(residue_masses("VAQLEQVYIR")))
    assert _tag_share(tags, encode("VAQLEQVYIR"), ladder, mismatches, np.zeros(10)) == share


@pytest.mark.parametrize("charge", [1, 2])
def test_a_tag_is_read_from_ions_of_either_charge(charge):
    mz = (np.array(ions_of("GAVFTEDR", "b")) + 1.007276 * (charge - 1)) / charge
    queries = make_queries(np.array([298.8]), [[3]], np.zeros(1, np.int64))
    peaks = Peaks(np.array([0, len(mz)]), mz, np.ones(len(mz), "f4"))
    masses = Modifications((), ()).chemistry.residue_mass
    best = read_tags(peaks, queries, masses, Tolerance.of(0.01, "Da"), 1)[0, 0]
    assert decode(best["codes"]) == "AVFTED"
    assert best["position"] == pytest.approx(57.02, abs=0.01)

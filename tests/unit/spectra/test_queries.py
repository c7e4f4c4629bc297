"""Precursors, charges and isolation windows."""

import pyopenms
import pytest

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import PEPTIDES, PROTEINS, entries, ions_of, ms2, mz_of, spectrum_of, top


def test_an_unknown_charge_and_an_isotope_error_are_tried():
    mz = pyopenms.AASequence.fromString("GDAAVDTSSEFLNWK").getMZ(3) + 1.00335 / 3
    (psm,) = top([ms2(ions_of("GDAAVDTSSEFLNWK"), mz, 0)], [("X", "GDAAVDTSSEFLNWK")])
    assert psm.peptide == "GDAAVDTSSEFLNWK"
    assert psm.charge == 3
    assert psm.isotope_error == 1


def in_window(peptide, centre, width, charge=0):
    spectrum = ms2(ions_of(peptide), centre, charge, peptide)
    (precursor,) = spectrum.getPrecursors()
    precursor.setIsolationWindowLowerOffset(width / 2)
    precursor.setIsolationWindowUpperOffset(width / 2)
    spectrum.setPrecursors([precursor])
    return spectrum


@pytest.mark.parametrize(("width", "charge"), [(2, 0), (4, 2), (25, 0), (25, 2)])
def test_dia_spectra_are_searched_across_their_windows(width, charge):
    chosen = [peptide for peptide in PEPTIDES if 550 < mz_of(peptide) < 550 + 8 * max(width, 4)][
        :200
    ]
    spectra = [
        in_window(peptide, (mz_of(peptide) // width + 0.5) * width, width, charge)
        for peptide in chosen
    ]
    result = search(spectra, entries(with_decoys(PROTEINS)))
    assert [psm.peptide for psm in result.psms] == chosen
    assert all(psm.precursor_mz == pytest.approx(mz_of(psm.peptide)) for psm in result.psms)
    assert {psm.isotope_error for psm in result.psms} == {0}
    assert "isolation window" in result.warnings[0]


def test_a_wide_window_keeps_its_precursor_and_a_narrow_one_is_left_alone():
    first, second = PEPTIDES[:2]
    spectra = [in_window(first, mz_of(first), 12, 2), in_window(second, mz_of(second) + 3, 12, 2)]
    selected, other = search(spectra, entries(with_decoys(PROTEINS))).psms
    assert selected.peptide == first
    assert other.peptide == second
    assert round(selected.error_ppm) == 0
    narrow = [in_window(peptide, mz_of(peptide), 2) for peptide in PEPTIDES[:300]]
    assert not search(narrow, entries(with_decoys(PROTEINS))).warnings


def test_each_selected_ion_is_searched():
    spectrum = spectrum_of(PEPTIDES[0], 3)
    other = pyopenms.Precursor()
    other.setMZ(mz_of(PEPTIDES[0], 3) + 0.7)
    other.setCharge(2)
    spectrum.setPrecursors([other, *spectrum.getPrecursors()])
    (psm,) = search([spectrum], entries(PROTEINS)).psms
    assert psm.peptide == PEPTIDES[0]
    assert psm.charge == 3
    assert psm.precursor_mz == mz_of(PEPTIDES[0], 3)


def test_only_some_charges_can_be_searched():
    spectra = [spectrum_of(peptide, 2 + number % 2) for number, peptide in enumerate(PEPTIDES[:10])]
    settings = Settings(override_charge="ignore outside range", precursor_charge="3:4")
    result = search(spectra, entries(with_decoys(PROTEINS)), settings)
    assert [psm.peptide for psm in result.psms] == PEPTIDES[1:10:2]
    assert not result.warnings
    assert result.summary["precursors outside the charge range"] == 5

import numpy as np
import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.spectra import surveys
from simtandem_adapter.spectra.batch import Batch
from simtandem_adapter.spectra.peaks import Peaks
from simtandem_adapter.spectra.spectrum import Scan, Spectrum


def survey_of(*peaks):
    mz, intensity = np.array(sorted(peaks)).T.copy()
    return Peaks(np.array([0, len(mz), len(mz)]), mz, intensity.astype("f4"))


SURVEY = survey_of((600, 100), (600.5017, 65), (601.0034, 25), (599.2, 5), (599.5345, 5), (602, 9))
TOLERANCE = Tolerance.of(10, "ppm")


@pytest.mark.parametrize(
    ("spectrum", "mz", "charge", "support"),
    [
        (0, 600, 2, surveys.STRONG_PATTERN),
        (0, 600, 3, surveys.LONE_PEAK),
        (0, 600.5017, 2, surveys.HEAVIER_ISOTOPE),
        (0, 599.2, 3, surveys.WEAK_PATTERN),
        (0, 600.02, 2, surveys.ABSENT),
        (1, 600, 2, surveys.NO_SURVEY),
    ],
)
def test_a_precursor_is_judged_by_its_isotope_pattern(spectrum, mz, charge, support):
    columns = np.array([spectrum]), np.array([mz], float), np.array([charge])
    assert surveys.support_of(SURVEY, *columns, TOLERANCE).tolist() == [support]


def test_the_charges_of_strong_patterns_in_the_window_are_seen():
    seen = surveys.charges_seen(SURVEY, np.array([[599, 601.0], [599, 601]]), TOLERANCE)
    assert np.argwhere(seen).tolist() == [[0, 2]]


def test_ms1_support_favours_the_right_further_peptides(real_data):
    fixed = ("Methylthio (C)", "TMT6plex (K)", "TMT6plex (N-term)")
    settings = Settings(
        decoys="generate",
        chimeric=2,
        fixed_modifications=fixed,
        precursor_mass_tolerance=20,
        tune="off",
        threads=2,
    )
    found = search(
        real_data / "spectra/erwinia_tmt.mzML.gz", real_data / "fasta/erwinia.fasta", settings
    )._results
    fit = found.hits.features[:, found.feature_names.index("run_ms1_fit")]
    is_further = found.hits.chimeric_rank > 0
    assert fit[is_further & found.accepted()].mean() > 0.5
    assert (
        fit[is_further & (found.confidence.label == DECOY)].mean()
        < fit[is_further & found.accepted()].mean() - 1
    )


def test_a_spectrum_gets_the_latest_scan_that_covers_its_precursor():
    full = Scan(1, Spectrum("", np.array([500.0]), np.ones(1), None), window=(350, 1500))
    sim = Scan(1, Spectrum("", np.array([650.0]), np.ones(1), None), window=(600, 700))
    ms2 = [Spectrum("", np.ones(1), np.ones(1), mz) for mz in (500.0, 650.0)]
    outside, inside = surveys.with_surveys(iter([full, sim, *ms2]))
    assert outside.survey[0].tolist() == [500]
    assert inside.survey[0].tolist() == [650]
    (batch,) = surveys.with_surveys(iter([full, sim, Batch.of(ms2)]))
    assert [mz.tolist() for mz, _ in batch.columns["survey"]] == [[500], [650]]
